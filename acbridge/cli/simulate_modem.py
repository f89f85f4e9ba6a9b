"""The options of `acbridge simulate --modem`."""

import argparse

from acbridge.cli.common import Failed, option
from acbridge.config.model import to_password
from acbridge.config.modem import to_interface_id, to_phone
from acbridge.dialects.catalog import Catalog
from acbridge.files.scalars import to_integer, to_number
from acbridge.simulator.modem import SimulatedModem
from acbridge.simulator.modem_interface import DialledInterface
from acbridge.simulator.unit import SimulatedUnit

_USUAL = (("5550101", "0878793131", None), ("5550102", "0878793132", None))


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("a modem with Daikin interfaces behind it, numbered from 1")
    group.add_argument("--modem", action="store_true", help="be that modem")
    group.add_argument(
        "--interface",
        type=option(_to_interface),
        action="append",
        metavar="PHONE:ID[:PASSWORD]",
        help="two if none is named",
    )
    group.add_argument(
        "--report-mask", type=option(_to_mask), default=0, metavar="MASK", help="0x3F rings for every cause"
    )
    group.add_argument("--clear-410", action="store_true", help="reading 410 clears it")
    seconds = option(_to_seconds)
    group.add_argument("--connect-after", type=seconds, default=1, metavar="SECONDS", help="from a dial (1)")
    group.add_argument(
        "--longest-call", type=seconds, default=180, metavar="SECONDS", help="then it is cut (180)"
    )


def interfaces(options: argparse.Namespace, catalog: Catalog) -> list[DialledInterface]:
    if not options.modem:
        if options.interface:
            raise Failed("--interface needs --modem", 2)
        return []
    if options.units:
        raise Failed("--modem takes no dialects; name each interface with --interface", 2)
    made = []
    for number, (phone, id, password) in enumerate(options.interface or _USUAL, 1):
        made.append(interface := DialledInterface(catalog, number, phone, id, password or options.password))
        interface.values["settings"]["report_mask"] = options.report_mask
        interface.clears_causes = options.clear_410
    return made


def modem(options: argparse.Namespace, interfaces: list[DialledInterface], baudrate: int) -> SimulatedModem:
    return SimulatedModem(
        interfaces,
        baudrate,
        connect_after=options.connect_after,
        longest_call=options.longest_call,
        latency=options.latency,
    )


def describe(unit: SimulatedUnit) -> str | None:
    if isinstance(unit, DialledInterface):
        return f"interface {unit.address}: phone {unit.phone}, interface_id {unit.id}, lines 0 and 1"
    return None


def _to_interface(text: str) -> tuple[str, str, str | None]:
    if not 2 <= len(parts := text.split(":")) <= 3:
        raise ValueError("write it like 5550101:0878793131, or with a password 5550101:0878793131:1234")
    return to_phone(parts[0]), to_interface_id(parts[1]), to_password(parts[2]) if parts[2:] else None


def _to_mask(text: str) -> int:
    if not 0 <= (mask := to_integer(text)) <= 0x3F:
        raise ValueError("it is from 0 to 0x3F")
    return mask


def _to_seconds(text: str) -> float:
    if (seconds := to_number(text)) < 0:
        raise ValueError("it is 0 or more")
    return seconds
