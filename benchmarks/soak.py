"""The real daemon under every fault at random. What arrived is compared with what the simulator did."""

import argparse
import asyncio
import contextlib
import itertools
import logging
import os
import random
import signal
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

from acbridge.dialects.catalog import Catalog
from acbridge.simulator.broker import LOOPBACK, free_port, local_broker
from acbridge.simulator.dtu import DtuPort
from acbridge.simulator.faults import FAULTS, Fault
from acbridge.simulator.interface import new_unit
from acbridge.simulator.ports import TcpPort
from acbridge.simulator.wire import SimulatedWire
from benchmarks.hardships import BROKER_LIMITS, LogPipe, NarrowingGate
from benchmarks.meters import descriptors, resident_mib
from benchmarks.witness import MisfitWitness, Witness, passing_faults
from tests.site import Site, Watcher
from tests.store.files import opened

PASSING = [name for name in FAULTS if name != "scale"]
"""A unit's scale does not come and go: two units have that fault throughout."""
HELLO = "866262041234567"
WRITES_AGAIN_WITHIN = 10
"""After its state file was locked."""


def end_passing_faults(wire):
    for fault in passing_faults(wire):
        wire.faults.remove(fault)


class Soak:
    def __init__(self, folder, seed):
        self.dice, self.done = random.Random(seed), Counter()
        catalog = Catalog()
        self.site = site = Site(folder, *catalog.names, baudrate=9600)
        site.broker.make, site.gate, self.log = self.limited_broker, NarrowingGate(site.port), LogPipe(site)
        self.limits = itertools.cycle(BROKER_LIMITS)
        self.lock_or_kill = asyncio.Lock()
        """While the state file is locked, events live in memory alone, and a kill would lose them."""
        site.watcher = Watcher(site.port, identifier="soak", clean_session=False)
        site.config["poll"] = {"alarm": 1, "switch": 2, "analog": 2, "settings": 20}
        units = [{**unit, "id": f"far{unit['address']}"} for unit in site.units]
        units[0]["poll"] = units[1]["poll"] = {"alarm": 0, "analog": 0}
        tenths = {"id": "tenths", "address": 0, "dialect": "ver03", "scale": 10}
        misfit = {"id": "misfit", "address": 99, "dialect": "ver03"}
        self.far_units = [*units, tenths, misfit]
        sims = [new_unit(catalog, unit["dialect"], unit["address"], room=False) for unit in self.far_units]
        self.far_wire = SimulatedWire(sims, 19200, seed=seed)
        self.far_wire.faults += [Fault("scale", 10, address=unit["address"]) for unit in (tenths, misfit)]
        self.server = TcpPort(self.far_wire)
        self.witnesses = [
            Witness(site, unit["id"], site.wire, sim, self.dice)
            for unit, sim in zip(site.units, site.sims, strict=True)
        ]
        for unit, sim in zip(self.far_units, sims, strict=True):
            if sim.profile.spec.line:
                unit["line"], sim = 0, sim.lines[0]
            witness = MisfitWitness if unit is misfit else Witness
            self.witnesses.append(witness(site, unit["id"], self.far_wire, sim, self.dice))
        self.add_dtu(catalog, seed)

    def add_dtu(self, catalog, seed):
        dialects = enumerate(("tower2021", "emerson"), 1)
        self.dtu_units = [{"id": f"dtu{n}", "address": n, "dialect": name} for n, name in dialects]
        sims = [new_unit(catalog, unit["dialect"], unit["address"], room=False) for unit in self.dtu_units]
        wire = SimulatedWire(sims, 9600, latency=0.1, seed=seed)
        habits = {"hello_always": True, "heartbeat": b"ping\r\n", "heartbeat_every": 3}
        self.dtu = DtuPort(wire, LOOPBACK, free_port(), hello=HELLO.encode(), **habits)
        for unit, sim in zip(self.dtu_units, sims, strict=True):
            self.witnesses.append(Witness(self.site, unit["id"], wire, sim, self.dice))

    def limited_broker(self):
        """Each start has another limit."""
        folder, limit = self.site.folder, next(self.limits)
        self.done[limit.split()[0]] += 1
        keeps = f"persistence true\npersistence_location {folder}/\nautosave_interval 1"
        settings = f"allow_anonymous true\nmax_queued_messages 0\n{keeps}\n{limit}"
        return local_broker(folder, self.site.port, settings)

    async def pause(self, least, most):
        await asyncio.sleep(self.dice.uniform(least, most))

    async def disturb_wire(self, wire, port):
        names = []
        while True:
            # Drawn like cards, so that every fault has its turn.
            names = names or self.dice.sample([*PASSING, "unplug", "deaf", "none", "none"], len(PASSING) + 4)
            name = names.pop()
            self.done[name if name in ("unplug", "deaf") else "wire faults"] += name != "none"
            if name in PASSING:
                late = self.dice.choice((0.62, 0.8, 1.6))
                wire.faults += [
                    Fault(each, late if each == "late" else None, chance=self.dice.uniform(0.1, 0.5))
                    for each in dict.fromkeys((name, self.dice.choice(PASSING)))
                ]
            elif name == "unplug":
                port.unplug()
            elif name == "deaf":
                port.go_deaf()
            await self.pause(3, 9)
            end_passing_faults(wire)
            if name == "unplug":
                port.plug()
            await self.pause(1, 5)

    async def disturb_uplink(self, kills_until):
        site = self.site
        while True:
            for name in self.dice.sample(
                ["broker restart", "broker kill", "black hole", *["daemon kill"] * 2], 5
            ):
                await self.pause(10, 25)
                if name == "daemon kill" and time.time() > kills_until:
                    continue
                self.done[name] += 1
                if name == "black hole":
                    site.gate.set("hole")
                    await self.pause(3, 15)
                    site.gate.set("open")
                    continue
                part = site.daemon if name == "daemon kill" else site.broker
                async with self.lock_or_kill if part is site.daemon else contextlib.nullcontext():
                    if "kill" in name:
                        os.kill(part.it.pid, signal.SIGKILL)
                        await part.it.wait()
                    await part.stop()
                    await self.pause(0, 8)
                    await part.start()

    async def now_and_then(self, name, part, switch):
        while True:
            await self.pause(20, 70)
            self.done[name] += 1
            setattr(part, switch, True)
            try:
                await self.pause(15, 40)
            finally:
                setattr(part, switch, False)

    async def lock_state_file(self):
        while True:
            await self.pause(20, 70)
            async with self.lock_or_kill:
                self.done["locked state file"] += 1
                with opened(self.site.folder / "state" / "s.db") as database:
                    database.execute("BEGIN EXCLUSIVE")
                    await self.pause(5, 25)
                await asyncio.sleep(WRITES_AGAIN_WITHIN)

    async def drop_dtu(self):
        """As a mobile network does, at any moment of an exchange."""
        while True:
            await self.pause(20, 60)
            self.done["DTU dropped"] += 1
            self.dtu.drop()

    async def run(self, seconds):
        async with self.log, self.site as site, self.server, self.dtu:
            far = {
                "id": "far",
                "port": self.server.name,
                "baudrate": 19200,
                "gap": 0,
                "units": self.far_units,
            }
            dtu = {"id": "dtu", "port": self.dtu.name, "hello": HELLO, "baudrate": 9600, "timeout": 0.6}
            site.config["buses"] += [far, dtu | {"units": self.dtu_units}]
            await site.start()
            work = [
                self.disturb_wire(site.wire, site.serial),
                self.disturb_wire(self.far_wire, self.server),
                self.disturb_wire(self.dtu.wire, self.dtu),
                self.drop_dtu(),
                self.now_and_then("thin link", site.gate, "thin"),
                self.now_and_then("blocked log", self.log, "blocked"),
                self.lock_state_file(),
                self.disturb_uplink(time.time() + seconds * 0.35),
                *(job for witness in self.witnesses for job in witness.jobs()),
            ]
            tasks = [asyncio.create_task(job) for job in work]
            await asyncio.sleep(seconds / 2)
            usage = []
            for _ in range(30):
                usage.append((resident_mib(site.daemon.it.pid), descriptors(site.daemon.it.pid)))
                await asyncio.sleep(seconds / 60)
            for task in tasks:
                task.cancel()
                with contextlib.suppress(asyncio.CancelledError):
                    await task
            await self.calm_down()
        assert "Traceback" not in site.log
        return self.report(usage)

    async def calm_down(self):
        site = self.site
        for wire, port in ((site.wire, site.serial), (self.far_wire, self.server), (self.dtu.wire, self.dtu)):
            end_passing_faults(wire)
            port.plug()
        site.gate.set("open")
        if site.broker.it.returncode is not None:
            await site.broker.start()
        with contextlib.suppress(AssertionError):
            await site.until(lambda: all(witness.is_up_to_date() for witness in self.witnesses), 120)

    def report(self, usage):
        tally = sum((witness.tally() for witness in self.witnesses), Counter())
        (memory, files), third = zip(*usage, strict=True), len(usage) // 3
        tally["memory grew"] = max(memory[-third:]) - max(memory[:third]) > 1
        tally["descriptors grew"] = min(files[-third:]) > max(files[:third])
        failures = "wrong values", "lost events", "false events", "false confirmed", "second results"
        failures += "wrong writes", "units not recovered", "memory grew", "descriptors grew"
        for name, count in (*sorted(self.done.items()), *sorted(tally.items())):
            if count and name not in failures:
                print(f"{name:24}{count}")
        print(f"{'resident MiB':24}{memory[0]:.1f} at half time, {memory[-1]:.1f} at the end")
        print(f"{'descriptors':24}{min(files)} to {max(files)}, {files[-1]} at the end")
        for name in failures:
            print(f"{name:24}{tally[name]:d}")
        return any(tally[name] for name in failures)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=600)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--keep", type=Path, help="a folder in which the logs stay")
    options = parser.parse_args()
    logging.getLogger("mqtt").disabled = True
    print(f"Soaking for {options.seconds:.0f} s with seed {options.seed}.", flush=True)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(tempfile.mkdtemp(dir=options.keep or scratch)).resolve()
        return asyncio.run(Soak(folder, options.seed).run(options.seconds))


if __name__ == "__main__":
    sys.exit(main())
