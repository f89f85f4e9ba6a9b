"""The keys of a bus and a unit, as options."""

import argparse
from pathlib import Path

from acbridge.cli.common import Failed, add_profiles_dir
from acbridge.cli.dtu_options import add_listen_options, waiting
from acbridge.config.load import Site, build
from acbridge.files.problems import FileError, Place
from acbridge.files.reading import YamlFile
from acbridge.units.spec import DEFAULT_POLL

_BUS_KEYS = ("port", "hello", "allow", "baudrate", "timeout", "gap", "framing", "rs485")
_UNIT_KEYS = ("address", "dialect", "scale", "confirm_within", "version", "line", "password", "access")
_NO_FILE = Path("options")


def add_port_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--timeout", metavar="SECONDS", help="for a reply to begin (0.5)")
    parser.add_argument("--gap", metavar="SECONDS", help="silence before a request (3.5 characters)")
    parser.add_argument("--rs485", action="store_true", help="let the kernel drive the transmit enable")
    parser.add_argument("--password", help="a Daikin interface's password; '${NAME}' reads the environment")
    parser.add_argument("-v", "--verbose", action="store_true", help="log every frame")
    add_profiles_dir(parser)
    add_listen_options(parser)


def add_unit_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", required=True, help="a device, tcp://host:port or listen://host:port")
    parser.add_argument("--address", required=True, metavar="N", help="0-254")
    parser.add_argument("--dialect", required=True, help="see acbridge dialects")
    parser.add_argument("--scale", metavar="N", help="1, 10 or 100, where the unit's is not its dialect's")
    parser.add_argument("--confirm-within", metavar="SECONDS", help="for the unit to show a write (10)")
    parser.add_argument("--baudrate", metavar="BAUD", help="the dialect's default")
    parser.add_argument("--framing", help="ydt1363 or daikin")
    parser.add_argument("--line", metavar="N", help="the indoor unit behind a Daikin interface, 0-2")
    parser.add_argument("--version", metavar="VER", help="the VER to send, such as 2.1")
    parser.add_argument("--access", help="service unlocks the service settings")
    parser.add_argument("--json", action="store_true", help="print JSON")
    add_port_options(parser)


def _key(place: Place) -> str:
    return next(part for part in reversed(place) if isinstance(part, str))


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
        return waiting(build(YamlFile(_NO_FILE, data)), options)
    except FileError as error:
        lines = (
            f"--{_key(p.place).replace('_', '-')}: {p.message}" if p.file == _NO_FILE else str(p)
            for p in error.problems
        )
        raise Failed("\n".join(lines), 2) from None
