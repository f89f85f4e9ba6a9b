import asyncio

from acbridge.config.mqtt import MqttConfig
from acbridge.mqtt.client import Client
from acbridge.simulator.broker import LOOPBACK, free_port, local_broker


async def test_a_connection_that_ends_in_mid_publish_leaves_no_watch_on_its_descriptor(tmp_path):
    port, errors = free_port(), []
    asyncio.get_running_loop().set_exception_handler(lambda _, context: errors.append(context["message"]))
    async with local_broker(tmp_path, port):
        client = Client(MqttConfig(url=f"mqtt://{LOOPBACK}:{port}"), None, "c", five=False, on_message=print)
        await client.__aenter__()
        publishing = asyncio.create_task(client.publish("topic", b"payload", qos=1))
        await asyncio.sleep(0)
        client.abort()
        publishing.cancel()
        await asyncio.sleep(0.05)
    assert errors == []
