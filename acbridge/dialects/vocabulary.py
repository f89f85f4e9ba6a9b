"""A *point* is one named value of a unit. Its type, unit and labels are the same in every dialect."""

import re
from functools import cache
from pathlib import Path
from typing import Annotated, NamedTuple

from pydantic import AfterValidator

from acbridge.files.reading import YamlFile
from acbridge.files.scalars import Boolean, Range, one_of, quoted
from acbridge.files.validation import Section

GROUPS = ("analog", "switch", "alarm", "settings", "info", "clock")
Value = bool | int | float | str | None
Values = dict[str, dict[str, Value]]
"""By group, then by point."""

_NAMES_IN_USE = ("time", "active", "id", "expires", "reserved", "count", "echo")


def _point_name(name: str) -> str:
    if not re.fullmatch("[a-z][a-z0-9_]{0,47}", name) or name in _NAMES_IN_USE:
        raise ValueError(f"{quoted(name)} cannot name a point; use a-z, digits and _, like coil_pressure")
    return name


Group = Annotated[str, one_of(*GROUPS)]


class Kind(Section):
    type: Annotated[str, one_of("number", "boolean", "choice", "alarm", "text", "action")] = "number"
    unit: str | None = None
    scaled: Boolean = False
    signed: Boolean = False
    physical: Range | None = None
    range: Range | None = None
    device_class: str | None = None
    state_class: str = "measurement"


class Meaning(Section):
    kind: str
    en: str | None = None
    zh: str | None = None
    rare: Boolean = False
    at_most: str | None = None


Meanings = dict[Group, dict[Annotated[str, AfterValidator(_point_name)], Meaning]]


class Vocabulary(Section):
    kinds: dict[str, Kind]
    added: list[str]
    points: Meanings


class Point(NamedTuple):
    group: str
    name: str
    kind: Kind
    meaning: Meaning

    def label(self, language: str) -> str:
        english = self.meaning.en or self.name.replace("_", " ").capitalize()
        return (self.meaning.zh if language == "zh" else None) or english


@cache
def vocabulary() -> Vocabulary:
    return Vocabulary.model_validate(YamlFile(Path(__file__).with_name("vocabulary.yaml")).data)


def standard_point(group: str, name: str) -> Point:
    meaning = vocabulary().points[group][name]
    return Point(group, name, vocabulary().kinds[meaning.kind], meaning)


def is_active(state: object) -> bool:
    return state is not None and state != "ok"
