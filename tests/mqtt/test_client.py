import asyncio
import tracemalloc

import pytest

from acbridge.config.mqtt import MqttConfig, to_broker
from acbridge.mqtt.client import Client, Login, Terms
from acbridge.simulator.broker import LOOPBACK, free_port, local_broker
from tests.site import until


def client_of(port):
    config = MqttConfig(url=f"mqtt://{LOOPBACK}:{port}")
    return Client(Login(config, None, "c"), to_broker(config.url), Terms(five=False))


async def test_a_connection_that_ends_in_mid_publish_leaves_no_watch_on_its_descriptor(tmp_path):
    port, errors, loop = free_port(), [], asyncio.get_running_loop()
    loop.set_exception_handler(lambda _, context: errors.append(context["message"]))
    async with local_broker(tmp_path, port):
        client = client_of(port)
        await client.open()
        descriptor = client._descriptor
        client.publish("topic", b"payload", False, errors.append)
        client.abort()
        assert not loop.remove_reader(descriptor)
        assert not loop.remove_writer(descriptor)
        await asyncio.sleep(0.05)
    assert errors == []


@pytest.fixture
async def scripted():
    """A client whose broker has said CONNACK, and the broker's end of the socket."""
    writers = []

    def accept(_, writer):
        writer.write(b"\x20\x02\x00\x00")
        writers.append(writer)

    async with await asyncio.start_server(accept, LOOPBACK, 0) as server:
        client = client_of(server.sockets[0].getsockname()[1])
        await client.open()
        yield client, writers[0]
        client.abort()
        writers[0].close()


async def test_a_message_of_64_mb_is_not_kept_whole(scripted):
    client, broker = scripted
    received = []
    client.on_message = lambda message: received.append((message.topic, len(message.payload) > 4096))
    tracemalloc.start()
    try:
        broker.write(b"\x30\x83\x80\x80\x20\x00\x01a")
        for _ in range(1024):
            broker.write(bytes(1 << 16))
            await broker.drain()
        broker.write(b"\x30\x04\x00\x01bx")
        await until(lambda: len(received) == 2)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert received == [("a", True), ("b", False)]
    assert peak < 16 << 20


async def test_a_publish_that_is_passed_over_in_silence_counts_as_refused(scripted, monkeypatch):
    monkeypatch.setattr("acbridge.mqtt.client.TIMEOUT", 0.5)
    client, broker = scripted
    answers = {}
    for topic in "denied", "allowed":
        client.publish(topic, b"", False, lambda refusal, topic=topic: answers.update({topic: refusal}))
    broker.write(b"\x40\x02\x00\x02")
    await until(lambda: len(answers) == 2)
    assert answers == {"allowed": None, "denied": "it acknowledges later messages, and not this one"}
