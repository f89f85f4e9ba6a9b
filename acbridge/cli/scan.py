import argparse
import asyncio
import math
import shlex
import sys
from collections.abc import Sequence
from pathlib import Path

from serial.tools.list_ports import comports

from acbridge.cli.common import Failed, option, print_json, stop_signal
from acbridge.cli.new_files import check_free, write_new
from acbridge.cli.port_options import add_port_options, site_from
from acbridge.commissioning.scan import LIKELIEST_RATES, Finding, Scanner
from acbridge.commissioning.site_file import site_file, stable_name
from acbridge.files.scalars import to_integer
from acbridge.protocol.messages import version_text
from acbridge.text import printable
from acbridge.wire.port import PortError, server_address

EXAMPLE = "  acbridge scan\n  acbridge scan --port /dev/ttyUSB0 --config site.yaml"
_STDOUT = Path("-")
_ADVICE = {
    "other_master": "another master polls this bus: use listen_only: true, or disconnect it and scan again",
    "other_equipment": "other equipment speaks on this bus, so the wiring works: check the units' power",
    "garbage": "garbage came back: swap A and B, check the termination, or try another --baudrate",
    "echo": "our own requests came back as an echo, so the adapter works: check A/B and the units' power",
    "silence": "only silence: check the port, the A/B wiring (try them swapped) and the units' power",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--port", help="a device, tcp:// or listen://host:port; without it, list the serial ports"
    )
    rates = f"may be repeated ({', '.join(map(str, LIKELIEST_RATES))})"
    parser.add_argument("--baudrate", action="append", metavar="BAUD", help=rates)
    parser.add_argument("--addresses", type=option(_addresses), default="0-254", help="like 1-32,40 (0-254)")
    output = parser.add_mutually_exclusive_group()
    output.add_argument("--json", action="store_true", help="print the findings as JSON")
    output.add_argument(
        "--config",
        nargs="?",
        const=_STDOUT,
        type=Path,
        metavar="FILE",
        help="write a new file that acbridge run accepts; with no FILE, print it",
    )
    add_port_options(parser)


def run(options: argparse.Namespace) -> int:
    saving = options.config not in (None, _STDOUT)
    if options.port is None:
        if saving:
            raise Failed("--config FILE needs --port; acbridge scan alone lists the ports", 2)
        return _list_ports(options.json)
    if saving:
        check_free(options.config)
    sites = [
        site_from(options, baudrate=rate, address="1", dialect="daikin")
        for rate in options.baudrate or [None]
    ]
    spec = sites[0].buses[0]
    # A serial server has its own setting for the rate.
    fixed = options.baudrate or server_address(spec.port)
    rates = [site.buses[0].baudrate for site in sites] if fixed else LIKELIEST_RATES
    scanner = Scanner(spec, sites[0].catalog, spec.units[0].password)
    out = sys.stderr if options.json or options.config == _STDOUT else sys.stdout
    progress = _Progress()
    scanner.on_progress = progress.show

    def found(finding: Finding) -> None:
        progress.clear()
        print(printable(_describe(finding)), file=out)

    def crowded() -> None:
        """Said at once, since waiting for the other master can make the scan take minutes."""
        progress.clear()
        print(_ADVICE["other_master"], file=sys.stderr)

    scanner.on_found, scanner.on_other_master = found, crowded
    try:
        finished = asyncio.run(_scan(scanner, rates, options.addresses))
    except PortError as error:
        if not scanner.findings:
            raise Failed(str(error)) from None
        finished = False
    finally:
        progress.clear()
    findings = sorted(scanner.findings.values(), key=lambda finding: finding.address)
    if options.json:
        print_json([finding.as_json() for finding in findings])
    if not findings:
        clues = (scanner.heard or {"silence"}) - {"other_master"}  # that one has been said
        heard = [advice for clue, advice in _ADVICE.items() if clue in clues]
        raise Failed("\n".join(["no unit found" if finished else "stopped; no unit found so far", *heard]))
    print(f"{len(findings)} found" + ("" if finished else " before the scan was stopped"), file=sys.stderr)
    for finding in findings:
        if not finding.dialects:
            print(printable(f"for a draft profile: {_probe_command(options, finding)}"), file=sys.stderr)
    if options.config:
        text = site_file(spec, findings, options.profiles_dir, crowded="other_master" in scanner.heard)
        if text is None:
            raise Failed("no unit's dialect is certain, so there is no file")
        if saving:
            write_new(options.config, text + "\n")
            print(printable(f"wrote {options.config}; give it your site's id and broker"), file=sys.stderr)
        else:
            print(text)
    return 0


def _probe_command(options: argparse.Namespace, finding: Finding) -> str:
    port = ["--port", options.port]
    for name in ("hello", "timeout", "gap"):
        port += [f"--{name}", getattr(options, name)] if getattr(options, name) else []
    port += [word for network in options.allow or () for word in ("--allow", network)]
    port += ["--rs485"] * options.rs485
    unit = f"--address {finding.address} --baudrate {finding.baudrate}"
    return f"acbridge probe {shlex.join(port)} {unit} --output unit{finding.address}.txt"


async def _scan(scanner: Scanner, rates: Sequence[int], addresses: list[int]) -> bool:
    scan, stop = asyncio.create_task(scanner.run(rates, addresses)), asyncio.create_task(stop_signal().wait())
    await asyncio.wait([scan, stop], return_when=asyncio.FIRST_COMPLETED)
    if finished := scan.done():
        scan.result()
    scan.cancel()
    await asyncio.wait([scan])
    return finished


def _addresses(text: str) -> list[int]:
    addresses: set[int] = set()
    for part in text.split(","):
        first, _, last = part.partition("-")
        low, high = to_integer(first), to_integer(last or first)
        if not 0 <= low <= high <= 254:
            raise ValueError("addresses run from 0 to 254; write them like 1-32,40")
        addresses.update(range(low, high + 1))
    return sorted(addresses)


class _Progress:
    """One line that rewrites itself on a terminal; elsewhere, a line for each phase."""

    def __init__(self) -> None:
        self._phase = ""

    def show(self, doing: str, left: float | None) -> None:
        text = doing + (f", {math.ceil(left)} s left (Ctrl-C keeps the findings)" if left else "")
        if sys.stderr.isatty():
            print(f"\r{text}\x1b[K", end="", file=sys.stderr, flush=True)
        elif self._phase != (phase := doing.partition(",")[0]):
            self._phase = phase
            print(text, file=sys.stderr)

    def clear(self) -> None:
        if sys.stderr.isatty():
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)


def _describe(finding: Finding) -> str:
    dialect = " or ".join(finding.dialects) + (f" with scale: {finding.scale}" if finding.scale else "")
    dialect = dialect or "no dialect fits" + (
        f" (the nearest is {finding.nearest})" if finding.nearest else ""
    )
    details = [
        dialect + (" (each fits; compare them with acbridge read)" if len(finding.dialects) > 1 else ""),
        "framing daikin" if finding.version is None else f"VER {version_text(finding.version)}",
        " ".join(str(finding.identity[key]) for key in ("manufacturer", "model") if finding.identity[key]),
        f"lines {' '.join(map(str, finding.lines))}" if finding.lines else "",
    ]
    return f"address {finding.address} at {finding.baudrate} baud: {', '.join(filter(None, details))}"


def _list_ports(as_json: bool) -> int:
    ports = {stable_name(port.device): port.description for port in sorted(comports())}
    if as_json:
        print_json([{"port": name, "description": description} for name, description in ports.items()])
        return 0
    for name, description in ports.items():
        print(printable(name if description == "n/a" else f"{name}  {description}"))
    advice = (
        "scan one with --port"
        if ports
        else "no serial port found: plug the adapter in, or use --port tcp://host:port"
    )
    print(advice, file=sys.stderr)
    return 0
