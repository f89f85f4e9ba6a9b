"""What two clustered brokers do across their nodes: python -m benchmarks.brokers [NAME].

RabbitMQ first needs: micromamba create -p .system/rabbitmq -c conda-forge 'rabbitmq-server>=4'
"""

import argparse
import asyncio
import contextlib
import itertools
import logging
import socket
import tempfile
import time
from pathlib import Path

import aiomqtt

from acbridge.simulator.broker import LOOPBACK
from benchmarks.rabbitmq import RabbitMq
from tests.system.clusters import Nats

BROKERS = {"nats": Nats, "rabbitmq": RabbitMq}
STATUS, EVENT = "acbridge/a/bridge/status", "acbridge/b/ac1/event"
WAIT, AWAY, HEALED_WITHIN = 6, 20, 60


def site(cluster, n, id, **options):
    login = cluster.login(id, identifier=f"acbridge-{id}", timeout=5, **options)
    return aiomqtt.Client(LOOPBACK, cluster.ports[n], **login)


async def newcomer_gets(cluster, n, topic):
    async with cluster.watcher(n, topic) as newcomer:
        await asyncio.sleep(WAIT)
        return newcomer.latest.get(STATUS)


async def across_nodes(cluster):
    will = aiomqtt.Will(STATUS, "offline", 1, True)
    async with cluster.watcher(1) as watcher:
        with contextlib.suppress(aiomqtt.MqttError):
            async with site(cluster, 0, "a", will=will) as client:
                await client.publish(STATUS, "online", 1, True)
                print("retained, on the same node:", await newcomer_gets(cluster, 0, STATUS))
                print("retained, by a wildcard:", await newcomer_gets(cluster, 0, "acbridge/+/bridge/status"))
                print("retained, on another node:", await newcomer_gets(cluster, 1, STATUS))
                client._client.socket().shutdown(socket.SHUT_RDWR)
                await asyncio.sleep(WAIT)
        print("the will of a client that is cut off, on another node:", watcher.latest.get(STATUS))


async def publish_events(cluster, n, acknowledged, numbers):
    while True:
        with contextlib.suppress(aiomqtt.MqttError):
            async with site(cluster, n, "b") as client:
                for number in numbers:
                    await client.publish(EVENT, str(number), 1)
                    acknowledged[str(number)] = time.monotonic()
                    await asyncio.sleep(0.1)
        await asyncio.sleep(0.5)


async def lose_a_node(cluster, victim, numbers):
    """A consumer's session begins on the victim and moves. Events are published on a node that lives."""
    session, acknowledged = {"identifier": "operator-events", "clean_session": False}, {}
    others = [n for n in range(3) if n != victim]
    publishing = asyncio.create_task(publish_events(cluster, others[0], acknowledged, numbers))
    async with cluster.watcher(victim, EVENT, **session) as consumer, cluster.watcher(others[1]) as watcher:
        acknowledged.clear()
        with contextlib.suppress(aiomqtt.MqttError):
            async with site(cluster, victim, "a", will=aiomqtt.Will(STATUS, "offline", 1, True)) as client:
                await client.publish(STATUS, "online", 1, True)
                await asyncio.sleep(WAIT)
                consumer.port = cluster.ports[others[1]]
                await cluster.kill(victim)
        await asyncio.sleep(AWAY)
        publishing.cancel()
        await cluster.restore(victim)
        deadline = time.monotonic() + HEALED_WITHIN
        while acknowledged.keys() - set(consumer.on(EVENT)) and time.monotonic() < deadline:
            await asyncio.sleep(1)
        lost = acknowledged.keys() - set(consumer.on(EVENT))
        pause = max(later - earlier for earlier, later in itertools.pairwise(acknowledged.values()))
        print(
            f"node {victim} killed: {len(lost)} of {len(acknowledged)} acknowledged events never came; "
            f"none was acknowledged for {pause:.1f} s; its client is shown {watcher.latest.get(STATUS)}",
            flush=True,
        )


async def compare(name):
    with tempfile.TemporaryDirectory(prefix="acbridge-bench-") as folder:
        async with BROKERS[name](Path(folder), ["a", "b"]) as cluster:
            print(name, flush=True)
            await across_nodes(cluster)
            numbers = itertools.count()
            for victim in range(3):
                await lose_a_node(cluster, victim, numbers)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("name", nargs="?", choices=BROKERS)
    chosen = parser.parse_args().name
    logging.getLogger("mqtt").disabled = logging.getLogger("asyncio").disabled = True  # they report each kill
    for each in [chosen] if chosen else BROKERS:
        asyncio.run(compare(each))
