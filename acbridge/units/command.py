"""A *command* asks one unit to take some values. It gets exactly one *result*."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from acbridge.dialects.vocabulary import Value
from acbridge.text import timestamp

CommandId = str | int | float | None


class Stop(Exception):
    """Ends a command early, with the status and the error code of its result."""

    def __init__(self, status: str, code: str, message: str) -> None:
        super().__init__(message)
        self.status, self.code = status, code


class Rejection(Stop):
    def __init__(self, code: str, message: str) -> None:
        super().__init__("rejected", code, message)


class Result(NamedTuple):
    id: CommandId
    time: float
    status: str
    requested: Mapping[str, object]
    values: Mapping[str, Value]
    code: str | None
    message: str | None

    def as_json(self) -> dict[str, object]:
        return {
            "id": self.id,
            "time": timestamp(self.time),
            "status": self.status,
            "requested": {k: "********" if "password" in k.lower() else v for k, v in self.requested.items()},
            "values": self.values,
            "error": {"code": self.code, "message": self.message} if self.code else None,
        }


@dataclass(eq=False)
class Command:
    requested: Mapping[str, object]
    on_result: Callable[[Result], None] = lambda _: None
    id: CommandId = None
    expires: float | None = None
    """By the wall clock, as the sender gave it."""
    dial: bool = False
    """From a dial or a slider: its numbers are rounded, and a later one may take its place."""
    rejection: Rejection | None = None
    """For a payload that could be read only in part. Its result still carries its id."""
    broadcast_with: "list[Command]" = field(default_factory=list)
    """The commands, this one among them, that one broadcast frame serves."""
    wrote: bool = False
    values: dict[str, Value] = field(default_factory=dict)
    result: Result | None = None
    repeats: list["Command"] = field(default_factory=list)

    def note_write(self, broadcast: bool) -> None:
        """Called as a write goes onto the wire. From then on the command cannot be rejected."""
        for command in self.broadcast_with if broadcast else [self]:
            command.wrote = True

    def finish(self, status: str, code: str | None = None, message: str | None = None) -> None:
        if self.result is None:
            self.result = Result(self.id, time.time(), status, self.requested, self.values, code, message)
            for command in (self, *self.repeats):
                command.on_result(self.result)

    def reject(self, code: str, message: str) -> None:
        self.finish("rejected", code, message)

    def abandon(self, stopping: bool, message: str) -> None:
        if self.wrote:
            self.finish("unverified", "shutting_down" if stopping else "no_reply", message)
        else:
            self.reject("shutting_down" if stopping else "unit_offline", message)
