"""A mistake in a file, with its place."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from acbridge.text import printable

Place = tuple[str | int, ...]
_MOST_SHOWN = 200


class Problem(NamedTuple):
    file: Path
    line: int | None
    place: Place
    message: str

    def __str__(self) -> str:
        key = "".join(f"[{part}]" if isinstance(part, int) else f".{part[:40]}" for part in self.place)
        where = f"{self.file}:{self.line}" if self.line else str(self.file)
        return printable(": ".join(filter(None, (where, key.removeprefix("."), self.message))))


class FileError(Exception):
    """Everything that is wrong with a file, in the order of its lines."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = sorted(dict.fromkeys(problems), key=lambda p: (str(p.file), p.line or 0))
        lines = [str(problem) for problem in self.problems[:_MOST_SHOWN]]
        if len(self.problems) > _MOST_SHOWN:
            lines.append(f"and {len(self.problems) - _MOST_SHOWN} more")
        super().__init__("\n".join(lines))
