import argparse
import codecs
import os
import re
import sys
from collections.abc import Iterator
from pathlib import Path

from acbridge.cli.common import Failed, add_config, option
from acbridge.config.load import Site, load
from acbridge.dialects.profile import Profile
from acbridge.files.scalars import quoted
from acbridge.store.history_blocks import DAY
from acbridge.store.history_file import HistoryError, HistoryFile, beside
from acbridge.store.history_formats import as_csv, as_json
from acbridge.store.history_query import EVENT_COLUMNS, Snapshot, milliseconds_now, to_query, to_time
from acbridge.text import printable, suggestion
from acbridge.units.unit import main_id

EXAMPLE = """\
  acbridge history -c site.yaml ac1 --since 7d > ac1.csv
  acbridge history -c site.yaml ac1 --since 2h --points return_temperature,compressor
  acbridge history -c site.yaml ac1 --events"""
SERVICE_CONFIG_DIR, SERVICE_STATE_DIR = Path("/etc/acbridge"), Path("/var/lib/acbridge")
_UNITS = {"s": 1000, "m": 60_000, "h": 3_600_000, "d": DAY, "w": 7 * DAY}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_config(parser)
    parser.add_argument("unit", metavar="UNIT", help="the unit's id")
    since = "how far back, like 90m, 24h or 7d, or an RFC 3339 time; 24h"
    parser.add_argument("--since", type=option(_to_start), default="24h", help=since)
    which = parser.add_mutually_exclusive_group()
    which.add_argument("--points", metavar="A,B", help="only these columns")
    which.add_argument("--events", action="store_true", help="the events instead of the readings")
    parser.add_argument("--json", action="store_true", help="the history document instead of CSV")


def _to_start(text: str) -> int:
    if match := re.fullmatch(r"([0-9]{1,9}(?:\.[0-9]{1,9})?) ?([smhdw])", text.strip().lower()):
        return milliseconds_now() - round(float(match[1]) * _UNITS[match[2]])
    try:
        return to_time("since", text)
    except ValueError:
        raise ValueError(f"{quoted(text)} is neither like 24h or 7d, nor like 2026-03-01T08:00:00Z") from None


def run(options: argparse.Namespace) -> int:
    site = load(options.config)
    try:
        query = to_query(options.unit, _profile(site, options.unit), None, None, options.points)
    except ValueError as error:
        raise Failed(f"--{error}", 2) from None
    query, path = query._replace(start=options.since), _find(site, options.config)
    history = Snapshot(HistoryFile(path), site.config.history.days)
    points, rows = (
        (EVENT_COLUMNS, history.events(query)) if options.events else (query.points, history.rows(query))
    )
    try:
        _print((as_json if options.json else as_csv)(points, rows))
    except HistoryError as error:
        fix = "; run this with sudo" if _is_forbidden(path) else ""
        raise Failed(f"{path} cannot be read: {error}{fix}") from None
    if options.json:
        print()
    if not history.days:
        print("no history is kept, as history.days is 0", file=sys.stderr)
    elif not path.exists():
        fix = "if the daemon keeps its state elsewhere, set state_dir or STATE_DIRECTORY"
        print(printable(f"there is no history yet in {path}; {fix}"), file=sys.stderr)
    return 0


def _find(site: Site, config: Path) -> Path:
    """systemd tells the service its folder, and tells nobody else."""
    own = beside(site.database)
    if site.config.state_dir or os.environ.get("STATE_DIRECTORY"):
        return own
    installed = SERVICE_STATE_DIR / own.name
    is_the_services = config.absolute().parent.resolve() == SERVICE_CONFIG_DIR.resolve()
    places = (installed, own) if is_the_services else (own, installed)
    return next((path for path in places if _is_forbidden(path) or path.exists()), places[0])


def _is_forbidden(path: Path) -> bool:
    try:
        path.open("rb").close()
    except OSError as error:
        return isinstance(error, PermissionError)
    return False


def _profile(site: Site, unit_id: str) -> Profile:
    profiles = {unit.id: unit.profile for bus in site.buses for unit in bus.units}
    if unit_id in profiles:
        return profiles[unit_id]
    if (main := profiles.get(main_id(unit_id))) and main.spec.submodules:
        return main.submodule
    raise Failed(f"there is no unit {quoted(unit_id)}; {suggestion(unit_id, profiles)}", 2)


def _print(pieces: Iterator[bytes]) -> None:
    for piece in pieces:
        sys.stdout.buffer.write(piece.removeprefix(codecs.BOM_UTF8) if sys.stdout.isatty() else piece)
    sys.stdout.buffer.flush()
