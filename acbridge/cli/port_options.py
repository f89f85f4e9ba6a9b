"""The keys of a bus and a unit, as options."""

import argparse
import sys
from pathlib import Path

from acbridge.cli.common import Failed, add_profiles_dir
from acbridge.cli.dtu_options import add_listen_options, waiting
from acbridge.config.load import Site, build
from acbridge.files.problems import FileError, Problem
from acbridge.files.reading import YamlFile
from acbridge.text import printable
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


def _as_option(problem: Problem) -> str:
    if problem.file != _NO_FILE:
        return str(problem)
    key = next(part for part in reversed(problem.place) if isinstance(part, str))
    return f"--{key.replace('_', '-')}: {problem.message}"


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
        site = build(YamlFile(_NO_FILE, data))
    except FileError as error:
        raise Failed("\n".join(map(_as_option, error.problems)), 2) from None
    for warning in site.warnings:
        print(printable(f"warning: {_as_option(warning)}"), file=sys.stderr)
    return waiting(site, options)
