"""Rows as the history document, as CSV and as MQTT messages: piece by piece, so that none is held whole."""

import codecs
import csv
import io
import itertools
from collections.abc import Iterable, Iterator, Sequence

from acbridge.store.history_blocks import Row
from acbridge.text import printable, timestamp, to_json

LARGEST_MESSAGE = 4095
_ROWS_A_PIECE = 120


def as_json(points: Sequence[str], rows: Iterable[Row]) -> Iterator[bytes]:
    pieces = _pieces(points, rows)
    yield to_json({"points": points, "rows": next(pieces, [])}).removesuffix(b"]}")
    yield from (b"," + to_json(piece)[1:-1] for piece in pieces)
    yield b"]}"


def as_csv(points: Sequence[str], rows: Iterable[Row]) -> Iterator[bytes]:
    pieces = _pieces(points, rows)
    # Without the mark, a spreadsheet in a Chinese locale reads the file as GBK.
    yield codecs.BOM_UTF8 + _lines([points, *next(pieces, [])])
    yield from map(_lines, pieces)


def as_messages(
    points: Sequence[str], rows: Iterable[Row], id: object, largest: int = LARGEST_MESSAGE
) -> Iterator[bytes]:
    """Raises ValueError if even one row does not fit a message."""

    def message(rows: list[bytes], more: bool) -> bytes:
        head = to_json({"id": id, "more": more, "points": points, "rows": []})
        return head.removesuffix(b"]}") + b",".join(rows) + b"]}"

    room = left = largest - len(message([], False))
    if room < 0:
        raise ValueError("the id and the points' names do not fit a message; send a shorter id")
    waiting: list[bytes] = []
    for row in map(to_json, itertools.chain.from_iterable(_pieces(points, rows))):
        if len(row) > room:
            raise ValueError("points: one row of them does not fit a message; ask for fewer")
        if len(row) > left:
            yield message(waiting, True)
            waiting, left = [], room
        waiting.append(row)
        left -= len(row) + 1
    yield message(waiting, False)


def _pieces(points: Sequence[str], rows: Iterable[Row]) -> Iterator[list[list[object]]]:
    lists = ([timestamp(row["time"] / 1000), *map(row.get, points[1:])] for row in rows)
    while piece := list(itertools.islice(lists, _ROWS_A_PIECE)):
        yield piece


def _lines(rows: Iterable[Sequence[object]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(map(_cell, row) for row in rows)
    return text.getvalue().encode()


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, str):
        formula = value.lstrip().startswith(tuple("=+-@＝＋－＠"))
        return "'" * formula + printable(value)
    return value
