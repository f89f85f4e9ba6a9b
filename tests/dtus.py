"""Buses behind simulated DTUs, on real sockets: in this process, or as the daemon of tests/site.py."""

import asyncio
import contextlib
from dataclasses import replace
from pathlib import Path

from acbridge.bus.buses import Buses
from acbridge.config.load import build
from acbridge.dialects.catalog import Catalog
from acbridge.files.reading import YamlFile
from acbridge.simulator.broker import LOOPBACK, free_port
from acbridge.simulator.dtu import DtuPort
from acbridge.simulator.interface import new_unit
from acbridge.simulator.wire import SimulatedWire
from acbridge.units.command import Command
from tests.site import Site, until

CATALOG = Catalog()


def dtu(port, hello, units=1, **options):
    """A DTU and its tower units."""
    sims = [new_unit(CATALOG, "tower2021", address, room=False) for address in range(1, units + 1)]
    return DtuPort(
        SimulatedWire(sims, 38400), LOOPBACK, port, hello=hello.encode(), **{"retry": 0.1} | options
    )


def bus(port, hello, units=1, **keys):
    """Its units are named hello-1, hello-2, ..."""
    units = [{"id": f"{hello}-{n}", "address": n, "dialect": "tower2021"} for n in range(1, units + 1)]
    port = f"listen://{LOOPBACK}:{port}"
    return {"id": hello, "port": port, "hello": hello, "baudrate": 38400, "units": units} | keys


class DtuSite(Site):
    def __init__(self, folder, *dialects, hello="hilltop", **options):
        super().__init__(folder, *dialects)
        self.dtu_port = free_port()
        self.serial = DtuPort(self.wire, LOOPBACK, self.dtu_port, hello=hello.encode(), retry=0.1, **options)
        self.bus["hello"] = hello


class Centre(contextlib.AsyncExitStack):
    """The daemon's buses on one listen:// port, without a broker."""

    def __init__(self):
        super().__init__()
        self.port, self.buses, self.offline = free_port(), Buses(self), []
        self.push_async_callback(self.buses.stop)

    def on_document(self, unit, group, news):
        pass

    def on_status(self, unit):
        if not unit.online:
            self.offline.append(unit.id)

    async def serve(self, *hellos, wait=5, **keys):
        buses = [bus(self.port, hello) | keys for hello in hellos]
        data = {"site": "s", "poll": {"alarm": 0.1, "analog": 0.1}, "buses": buses}
        await self.buses.apply(
            replace(spec, dtu_wait=wait) for spec in build(YamlFile(Path("s"), data)).buses
        )

    async def dtu(self, hello, **options):
        return await self.enter_async_context(dtu(self.port, hello, **options))

    async def call(self, first=b""):
        """A bare connection."""
        while True:
            with contextlib.suppress(ConnectionRefusedError):
                reader, writer = await asyncio.open_connection(LOOPBACK, self.port)
                self.callback(writer.close)
                writer.write(first)
                return reader, writer
            await asyncio.sleep(0.01)

    def unit(self, id):
        return self.buses.find(id)[1]

    async def online(self, *ids):
        await until(lambda: all("analog" in self.unit(id).documents for id in ids))

    async def set(self, id, **requested):
        result = asyncio.get_running_loop().create_future()
        self.buses.submit(id, Command(requested, result.set_result))
        return await asyncio.wait_for(result, 20)
