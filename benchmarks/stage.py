"""Sites for the benchmark."""

import asyncio
import tempfile
import time
from pathlib import Path

from acbridge.dialects.catalog import Catalog
from acbridge.simulator.interface import new_unit
from acbridge.simulator.ports import PtyPort
from acbridge.simulator.wire import SimulatedWire
from benchmarks.meters import Tap
from tests.site import Site, Watcher

FULL = {"alarm": 0, "switch": 0, "analog": 0}
CATALOG = Catalog()


def vary(sim, read):
    """Every analog reply differs from the last, as a real unit's voltage does."""
    if "analog" in read.groups:
        sim.values["analog"]["voltage_a"] = 210 + (sim.values["analog"]["voltage_a"] + 1) % 20


class Stage(Site):
    """Tower units that answer with no delay of their own. The first bus is timed by `tap`."""

    def __init__(self, units, *, dead=0, buses=1, poll=None, baudrate=9600, watch="acbridge/#", **mqtt):
        self.scratch = tempfile.TemporaryDirectory(prefix="acbridge-bench-")
        super().__init__(Path(self.scratch.name), *["tower2021"] * units, baudrate=baudrate)
        self.watcher = Watcher(self.port, watch)
        self.config["poll"] = poll or {}
        self.mqtt |= {"url": f"mqtt://127.0.0.1:{self.port}", **mqtt}
        addresses = range(units + 1, units + dead + 1)
        self.bus |= {"gap": 0, "units": self.units + [self.unit("ac", n) for n in addresses]}
        self.wires, self.ports = [self.wire], []
        for number in range(1, buses):
            sims = [new_unit(CATALOG, "tower2021", sim.address, room=False) for sim in self.sims]
            self.wires.append(wire := SimulatedWire(sims, baudrate))
            self.ports.append(PtyPort(wire, self.folder / f"bus{number}"))
            units = [self.unit(f"b{number}-", sim.address) for sim in sims]
            self.config["buses"].append(
                self.bus | {"id": f"b{number}", "port": f"bus{number}", "units": units}
            )
        for wire in self.wires:
            wire.latency = 0
            for sim in wire.units:
                sim.on_read = vary

    @staticmethod
    def unit(prefix, address):
        return {"id": f"{prefix}{address}", "address": address, "dialect": "tower2021"}

    async def __aenter__(self):
        await super().__aenter__()
        for port in self.ports:
            await self.stack.enter_async_context(port)
        self.taps = [Tap(wire) for wire in self.wires]
        self.tap = self.taps[0]
        return self

    async def __aexit__(self, *_):
        with self.scratch:
            await self.daemon.stop()
            await super().__aexit__()

    async def start(self):
        await self.daemon.start()
        live = len(self.sims) * len(self.wires)
        while self.log.count('"unit online"') < live:
            assert self.daemon.it.returncode is None, self.log
            await asyncio.sleep(0.5)
        await asyncio.sleep(2)

    async def rate(self, seconds):
        """Answered exchanges a second, on all buses."""
        start = time.time()
        await asyncio.sleep(seconds)
        end = time.time()
        return sum(e.answered for tap in self.taps for e in tap.between(start, end)) / (end - start)
