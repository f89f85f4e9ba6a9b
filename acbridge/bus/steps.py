"""Work on a bus is written as generators, so that one task can interleave it exchange by exchange.

A generator yields an Ask and is sent its outcome, or yields a Pause, during which others use the line.
"""

import asyncio
import enum
from collections.abc import Generator
from typing import Any, NamedTuple, TypeVar

from acbridge.protocol.messages import Reply, Request


class Ask(NamedTuple):
    address: int
    version: int
    request: Request
    write: bool = False


class Pause(NamedTuple):
    seconds: float


class Cause(enum.Enum):
    SILENT = enum.auto()
    GARBLED = enum.auto()
    CONTESTED = enum.auto()
    REFUSED = enum.auto()
    LACKING = enum.auto()
    MISFIT = enum.auto()
    OTHER_MODULE = enum.auto()


_PROBLEMS = {Cause.GARBLED: "bad_frames", Cause.CONTESTED: "other_master", Cause.MISFIT: "dialect_mismatch"}


class Failure(NamedTuple):
    cause: Cause
    hint: str

    @property
    def problem(self) -> str:
        return _PROBLEMS.get(self.cause, "no_reply")


Outcome = Reply | Failure
T = TypeVar("T")
Steps = Generator[Ask | Pause, Any, T]


def now() -> float:
    """The monotonic clock that all schedules use."""
    return asyncio.get_running_loop().time()


class Job:
    """A generator, and the exchange that it waits for."""

    def __init__(self, steps: Steps[None]) -> None:
        self._steps = steps
        self.ask: Ask | None = None
        self.not_before = 0.0
        self.started = self.done = False

    def advance(self, outcome: Outcome | None = None) -> None:
        self.ask, self.started = None, True
        try:
            step = self._steps.send(outcome)
        except StopIteration:
            self.done = True
            return
        if isinstance(step, Ask):
            self.ask = step
        else:
            self.not_before = now() + step.seconds
