"""A real bus and a simulated wire, joined in memory so that time can be virtual."""

import asyncio
from pathlib import Path

from acbridge.bus.listening import ListeningBus
from acbridge.bus.polling import PollingBus
from acbridge.config.load import build
from acbridge.files.reading import YamlFile
from acbridge.monotonic import now
from acbridge.simulator.faults import Fault
from acbridge.simulator.interface import new_unit
from acbridge.simulator.wire import SimulatedWire
from acbridge.units.command import Command

DIALECTS = ("tower2021", "ver03", "v30", "emerson", "daikin")
SLOW = dict.fromkeys(("alarm", "switch", "analog", "settings", "setpoint"), 1000)
FULL = dict.fromkeys(("alarm", "switch", "analog"), 0)


class Cable(asyncio.Transport):
    def __init__(self, wire, protocol):
        super().__init__()
        self.wire, self.protocol, self.closed = wire, protocol, False
        wire.send = lambda data: self.closed or protocol.data_received(data)

    def write(self, data):
        self.wire.receive(data)

    def is_closing(self):
        return self.closed

    def abort(self):
        self.closed = True
        asyncio.get_running_loop().call_soon(self.protocol.connection_lost, None)


class Rig:
    """Each unit is a dialect's name or its keys; `really` is the dialect that answers, None for no unit."""

    def __init__(self, *units, poll=None, top=None, **bus):
        units = [{"dialect": unit} if isinstance(unit, str) else dict(unit) for unit in units]
        units = [{"id": f"ac{n}", "address": n} | unit for n, unit in enumerate(units, 1)]
        real = {unit["address"]: unit.pop("really", unit["dialect"]) for unit in units}
        bus = {"id": "b", "port": "tcp://127.0.0.1:1", "baudrate": 9600, "units": units} | bus
        site = build(YamlFile(Path("site.yaml"), {"site": "s", "poll": poll, "buses": [bus]} | (top or {})))
        (spec,), self.catalog = site.buses, site.catalog
        simulated = [new_unit(site.catalog, name, at, room=False) for at, name in real.items() if name]
        self.wire = SimulatedWire(simulated, spec.baudrate, direct=spec.direct)
        self.wire.on_request = lambda raw: self.requests.append((now(), raw))
        self.bus = (ListeningBus if spec.listen_only else PollingBus)(spec, self, self.open)
        self.unit, self.sim = next(iter(self.bus.units.values())), next(iter(simulated), None)
        self.requests, self.documents, self.statuses, self.cables = [], [], [], []

    async def open(self, _spec, protocol):
        self.cables.append(Cable(self.wire, protocol))
        return self.cables[-1]

    async def __aenter__(self):
        self.chatter = asyncio.create_task(self.wire.chatter())
        self.bus.start()
        return self

    async def __aexit__(self, *_):
        self.chatter.cancel()
        await self.bus.stop()

    def on_document(self, unit, group, news):
        self.documents.append((now(), unit.id, group, unit.documents[group].points))

    def on_status(self, unit):
        self.statuses.append((unit.id, unit.online, unit.link and unit.link.problem))

    def fault(self, name, value=None, **when):
        self.wire.faults.append(Fault(name, value, **when))

    def script(self, replies):
        """Answer with these bytes, by CID2, instead of the simulator."""

        def receive(raw):
            self.requests.append((now(), raw))
            if reply := replies.get(raw[7:9].decode()):
                asyncio.get_running_loop().call_later(0.05, self.wire.send, reply)

        self.wire.receive = receive

    async def until(self, condition, within=30):
        deadline = now() + within
        while not condition():
            assert now() < deadline, (self.statuses[-3:], self.unit.link)
            await asyncio.sleep(0.02)

    async def online(self, within=30):
        await self.until(lambda: all(unit.online for unit in self.bus.units.values()), within)

    def doc(self, group, unit="ac1"):
        return next(u for u in self.bus.all_units() if u.id == unit).documents[group].points

    def published(self, group, unit="ac1", since=0):
        return [points for t, id, g, points in self.documents if (id, g) == (unit, group) and t >= since]

    def asked(self, command, address=1, since=0):
        wanted = f"{address:02X}60{command}".encode()
        return [t for t, raw in self.requests if raw[3:9] == wanted and t >= since]

    @property
    def writes(self):
        def is_write(raw):
            own = raw[1:4] if raw[0] == 2 else raw[13:16] if raw[7:9] == b"E0" else None
            return own[:1] in b"0256" if own else raw[7:9] in (b"45", b"49", b"4E", b"C9", b"CA")

        return [raw.decode().removesuffix("\r") for _, raw in self.requests if is_write(raw)]

    def submit(self, requested, unit="ac1", **options):
        result = asyncio.get_running_loop().create_future()
        self.bus.submit(self.bus.units[unit], Command(requested, result.set_result, **options))
        return result

    async def set(self, unit="ac1", **requested):
        result = await self.submit(requested, unit)
        return result.status, result.code or result.values
