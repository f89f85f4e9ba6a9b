"""What people read for a value, a link problem or a result, in English and Chinese."""

from functools import cache
from pathlib import Path

from acbridge.dialects.vocabulary import Point
from acbridge.files.reading import YamlFile

Table = dict[str, dict[str, str]]
"""By the value as it is published, then by language."""


@cache
def tables() -> dict[str, Table]:
    """Among them `availability`, `problem`, `status` and `error`."""
    return dict(YamlFile(Path(__file__).with_name("words.yaml")).data)


def tables_of(point: Point) -> list[str]:
    """The tables that word a point's values. The first that has a value wins."""
    own = [] if point.kind.type == "alarm" else [point.name]
    return [name for name in dict.fromkeys([*own, point.meaning.kind, point.kind.type]) if name in tables()]


def word(point: Point, value: str | bool, language: str) -> str:
    """A value that has no word, such as `unknown_1F` or a user profile's own, stays as it is."""
    key = str(value).lower() if isinstance(value, bool) else value
    return next((tables()[name][key][language] for name in tables_of(point) if key in tables()[name]), key)
