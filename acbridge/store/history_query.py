"""A *query* names a unit, a time range and points. The command line, MQTT and the routes all use it."""

import contextlib
import heapq
import itertools
import json
import re
import time
from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import NamedTuple

from acbridge.dialects.profile import Profile
from acbridge.files.scalars import quoted
from acbridge.store.history_blocks import DAY, Row
from acbridge.store.history_file import HistoryFile, KeptEvent
from acbridge.text import suggestion

EVENT_COLUMNS = ("time", "type", "point", "state", "previous", "seq", "id")


class Query(NamedTuple):
    unit: str
    start: int
    end: int
    points: Sequence[str]
    """`time` is the first."""


def milliseconds_now() -> int:
    return round(time.time() * 1000)


def kept_points(profile: Profile) -> dict[str, tuple[str, str]]:
    """The history's columns after `time`, each with its group and point."""
    columns: dict[str, tuple[str, str]] = {}
    for group in ("analog", "switch"):
        for name in profile.points.get(group, ()):
            columns[f"{group}_{name}" if name in columns else name] = group, name
    if "target_temperature" in profile.points.get("settings", ()):
        columns["target_temperature"] = "settings", "target_temperature"
    return columns


def to_time(name: str, text: object) -> int:
    with contextlib.suppress(ValueError, OverflowError):
        if isinstance(text, str) and len(text) < 64:
            # A + that was not escaped in an address arrives as a space.
            moment = datetime.fromisoformat(
                re.sub(r"(:[\d.]+) (\d\d:?\d\d)$", r"\1+\2", text.strip().upper())
            )
            if moment.tzinfo:
                return round(moment.timestamp() * 1000)
    raise ValueError(
        f"{name}: {quoted(text)} is not an RFC 3339 time with its zone, like 2026-03-01T08:00:00Z"
    )


def to_query(unit: str, profile: Profile, start: object, end: object, points: object) -> Query:
    """From what a client sent, in which None or nothing is the default. A ValueError names what is wrong."""
    last = milliseconds_now() if end in (None, "") else to_time("to", end)
    first = last - DAY if start in (None, "") else to_time("from", start)
    if first > last:
        raise ValueError(f"from: {quoted(start)} is later than to" + ("" if end else ", which is now"))
    if isinstance(points, str):
        points = [name.strip() for name in points.split(",") if name.strip()]
    if points is not None and not isinstance(points, list):
        raise ValueError('points: give a list of names, like ["return_temperature"]')
    known = kept_points(profile)
    for name in points or ():
        if name != "time" and (not isinstance(name, str) or name not in known):
            raise ValueError(
                f"points: {quoted(name)} is not kept for this unit; {suggestion(str(name), known)}"
            )
    return Query(unit, first, last, list(dict.fromkeys(["time", *(points or known)])))


class Snapshot(NamedTuple):
    """The history at one moment: the file, and what is not yet written to it. Its methods block."""

    file: HistoryFile
    days: float
    unwritten_rows: Sequence[tuple[str, Row]] = ()
    unwritten_events: Sequence[KeptEvent] = ()

    def rows(self, query: Query) -> Iterator[Row]:
        start, end = max(query.start, self._oldest()), query.end
        unwritten = [r for unit, r in self.unwritten_rows if unit == query.unit and start <= r["time"] <= end]
        overlap, names = min(map(_time, unwritten), default=end + 1), set(query.points)
        yield from self.file.rows(query.unit, start, overlap - 1, names)
        written = self.file.rows(query.unit, overlap, end, names)
        both = heapq.merge(written, sorted(unwritten, key=_time), key=_time)
        # A row that was written since the snapshot is in both.
        yield from (next(same) for _, same in itertools.groupby(both, _time))

    def events(self, query: Query) -> Iterator[Row]:
        start, end = max(query.start, self._oldest()), query.end
        unwritten = {
            e.id: e for e in self.unwritten_events if e.unit == query.unit and start <= e.time <= end
        }
        written = (event for event in self.file.events(query.unit, start, end) if event.id not in unwritten)
        for event in itertools.chain(written, unwritten.values()):
            yield from (document | {"time": event.time} for document in _documents([event]))

    def latest_events(self, unit: str | None, most: int) -> list[Row]:
        """As on MQTT, with `unit`; newest first."""
        unwritten = [event for event in reversed(self.unwritten_events) if unit in (None, event.unit)]
        both = {event.id: event for event in unwritten + self.file.latest_events(unit, self._oldest(), most)}
        return list(_documents(list(both.values())[:most]))

    def _oldest(self) -> int:
        """The file is pruned by whole days, and may hold more than was asked for."""
        return milliseconds_now() - round(self.days * DAY) if self.days else 1 << 62


def _time(row: Row) -> int:
    return int(row["time"])


def _documents(events: Sequence[KeptEvent]) -> Iterator[Row]:
    for event in events:
        with contextlib.suppress(ValueError, TypeError):  # spoilt on the disk
            yield json.loads(event.payload) | {"unit": event.unit}
