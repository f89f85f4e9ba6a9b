"""Reads YAML with every scalar as text, within limits, and remembers each key's line.

YAML 1.1 would read 010 as 8 and `no` as false; here the model decides what a value is.
"""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

from acbridge.files.problems import FileError, Place, Problem
from acbridge.files.slips import LOOKALIKES, doubt_of_text
from acbridge.text import decode_file

MAX_BYTES = 1 << 20
MAX_DEPTH = 20
MAX_VALUES = 100_000

_MOST_WARNINGS = 50
_TOO_DEEP = f"nested deeper than the limit of {MAX_DEPTH} levels"
_NULLS = ("", "~", "null", "Null", "NULL")


class YamlFile:
    """A file's data, and the problems found in it so far."""

    def __init__(self, path: Path, data: object = None) -> None:
        """`data` stands in for the file, for values that come from the command line."""
        self.path = path
        self.problems: list[Problem] = []
        self.warnings: list[Problem] = []
        self._lines: dict[Place, int] = {}
        self._anchors: dict[str, tuple[Any, int, int]] = {}
        self._values = self._deepest = 0
        self._text = ""
        self._rows: list[str] = []
        self.data: Any = data
        if data is None:
            self._text = self._read()
            self._rows = self._text.split("\n")
            self.data = self._parse()

    def report(self, place: Place, message: str, shown: Place | None = None) -> None:
        self.problems.append(
            Problem(self.path, self._line_of(place), place if shown is None else shown, message)
        )

    def warn(self, place: Place, message: str) -> None:
        """For what is valid, and probably not what was meant."""
        if len(self.warnings) < _MOST_WARNINGS:
            self.warnings.append(Problem(self.path, self._line_of(place), place, message))

    def _line_of(self, place: Place) -> int:
        known = next((place[:n] for n in range(len(place), 0, -1) if place[:n] in self._lines), ())
        return self._lines.get(known, 1)

    def check(self) -> None:
        """Raise what has been reported, if anything has."""
        if self.problems:
            raise self._error()

    def _error(self, line: int | None = None, message: str = "") -> FileError:
        if message:
            self.problems.append(Problem(self.path, line, (), message))
        for number, text in enumerate(self._rows[:MAX_VALUES], 1):
            for pattern, fix in LOOKALIKES:
                if text and pattern.search(text, 0, 200):
                    self.problems.append(Problem(self.path, number, (), fix))
        # What was only doubtful may be the cause.
        return FileError(self.problems + [w._replace(message=f"warning: {w.message}") for w in self.warnings])

    def _read(self) -> str:
        try:
            with self.path.open("rb") as file:
                data = file.read(MAX_BYTES + 1)
            if len(data) > MAX_BYTES:
                raise self._error(None, "the file is over the limit of 1 MiB")
            return re.sub(r"\r+\n?", "\n", decode_file(data)).rstrip("\x1a")
        except OSError as error:
            raise self._error(None, f"cannot be read: {error.strerror}") from None
        except UnicodeDecodeError as error:
            line = data.count(b"\n", 0, error.start) + 1
            raise self._error(line, "the file is not UTF-8, UTF-16 or GBK; save it as UTF-8") from None

    def _parse(self) -> Any:
        events = yaml.parse(self._text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))
        data = None
        try:
            for event in events:
                if not isinstance(event, yaml.NodeEvent):
                    continue
                value = self._node(event, events, ())
                if data is not None and value is not None:
                    raise self._error(_line(event), "a second document starts here; remove the ---")
                data = value if data is None else data
        except yaml.MarkedYAMLError as error:
            # The library's own message quotes the line, which may hold a password.
            line = error.problem_mark.line + 1 if error.problem_mark else None
            if "nesting depth" in (error.problem or ""):  # libyaml looks ahead, and meets its own limit first
                raise self._error(line, _TOO_DEEP) from None
            opened = f" (see also line {error.context_mark.line + 1})" if error.context_mark else ""
            fix = "check indentation, quotes and brackets"
            raise self._error(line, f"not valid YAML: {error.problem}; {fix}{opened}") from None
        except yaml.YAMLError:
            control = re.search(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ufffe\uffff]", self._text)
            line = self._text.count("\n", 0, control.start()) + 1 if control else None
            raise self._error(line, "a control character; delete it") from None
        except (ValueError, OverflowError):  # the library lets these out, with no line
            message = "not valid YAML: a bad ! tag, % directive or \\U escape; put text in single quotes"
            raise self._error(None, message) from None
        return {} if data is None else data

    def _node(self, event: Any, events: Iterator[Any], place: Place) -> Any:
        before, outer_deepest = self._values, self._deepest
        self._deepest = len(place)
        self._values += 1
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise self._error(_line(event), "* starts an alias that has no anchor; put text in quotes")
            value, size, depth = self._anchors[event.anchor]
            self._values += size
            self._deepest += depth
        if self._deepest > MAX_DEPTH:
            raise self._error(_line(event), _TOO_DEEP)
        if self._values > MAX_VALUES:
            raise self._error(_line(event), f"over the limit of {MAX_VALUES:,} values, aliases expanded")
        if getattr(event, "tag", None) not in (None, "tag:yaml.org,2002:str"):
            self.report(place, "! starts a YAML tag, and none is supported; put text in quotes")
        if isinstance(event, yaml.ScalarEvent):
            value = None if not event.style and event.value in _NULLS else event.value
            self._values += len(event.value) // 100
            self._doubt(event, place)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = []
            while not isinstance(item := next(events), yaml.SequenceEndEvent):
                self._lines[*place, len(value)] = _line(item)
                value.append(self._node(item, events, (*place, len(value))))
        elif isinstance(event, yaml.MappingStartEvent):
            value = self._mapping(events, place)
        if event.anchor and not isinstance(event, yaml.AliasEvent):
            self._anchors[event.anchor] = value, self._values - before, self._deepest - len(place)
        self._deepest = max(self._deepest, outer_deepest)
        return value

    def _doubt(self, scalar: Any, place: Place) -> None:
        end = scalar.end_mark
        plain = place and not scalar.style and end.line < len(self._rows)
        if plain and (doubt := doubt_of_text(place[-1], scalar.value, self._rows[end.line], end.column)):
            self.warn(place, doubt)

    def _mapping(self, events: Iterator[Any], place: Place) -> dict[str, Any]:
        mapping: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        while not isinstance(event := next(events), yaml.MappingEndEvent):
            if not isinstance(event, yaml.ScalarEvent):
                raise self._error(_line(event), "a key must be a plain name; put text with braces in quotes")
            key = event.value
            first_line = self._lines.setdefault((*place, key), _line(event))
            value = self._node(next(events), events, (*place, key))
            sources = value if isinstance(value, list) else [value]
            if key == "<<" and all(isinstance(source, dict) for source in sources):
                for source in sources:
                    merged = source | merged
            elif key in mapping:
                message = f"duplicate key, first on line {first_line}; keep one"
                self.problems.append(Problem(self.path, _line(event), (*place, key), message))
            else:
                mapping[key] = value
        return merged | mapping


def _line(event: Any) -> int:
    return int(event.start_mark.line) + 1
