"""A fleet on three NATS nodes, one of which is killed and restored: python -m benchmarks.cluster.

It needs what tests/system/prepare installs.
"""

import argparse
import asyncio
import contextlib
import json
import logging
import os
import tempfile
import time
from collections import Counter
from pathlib import Path
from statistics import median

from acbridge import logs
from acbridge.config.mqtt import MqttConfig
from acbridge.mqtt.client import Login
from acbridge.mqtt.connection import Connection
from acbridge.mqtt.inbox import SUBSCRIPTIONS
from acbridge.mqtt.subscriptions import Subscriptions
from benchmarks.metered import jitter
from benchmarks.meters import cpu_seconds, resident_mib
from tests.site import until
from tests.system.clusters import PASSWORD, Nats, obeys

WINDOW, ALARM_EVERY = 30, 5


class StandIn:
    """acbridge's client with no bus. It subscribes as a site does, and repeats a real site's documents."""

    def __init__(self, cluster, name):
        self.root, self.client = f"acbridge/{name}", None
        config = MqttConfig(**cluster.settings(name))
        self.connection = Connection(
            Login(config, PASSWORD, f"acbridge-{name}", f"{self.root}/bridge/status")
        )

    async def session(self, client):
        watched = f"{self.root}/+/availability", f"{self.root}/bridge/status", "homeassistant/status"
        with contextlib.closing(Subscriptions(client, lambda *_: None)) as subscriptions:
            subscriptions.want(
                dict.fromkeys(watched, False) | {f"{self.root}/{s}": True for s in SUBSCRIPTIONS}
            )
            await subscriptions.answered(30)
            self.client = client
            await asyncio.Future()

    def repeat(self, topic, payload):
        if self.client:
            self.client.publish(f"{self.root}/{topic}", json.dumps(payload).encode(), True, lambda _: None)


def usage(cluster):
    pids = [node.it.pid for node in cluster.nodes]
    return sum(map(cpu_seconds, pids)), sum(map(resident_mib, pids))


async def cost(cluster, seconds=WINDOW):
    """Cores and MiB, of the three nodes together."""
    before, _ = usage(cluster)
    await asyncio.sleep(seconds)
    after, memory = usage(cluster)
    return (after - before) / seconds, memory


async def raise_alarms(site, raised):
    while True:
        raised[site.name] += 1
        site.sims[0].set("alarm", "smoke", "fault" if raised[site.name] % 2 else "ok")
        await asyncio.sleep(ALARM_EVERY)
        while site.log.count("alarm changed") < raised[site.name]:
            await asyncio.sleep(1)


async def lose_a_node(cluster, sites, consumer):
    nodes, raised = Counter(cluster.node_of(site) for site in sites), Counter()
    victim = nodes.most_common(1)[0][0]
    show({f"daemons on node {n}": nodes[n] for n in range(3)})
    raising = [asyncio.create_task(raise_alarms(site, raised)) for site in sites]
    await asyncio.sleep(2 * ALARM_EVERY)
    consumer.port = cluster.ports[(victim + 1) % 3]
    await cluster.kill(victim)
    killed = time.monotonic()
    back = await asyncio.gather(*(obeys(site, consumer, 23) for site in sites))
    show(
        {"node killed: median site obeys again, s": median(back) - killed, "the last, s": max(back) - killed}
    )
    began = time.monotonic()
    await cluster.restore(victim)
    show({"node restored: it takes clients, s": time.monotonic() - began})
    await asyncio.sleep(2 * ALARM_EVERY)
    for task in raising:
        task.cancel()

    def lost():
        return raised.total() - sum(event["type"] == "alarm" for site in sites for event in site.events())

    deadline = time.monotonic() + 120
    while lost() and time.monotonic() < deadline:
        await asyncio.sleep(1)
    repeats = sum(len(site.all("ac1/event")) - len(site.events()) for site in sites)
    show({"events raised": raised.total(), "events lost (target 0)": lost(), "events repeated": repeats})


async def run(folder, daemons, others):
    names = [f"site{n}" for n in range(daemons + others)]
    async with Nats(folder, names) as cluster, contextlib.AsyncExitStack() as stack:
        enter = stack.enter_async_context
        wanted = [(f"acbridge/+/+/{topic}", 1) for topic in ("event", "result")]
        consumer = await enter(
            cluster.watcher(0, wanted, identifier="centre", clean_session=False, timeout=10)
        )
        reader = await enter(cluster.watcher(1, [("acbridge/#", 0)], "viewer"))
        stand_ins = [StandIn(cluster, name) for name in names[daemons:]]
        twins, heard = {name: stand_ins[n::daemons] for n, name in enumerate(names[:daemons])}, Counter()

        def hear(whole_topic, payload):
            _, name, topic = whole_topic.split("/", 2)
            heard["messages"] += 1
            if isinstance(payload, dict) and not topic.endswith(("event", "result")):
                for stand_in in twins.get(name, ()):
                    stand_in.repeat(topic, payload)

        reader.record = hear
        empty_cores, empty_memory = await cost(cluster, 10)
        sites = [cluster.site(name, "tower2021", "tower2021") for name in twins]
        for site in sites:
            del site.config["poll"]
            site.watcher = consumer
            for sim in site.sims:
                jitter(sim)
            await enter(site.serial)
            await enter(site.daemon)
            await site.until(lambda site=site: "connected to" in site.log, 120)
        for stand_in in stand_ins:
            stack.callback(asyncio.create_task(stand_in.connection.run(stand_in.session)).cancel)
            await asyncio.sleep(0.2)
        await until(lambda: all(stand_in.client for stand_in in stand_ins), 120)
        await asyncio.gather(*(obeys(site, consumer, 22) for site in sites))

        async def show_cost(profile):
            await asyncio.sleep(15)
            heard.clear()
            cores, memory = await cost(cluster)
            show(
                {
                    f"{profile}: messages a second": heard["messages"] / WINDOW,
                    f"{profile}: broker's cores for 1,000 sites": (cores - empty_cores) / len(names) * 1000,
                    f"{profile}: broker's MiB a site": (memory - empty_memory) / len(names),
                    "this machine's load": os.getloadavg()[0],
                }
            )

        await show_cost("default")
        await lose_a_node(cluster, sites, consumer)
        for site in sites:
            site.config["mqtt"]["metered"] = True
            await site.reload()
        await asyncio.gather(*(obeys(site, consumer, 24) for site in sites))
        await show_cost("metered")
        assert not any("Traceback" in site.log for site in sites)


def show(figures):
    for name, figure in figures.items():
        print(f"{name:52}{figure:9.2f}", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--daemons", type=int, default=30)
    parser.add_argument("--stand-ins", type=int, default=30)
    options = parser.parse_args()
    logging.getLogger("mqtt").disabled = True
    logs.configure("error", "console")
    with tempfile.TemporaryDirectory(prefix="acbridge-bench-") as scratch:
        asyncio.run(run(Path(scratch), options.daemons, options.stand_ins))
