"""The routes in this process, on the real buses, journal and history, with simulated units."""

import base64
import contextlib
import json
import socket

import aiohttp

from acbridge.bus.buses import Buses
from acbridge.config.load import load
from acbridge.dialects.catalog import Catalog
from acbridge.simulator.broker import LOOPBACK, free_port
from acbridge.simulator.interface import new_unit
from acbridge.simulator.ports import TcpPort
from acbridge.simulator.wire import SimulatedWire
from acbridge.store.history import History
from acbridge.store.history_file import beside
from acbridge.store.journal import Journal
from acbridge.web.servers import Servers
from tests.site import until


def basic(password, encoding="utf-8"):
    return {"Authorization": "Basic " + base64.b64encode(f"anyone:{password}".encode(encoding)).decode()}


class Gateway:
    def __init__(self, folder, *dialects, password="open sesame", every=60, **unit_keys):
        self.file, self.port, self.password = folder / "site.yaml", free_port(), password
        self.sims = [new_unit(Catalog(), name, n, room=False) for n, name in enumerate(dialects, 1)]
        self.wire = SimulatedWire(self.sims, 115200)
        units = [{"id": f"ac{s.address}", "address": s.address, "dialect": s.profile.name} for s in self.sims]
        units = [unit | unit_keys for unit in units] or [{"id": "ac1", "address": 1, "dialect": "tower2021"}]
        self.config = {
            "site": "s",
            "state_dir": "state",
            "web": {"listen": f"{LOOPBACK}:{self.port}", "password": password},
            "history": {"every": every},
            "poll": {"alarm": 0.2, "switch": 0.2, "analog": 0.2},
            "buses": [{"id": "rs485", "baudrate": 115200, "units": units}],
        }
        self.url = f"http://{LOOPBACK}:{self.port}"

    def on_document(self, *_):
        pass

    on_status = on_document

    def load(self):
        self.file.write_text(json.dumps(self.config))
        return load(self.file)

    async def __aenter__(self):
        async with contextlib.AsyncExitStack() as stack:
            serial = await stack.enter_async_context(TcpPort(self.wire))
            self.config["buses"][0]["port"] = serial.name
            site, self.buses = self.load(), Buses(self)
            journal, kept = Journal(site.database), site.config.history
            self.path = beside(site.database)
            self.history = History(self.buses.units, self.path, kept.days, kept.every)
            self.servers = Servers(self.buses, self.history, lambda: journal, lambda: False, lambda *_: None)
            stack.callback(journal.close)
            stack.push_async_callback(self.history.close, 5)
            stack.push_async_callback(self.servers.close)
            stack.push_async_callback(self.buses.stop)
            self.client = await stack.enter_async_context(aiohttp.ClientSession())
            await self.buses.apply(site.buses)
            await self.servers.apply(site)
            await until(lambda: listens(self.port))
            await until(lambda: sum(unit.online for unit in self.buses.units()) == len(self.sims))
            self.stack = stack.pop_all()
        return self

    async def __aexit__(self, *_):
        await self.stack.aclose()

    async def ask(self, method, path, headers=None, **options):
        """Gives the response, with its text as `said`. It sends the password unless `headers` has another."""
        headers = (basic(self.password) if self.password else {}) | (headers or {})
        headers = {name: value for name, value in headers.items() if value is not None}
        async with self.client.request(method, self.url + path, headers=headers, **options) as response:
            response.said = (await response.read()).decode()
            return response

    async def get(self, path):
        response = await self.ask("GET", path)
        assert response.status == 200, response.said
        return json.loads(response.said)

    async def set(self, command, unit="ac1"):
        return json.loads((await self.ask("POST", f"/api/units/{unit}/set", json=command)).said)

    @property
    def writes(self):
        return [raw for raw in self.wire.heard if raw[7:9] in (b"45", b"49")]


def listens(port):
    with socket.socket() as probe:
        return probe.connect_ex((LOOPBACK, port)) == 0
