"""One daemon with 100 and with 1,000 DTUs of two units each, at the default polls."""

import argparse
import asyncio
import contextlib
import json
import logging
import os
import sys
import tempfile
import time
from collections import defaultdict
from pathlib import Path

from acbridge.simulator.broker import LOOPBACK, free_port
from acbridge.wire.sockets import raise_descriptor_limit
from benchmarks.meters import cpu_seconds, descriptors, resident_mib
from tests.dtus import bus, dtu
from tests.site import Site, Watcher, until

ROUND_TRIP = 0.1
PATIENCE = 600


class Tally(Watcher):
    """Keeps each unit's availability, and its alarm events without the repeats."""

    def __init__(self, port):
        super().__init__(port, [(f"acbridge/s/+/{leaf}", 1) for leaf in ("availability", "event")])
        self.online, self.alarms, self.went_offline = set(), defaultdict(dict), 0

    def record(self, topic, payload):
        unit, leaf = topic.split("/")[2:]
        if leaf == "availability":
            self.went_offline += payload != "online" and unit in self.online
            (self.online.add if payload == "online" else self.online.discard)(unit)
        elif payload["type"] == "alarm":
            self.alarms[unit][payload["id"]] = payload["state"]

    def alarm_count(self):
        return sum(map(len, self.alarms.values()))


class Fleet:
    def __init__(self, folder, count, discovery):
        self.site = site = Site(folder, broker_settings="allow_anonymous true\nmax_queued_messages 0")
        site.watcher = self.tally = Tally(site.port)
        site.mqtt["url"] = f"mqtt://{LOOPBACK}:{site.port}"
        port, hellos = free_port(), [f"86626204{number:07}" for number in range(count)]
        buses = [bus(port, hello, 2, baudrate=9600, timeout=3) for hello in hellos]
        site.config |= {"poll": {}, "buses": buses, "home_assistant": {"discovery": discovery}}
        self.dtus = [dtu(port, hello, 2, heartbeat=b"\xfe", retry=1) for hello in hellos]
        self.sims = [sim for each in self.dtus for sim in each.wire.units]
        self.requests = 0
        for each in self.dtus:
            each.wire.latency, each.wire.on_request = ROUND_TRIP, self.count_request

    def count_request(self, _raw):
        self.requests += 1

    async def timed(self, condition):
        """Seconds until it holds, and the daemon's CPU seconds meanwhile."""
        daemon, began = self.site.daemon.it, time.monotonic()
        before = cpu_seconds(daemon.pid)
        await until(lambda: daemon.returncode or condition(), PATIENCE, lambda: self.site.log[-3000:])
        assert daemon.returncode is None, self.site.log[-3000:]
        return time.monotonic() - began, cpu_seconds(daemon.pid) - before

    async def load(self, seconds):
        """The daemon's share of one core, in percent."""
        end = time.monotonic() + seconds
        wall, cpu = await self.timed(lambda: time.monotonic() > end)
        return 100 * cpu / wall

    async def connect(self, stack):
        for each in self.dtus:
            await stack.enter_async_context(each)
        return await self.timed(lambda: len(self.tally.online) == len(self.sims))

    async def reconnect(self):
        """An alarm rises in every unit as its DTU drops, and clears once it has been told."""
        for each in self.dtus:
            each.drop()
        times = []
        for round, state in enumerate(("fault", "ok"), 1):
            for sim in self.sims:
                sim.set("alarm", "smoke", state)
            with contextlib.suppress(AssertionError):  # what is missing is counted
                owed = round * len(self.sims)
                times.append(await self.timed(lambda owed=owed: self.tally.alarm_count() >= owed))
        return times[0][0] if times else float("inf")

    async def measure(self, seconds):
        async with self.site as site, contextlib.AsyncExitStack() as stack:
            await site.daemon.start()
            pid, figures = site.daemon.it.pid, {}
            figures["until it listens, s"], _ = await self.timed(lambda: "listening for DTUs" in site.log)
            await self.timed(lambda: "DTUs are not connected" in site.log)
            while await self.load(3) > 10:  # it announces every unit
                pass
            figures["no DTU connected: CPU, %"] = await self.load(seconds / 2)
            print(f"{len(self.dtus)} DTUs connect", file=sys.stderr)
            figures["no DTU connected: log lines"] = site.log.count("\n")
            figures["until all are online, s"], figures["CPU until then, s"] = await self.connect(stack)
            await asyncio.sleep(seconds / 2)
            requests, began = self.requests, time.monotonic()
            figures["polling: CPU, %"] = load = await self.load(seconds)
            figures["polling: exchanges a second"] = rate = (self.requests - requests) / (
                time.monotonic() - began
            )
            figures["polling: CPU an exchange, µs"] = load * 1e4 / rate
            figures["resident MiB"], figures["descriptors"] = resident_mib(pid), descriptors(pid)
            figures["all reconnect: until every alarm is told, s"] = await self.reconnect()
            told = [list(states.values()) for states in self.tally.alarms.values()]
            figures["all reconnect: events lost"] = 2 * (len(self.sims) - told.count(["fault", "ok"]))
            figures["units that went offline"] = self.tally.went_offline
            figures["load average of the machine"] = os.getloadavg()[0]
            await site.daemon.stop()
        return figures


async def many_dtus(counts=(100, 1000), seconds=30, discovery=True):
    if raise_descriptor_limit() < 2 * max(counts) + 200:
        raise SystemExit(f"too few open files are allowed: run ulimit -n {2 * max(counts) + 200}")
    figures = {}
    for count in counts:
        with tempfile.TemporaryDirectory(prefix="acbridge-bench-") as scratch:
            measured = await Fleet(Path(scratch), count, discovery).measure(seconds)
        figures |= {f"{count} DTUs, {name}": round(value, 2) for name, value in measured.items()}
    return figures


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("counts", type=int, nargs="*", default=[100, 1000])
    parser.add_argument("--seconds", type=float, default=30, help="of polling that is measured")
    parser.add_argument("--no-discovery", action="store_true", help="announce nothing to Home Assistant")
    options = parser.parse_args()
    logging.getLogger("mqtt").disabled = True
    figures = asyncio.run(many_dtus(options.counts, options.seconds, not options.no_discovery))
    print(json.dumps(figures, indent=1, ensure_ascii=False))


if __name__ == "__main__":
    main()
