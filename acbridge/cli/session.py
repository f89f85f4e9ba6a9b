"""One unit on one port, named by options, and run by the daemon's own bus code."""

import argparse
import asyncio
import contextlib
from collections.abc import AsyncIterator, Callable
from dataclasses import replace
from pathlib import Path

from acbridge.bus.polling import PollingBus
from acbridge.bus.spec import DEFAULT_POLL
from acbridge.bus.unit import Unit
from acbridge.cli.common import Failed, add_profiles_dir
from acbridge.config.load import Site, build
from acbridge.files.problems import FileError
from acbridge.files.reading import YamlFile

_BUS_KEYS = ("port", "baudrate", "timeout", "gap", "framing", "rs485")
_UNIT_KEYS = ("address", "dialect", "version", "line", "password", "access")
_NO_FILE = Path("options")


def add_port_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--timeout", metavar="SECONDS", help="for a reply to begin (0.5)")
    parser.add_argument("--gap", metavar="SECONDS", help="silence before a request (3.5 characters)")
    parser.add_argument("--rs485", action="store_true", help="let the kernel drive the transmit enable")
    parser.add_argument("--password", help="a Daikin interface's password; '${NAME}' reads the environment")
    parser.add_argument("-v", "--verbose", action="store_true", help="log every frame")
    add_profiles_dir(parser)


def add_unit_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", required=True, help="a device, or tcp://host:port")
    parser.add_argument("--address", required=True, metavar="N", help="1-254")
    parser.add_argument("--dialect", required=True, help="see acbridge dialects")
    parser.add_argument("--baudrate", metavar="BAUD", help="the dialect's default")
    parser.add_argument("--framing", help="ydt1363 or daikin")
    parser.add_argument("--line", metavar="N", help="the indoor unit behind a Daikin interface, 0-2")
    parser.add_argument("--version", metavar="VER", help="the VER to send, such as 2.1")
    parser.add_argument("--access", help="service unlocks the service settings")
    parser.add_argument("--json", action="store_true", help="print JSON")
    add_port_options(parser)


def site_from(options: argparse.Namespace, **overrides: object) -> Site:
    """The options go through the configuration file's own checks."""
    given = vars(options) | overrides
    unit = {"id": "unit", **{key: given.get(key) for key in _UNIT_KEYS}}
    data = {
        "site": "local",
        "profiles_dir": options.profiles_dir and str(options.profiles_dir),
        "poll": dict.fromkeys(DEFAULT_POLL, 3600),
        "buses": [{"id": "bus", **{key: given.get(key) for key in _BUS_KEYS}, "units": [unit]}],
    }
    try:
        return build(YamlFile(_NO_FILE, data))
    except FileError as error:
        lines = (f"--{p.place[-1]}: {p.message}" if p.file == _NO_FILE else str(p) for p in error.problems)
        raise Failed("\n".join(lines), 2) from None


class Session:
    def __init__(self, site: Site) -> None:
        (spec,) = site.buses
        local = replace(spec.units[0], permissions=spec.units[0].permissions._replace(local=True))
        self.bus = PollingBus(replace(spec, units=(local,)), site.catalog, self)
        self.unit = self.bus.units[local.id]
        self._changed = asyncio.Event()

    def on_document(self, unit: Unit, group: str, news: bool) -> None:
        self._changed.set()

    def on_status(self, unit: Unit) -> None:
        self._changed.set()

    @contextlib.asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        self.bus.start()
        try:
            await self.until(lambda: self.unit.settled)
            yield
        finally:
            await self.bus.stop()

    async def until(self, condition: Callable[[], bool]) -> None:
        while not condition():
            self._changed.clear()
            await self._changed.wait()
