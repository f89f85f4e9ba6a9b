"""A *block* is up to 60 consecutive rows of one unit, a column a line, compressed.

Neighbours in a column are much alike, so a row takes little room; and a query parses only its own columns.
"""

import itertools
import json
import zlib
from collections.abc import Container, Iterator, Sequence
from typing import Any

from acbridge.text import to_json

DAY = 86_400_000
"""The history counts time in milliseconds since 1970."""
FULL = 60
Row = dict[str, Any]
"""`time`, and the values by point."""


def pack(rows: Sequence[Row]) -> bytes:
    names = dict.fromkeys(itertools.chain.from_iterable(rows))
    lines = (name.encode() + b" " + to_json([row.get(name) for row in rows]) for name in names)
    return zlib.compress(b"\n".join(lines))


def unpack(block: bytes, wanted: Container[str] | None = None) -> list[Row]:
    """A block that fails its checksum has no rows: a gap is better than a wrong value."""
    try:
        lines = [line.partition(" ") for line in zlib.decompress(block).decode().split("\n")]
        columns = {name: json.loads(values) for name, _, values in lines if wanted is None or name in wanted}
    except (zlib.error, ValueError, TypeError):
        return []
    return [dict(zip(columns, values, strict=True)) for values in zip(*columns.values(), strict=True)]


def merged(old: Sequence[Row], new: Sequence[Row]) -> list[Row]:
    """In order. Where a clock that was set back repeats a time, the new row goes a millisecond later."""
    by_time = {row["time"]: row for row in old}
    for row in new:
        time = next(time for time in itertools.count(row["time"]) if time not in by_time)
        by_time[time] = row | {"time": time}
    return [by_time[time] for time in sorted(by_time)]


def split(rows: Sequence[Row]) -> Iterator[list[Row]]:
    """Into blocks. None crosses midnight in UTC, so that a day can be dropped whole."""
    for _, group in itertools.groupby(rows, lambda row: row["time"] // DAY):
        day = list(group)
        yield from (day[start : start + FULL] for start in range(0, len(day), FULL))
