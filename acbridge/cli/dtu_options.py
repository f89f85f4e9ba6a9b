"""The options for a DTU: of the commands that wait for one, and of the simulator that plays one."""

import argparse
import sys
from dataclasses import replace

from acbridge import logs
from acbridge.cli.common import Failed, option
from acbridge.config.load import Site
from acbridge.config.web import to_listen_address
from acbridge.files.scalars import to_number
from acbridge.simulator.dtu import DtuPort
from acbridge.simulator.wire import SimulatedWire
from acbridge.text import printable
from acbridge.wire.hello import to_hello


def _seconds(text: str) -> float:
    if not 0 < (seconds := to_number(text)) <= 86_400:
        raise ValueError("must be more than 0 and at most 86400")
    return seconds


def add_listen_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("with --port listen://host:port, for a DTU that connects to us")
    group.add_argument("--hello", help="what the DTU sends first, as text or hex:...")
    group.add_argument("--allow", action="append", metavar="NETWORK", help="who may connect; may be repeated")
    group.add_argument("--wait", type=option(_seconds), default=120, metavar="SECONDS", help="for it (120)")


def waiting(site: Site, options: argparse.Namespace) -> Site:
    """Tells the user of the wait, and has an unknown hello shown, so that it can be copied."""
    if site.buses[0].is_dtu:
        print(printable(f"waiting up to {options.wait:g} s for the DTU at {options.port}"), file=sys.stderr)
        logs.configure("debug" if options.verbose else "warning", "console")
    return replace(site, buses=[replace(bus, dtu_wait=options.wait) for bus in site.buses])


def add_simulated_dtu_options(parser: argparse.ArgumentParser, where: "argparse._ActionsContainer") -> None:
    where.add_argument(
        "--connect", type=option(to_listen_address), metavar="HOST:PORT", help="be a DTU, and connect there"
    )
    group = parser.add_argument_group("with --connect")
    group.add_argument("--hello", type=option(to_hello), help="sent first, as text or hex:...")
    group.add_argument("--hello-always", action="store_true", help="send it before every packet too")
    group.add_argument("--heartbeat", type=option(to_hello), help="as text or hex:...")
    group.add_argument("--heartbeat-every", type=option(_seconds), default=30, metavar="SECONDS", help="(30)")


def simulated_dtu(wire: SimulatedWire, options: argparse.Namespace) -> DtuPort | None:
    if options.connect is None:
        if options.hello or options.hello_always or options.heartbeat:
            raise Failed("--hello and --heartbeat are a DTU's; add --connect", 2)
        return None
    return DtuPort(
        wire,
        *options.connect,
        hello=options.hello or b"",
        hello_always=options.hello_always,
        heartbeat=options.heartbeat or b"",
        heartbeat_every=options.heartbeat_every,
    )
