"""A unit's history, thinned to what a screen can draw.

The range is cut into equal *spans*, and each keeps its lowest and highest values, so that no peak is lost.
"""

import itertools
import math
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field

from acbridge.dialects.vocabulary import is_active
from acbridge.store.history import EVERY, SIMULATED
from acbridge.store.history_blocks import Row
from acbridge.store.history_query import Query, Snapshot

SPANS = 720
ROOM, TARGET = "return_temperature", "target_temperature"
_POINTS = ("time", ROOM, TARGET, "compressor", "cooling", EVERY, SIMULATED)
_MOST_NAMES = 4


@dataclass
class _Stretches:
    """Stretches of time, in order. Those less than a span apart are joined, which bounds their number."""

    step: int
    found: list[tuple[int, int, dict[str, None]]] = field(default_factory=list)

    def add(self, start: int, end: int, names: Iterable[str] = ()) -> None:
        named: dict[str, None] = {}
        if self.found and start - self.found[-1][1] < self.step:
            start, _, named = self.found.pop()
        self.found.append((start, end, named | dict.fromkeys(names)))

    def as_json(self) -> list[list[object]]:
        return [[start, end, *list(names)[:_MOST_NAMES]] for start, end, names in self.found]


def chart(history: Snapshot, query: Query, active: Collection[str], every: float) -> dict[str, object]:
    """Blocks. `active` are the unit's alarms at present. Times are milliseconds since 1970."""
    step = max(math.ceil((query.end - query.start + 1) / SPANS), 1)
    spans, gaps = [], _Stretches(step)
    simulated_until, last, slack = None, query.start, 1500 * every
    hottest: Row | None = None
    rows = history.rows(query._replace(points=_POINTS))
    for _, group in itertools.groupby(rows, lambda row: (row["time"] - query.start) // step):
        span = _Span()
        for row in group:
            own_slack = 1500 * (row.get(EVERY) or every)
            if row["time"] - last > max(slack, own_slack):
                gaps.add(last, row["time"])
            last, slack = row["time"], own_slack
            simulated_until = last if row.get(SIMULATED) else simulated_until
            span.add(row)
            if row.get(ROOM) is not None and (hottest is None or row[ROOM] > hottest[ROOM]):
                hottest = row
        spans.append(span.as_json())
    if query.end - last > slack:
        gaps.add(last, query.end)
    return {
        "from": query.start,
        "to": query.end,
        "step": step,
        "columns": [
            "first",
            "last",
            "room_low",
            "room_high",
            "target_low",
            "target_high",
            "compressor_share",
        ],
        "spans": spans,
        "hottest_at": hottest and hottest["time"],
        "gaps": gaps.as_json(),
        "alarms": _alarms(history, query, active, step).as_json(),
        "simulated_until": simulated_until,
    }


class _Span:
    def __init__(self) -> None:
        self._first = self._last = None
        self._extremes: dict[str, tuple[float, float]] = {}
        self._running = self._known = 0

    def add(self, row: Row) -> None:
        self._first, self._last = self._first or row["time"], row["time"]
        for name in (ROOM, TARGET):
            if (value := row.get(name)) is not None:
                low, high = self._extremes.get(name) or (value, value)
                self._extremes[name] = value if value < low else low, value if value > high else high
        if (running := row.get("compressor", row.get("cooling"))) is not None:
            self._running, self._known = self._running + running, self._known + 1

    def as_json(self) -> list[object]:
        room, target = (self._extremes.get(name, (None, None)) for name in (ROOM, TARGET))
        share = round(self._running / self._known, 2) if self._known else None
        return [self._first, self._last, *room, *target, share]


def _alarms(history: Snapshot, query: Query, active: Collection[str], step: int) -> _Stretches:
    """When any alarm stood. They come from the events, which miss none that was over between two rows."""

    def changes(end: int) -> Iterable[Row]:
        return (event for event in history.events(query._replace(end=end)) if event.get("type") == "alarm")

    stood: dict[str, bool] = {}
    for event in changes(1 << 62):
        stood.setdefault(event["point"], is_active(event["previous"]))
    standing = {point: True for point in (*active, *stood) if stood.get(point, True)}
    stretches, since = _Stretches(step), query.start
    for event in changes(query.end):
        if standing:
            stretches.add(since, event["time"], standing)
        since = event["time"]
        if is_active(event["state"]):
            standing[event["point"]] = True
        else:
            standing.pop(event["point"], None)
    if standing:
        stretches.add(since, query.end, standing)
    return stretches
