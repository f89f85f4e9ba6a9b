"""Plain tables for a terminal. Every cell is text, never markup or an escape sequence."""

from collections.abc import Iterable, Sequence

from rich.console import Console
from rich.table import Table
from rich.text import Text

from acbridge.text import printable


def cell(value: object, style: str = "") -> Text:
    return value if isinstance(value, Text) else Text(printable(str(value)), style)


def worded(value: object, unit: str | None = None) -> str:
    if value is None or isinstance(value, bool):
        return {None: "-", True: "on", False: "off"}[value]
    return f"{value} {unit}" if unit else str(value)


def table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> Table:
    grid = Table(box=None, pad_edge=False, show_header=any(headings))
    for heading in headings:
        grid.add_column(cell(heading), overflow="fold")
    for row in rows:
        grid.add_row(*map(cell, row))
    return grid


def console() -> Console:
    return Console(markup=False, highlight=False, emoji=False)
