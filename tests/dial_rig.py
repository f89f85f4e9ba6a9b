"""A real dial-up bus and a simulated modem, joined in memory so that time can be virtual."""

import asyncio
from pathlib import Path

from acbridge.bus.buses import Buses
from acbridge.config.load import build
from acbridge.files.reading import YamlFile
from acbridge.monotonic import now
from acbridge.simulator.faults import Fault
from acbridge.simulator.modem import SimulatedModem
from acbridge.simulator.modem_faults import MODEM_FAULTS, ModemFault
from acbridge.simulator.modem_interface import DialledInterface
from tests.rig import Cable, Rig

NORTH = {
    "dialect": "daikin",
    "line": 0,
    "phone": "0,555 0101",
    "interface_id": "0878793131",
    "password": "1234",
}
LINE_1, WHOLE = NORTH | {"line": 1}, NORTH | {"line": None}
SOUTH = {"dialect": "daikin", "line": 0, "phone": "5550102", "interface_id": "22"}
SET_UP = ["ATZ", "ATE0V1Q0&C1&D2S0=0S7=60"]
DIAL_NORTH, DIAL_SOUTH = "ATD0,555 0101", "ATD5550102"


def as_text(raw):
    """An AT line as it is; of a frame, its id and data."""
    return (raw[1:-2] if raw[0] == 2 else raw).decode()


class DialRig(Rig):
    """`north` and `south` are the two interfaces that can be dialled."""

    def __init__(self, *units, top=None, bus=None, **modem):
        self.units = [{"id": f"ac{n}", "address": 1} | unit for n, unit in enumerate(units or [NORTH], 1)]
        self.keys = {"id": "b", "port": "tcp://127.0.0.1:1", "baudrate": 9600, "framing": "daikin"}
        self.keys |= {"modem": modem, "units": self.units} | (bus or {})
        self.top = top or {}
        catalog = self.load().catalog
        self.north = DialledInterface(catalog, 1, "5550101", "0878793131", "1234", room=False)
        self.south = DialledInterface(catalog, 2, "5550102", "22", None, room=False)
        self.wire = SimulatedModem([self.north, self.south], connect_after=10)
        self.wire.on_request = lambda raw: self.requests.append((now(), as_text(raw)))
        self.buses = Buses(self, self.open)
        self.requests, self.documents, self.statuses, self.cables = [], [], [], []
        self.news = []

    def on_document(self, unit, group, news):
        super().on_document(unit, group, news)
        self.news += [(now(), unit.id, group)] * news

    def load(self):
        return build(YamlFile(Path("site.yaml"), {"site": "s", "buses": [self.keys]} | self.top))

    async def open(self, _spec, protocol):
        self.cables.append(Cable(self.wire, protocol))
        return self.cables[-1]

    async def __aenter__(self):
        self.chatter = asyncio.create_task(self.wire.chatter())
        await self.reload()
        return self

    async def reload(self):
        await self.buses.apply(self.load().buses)
        self.bus = self.buses.by_id["b"]
        self.unit = self.bus.units["ac1"]

    def fault(self, name, value=None, **when):
        self.wire.faults.append((ModemFault if name in MODEM_FAULTS else Fault)(name, value, **when))

    def said(self, since=0):
        return [text for time, text in self.requests if time >= since]

    def times(self, start):
        return [time for time, text in self.requests if text.startswith(start)]

    def get(self, unit="ac1"):
        self.bus.get(self.bus.units[unit], ("analog",))

    @property
    def about_to_connect(self):
        """A call is over in a moment, and `until` must not sleep through it."""
        return self.wire.off_hook and now() - self.times(("ATD", "ATA"))[-1] > self.wire.connect_after - 1

    async def until(self, condition, within=120):
        deadline = now() + within
        while not condition():
            assert now() < deadline, (self.requests[-5:], self.unit.link)
            await asyncio.sleep(0.01 if self.wire.far_end or self.about_to_connect else 0.5)

    async def calls(self, count):
        """Until this many calls are over, and the modem is ready for the next."""
        await self.until(lambda: len(self.times(("ATD", "ATA"))) >= count and not self.wire.off_hook, 400)
        await asyncio.sleep(2.5)
        return now()


def quick(*units, **options):
    rig = DialRig(*units, **options)
    rig.wire.connect_after = 1
    return rig
