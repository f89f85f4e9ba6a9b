import argparse
import asyncio
import math
import sys
import textwrap
from collections.abc import Iterator, Sequence
from pathlib import Path

from acbridge.cli.common import Failed, print_json, stop_signal
from acbridge.cli.new_files import check_free, write_new
from acbridge.cli.port_options import add_port_options, site_from
from acbridge.commissioning.draft import draft, likenesses
from acbridge.commissioning.probe import READS, NoAnswer, Prober, Record, encoded, spelled
from acbridge.commissioning.scan import LIKELIEST_RATES
from acbridge.commissioning.words import OUTLINES, parts_of
from acbridge.dialects import identity, naming
from acbridge.dialects.catalog import Catalog
from acbridge.dialects.codecs import DateTime
from acbridge.protocol.messages import Reply, Request, hex_value, rtn_name, version_text
from acbridge.text import printable
from acbridge.wire.outcome import OTHER_MASTER, Outcome
from acbridge.wire.port import PortError, server_address

EXAMPLE = "  acbridge probe --port /dev/ttyUSB0 --address 1 --output unit.txt --draft profiles/mine.yaml"
_USUAL_VERSION = 0x20


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", required=True, help="a device, tcp://host:port or listen://host:port")
    parser.add_argument("--address", required=True, metavar="N", help="0-254; acbridge scan finds it")
    parser.add_argument("--baudrate", metavar="BAUD", help="without it, the usual rates are tried")
    parser.add_argument("--version", metavar="VER", help="for a unit that is silent to any other VER")
    parser.add_argument(
        "--output", type=Path, metavar="FILE", help="save the capture, for decode and simulate"
    )
    parser.add_argument(
        "--draft", type=Path, metavar="FILE", help="save the draft profile, and do not print it"
    )
    parser.add_argument("--json", action="store_true", help="print JSON")
    add_port_options(parser)


def run(options: argparse.Namespace) -> int:
    site = site_from(options, dialect="daikin")
    spec, unit = site.buses[0], site.buses[0].units[0]
    for path in filter(None, (options.output, options.draft)):
        check_free(path)
    if options.draft and options.draft == options.output:
        raise Failed("--output and --draft need a file each", 2)
    prober = Prober(spec, unit.address, _USUAL_VERSION if unit.version is None else unit.version)
    if sys.stderr.isatty():
        prober.on_progress = lambda doing: print(f"{doing}\x1b[K", end="\r", file=sys.stderr, flush=True)
    fixed = options.baudrate or server_address(spec.port)
    trouble = asyncio.run(_probe(prober, [spec.baudrate] if fixed else LIKELIEST_RATES))
    prober.on_progress("")
    record = prober.record
    if not record.outcomes:
        raise Failed(str(trouble))
    profile = draft(site.catalog, record)
    if options.json:
        print_json(_as_json(site.catalog, record, profile))
    else:
        print("\n".join(map(printable, _report(site.catalog, record, spec.timeout))))
        if profile and not options.draft:
            print(f"\n{profile}", end="")
    for path, text, name in (
        (options.output, record.capture(), "capture"),
        (options.draft, profile, "draft"),
    ):
        if path and text:
            write_new(path, text)
            print(printable(f"the {name} is in {path}"), file=sys.stderr)
    if trouble or not profile:
        raise Failed(trouble or "no reply holds values, so there is no draft")
    return 0


async def _probe(prober: Prober, rates: Sequence[int]) -> str | None:
    """Why it did not finish, if it did not."""
    work, stop = asyncio.create_task(prober.run(rates)), asyncio.create_task(stop_signal().wait())
    await asyncio.wait([work, stop], return_when=asyncio.FIRST_COMPLETED)
    work.cancel()
    try:
        await work
    except asyncio.CancelledError:
        return "stopped before every read was asked"
    except PortError as error:
        return str(error)
    except NoAnswer as error:
        tried = ", ".join(map(str, rates))
        return f"address {prober.record.address} does not answer at {tried} baud; try acbridge scan\n{error}"
    return None


def _report(catalog: Catalog, record: Record, timeout: float) -> Iterator[str]:
    yield f"address {record.address} at {record.baudrate} baud, VER {version_text(record.version)}"
    for request, outcome in record.outcomes.items():
        yield f"{request} {READS[request.command]}: {_summary(outcome)}"
        if isinstance(outcome, Reply) and request in record.replies:
            yield f"  {spelled(encoded(outcome))}"
            yield from (f"  {line}" for line in _contents(request, outcome.data))
    yield ""
    if found := naming.likely(catalog, record.replies, record.version):
        names = (p.name + (f" with scale: {p.scale}" if p.scale else "") for p in found)
        yield f"it fits {' or '.join(names)}: see with acbridge read if those values are right"
    yield "the dialects, nearest first:"
    for profile, _, objection, doubtful in likenesses(catalog, record.replies):
        doubt = (
            f", but the temperatures in {' and '.join(map(str, doubtful))} are unlikely" if doubtful else ""
        )
        yield f"  {profile.name:<10} {objection or f'fits{doubt}'}"
    if record.slowest > timeout:
        yield f"it is slow: give its bus timeout: {math.ceil(record.slowest * 15) / 10}"
    if record.crowded:
        yield OTHER_MASTER


def _summary(outcome: Outcome) -> str:
    if not isinstance(outcome, Reply):
        return "no reply" if outcome.problem == "no_reply" else outcome.hint
    if outcome.code:
        return f"refused with RTN {outcome.code:02X} ({rtn_name(outcome.code)})"
    return f"{len(outcome.data)} characters" if outcome.data else "an empty reply"


def _contents(request: Request, data: str) -> list[str]:
    if request.command == "51":
        return [
            ", ".join(
                f"{key} {value}"
                for key, value in identity.decode(data, "standard").items()
                if value and key != "firmware"
            )
        ]
    if request.command not in OUTLINES:
        return [str(time)] if (time := DateTime(14).decode(data)) else []
    labels, number = [], 0
    for role, text in parts_of(request.command, data):
        number += role == "word"
        value = hex_value(text) if role != "spare" and text != "2020" else None
        label = {"word": str(number), "count": "P"}.get(role, role)
        labels.append(f"{label}={text.replace(' ', '_')}" + (f"({value})" if value and value > 9 else ""))
    return textwrap.wrap("  ".join(labels), 100, break_on_hyphens=False)


def _as_json(catalog: Catalog, record: Record, profile: str | None) -> dict[str, object]:
    reads = []
    for request, outcome in record.outcomes.items():
        data = record.replies.get(request)
        parts = parts_of(request.command, data) if data and request.command in OUTLINES else []
        reads.append(
            {
                "cid2": request.command,
                "outcome": _summary(outcome),
                "info": data,
                "words": [part.text for part in parts if part.role == "word"],
            }
        )
    dialects = [
        {"dialect": likeness.profile.name, "objection": likeness.objection}
        for likeness in likenesses(catalog, record.replies)
    ]
    unit = {"address": record.address, "baudrate": record.baudrate, "version": version_text(record.version)}
    return {**unit, "reads": reads, "dialects": dialects, "draft": profile}
