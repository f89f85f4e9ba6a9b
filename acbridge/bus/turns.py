"""Whose turn it is. A *turn* is the use of the wire for one exchange of one job."""

import enum
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from acbridge.bus.job import Job
from acbridge.bus.waiting import Waiting
from acbridge.monotonic import now
from acbridge.units.reader import Reader
from acbridge.wire.wire import Wire

_REVISIT_SHARE = 0.035
"""Of a full bus, the units that do not answer get this share."""
_SELDOM_SPACING = 0.7
"""On a full bus, settings and the like are read this far apart, or a run of them would delay the alarms."""
_COMMANDS_ALONE = 2.0
"""After this long with commands only, one poll goes between each two of them."""


class Rank(enum.IntEnum):
    """Of the jobs that are ready, the first in this order has the turn. A get ranks as a command."""

    RUNNING_COMMAND = enum.auto()
    COMMAND = enum.auto()
    REVISIT = enum.auto()
    POLL = enum.auto()
    COMMAND_THAT_GIVES_WAY = enum.auto()
    REVISIT_BEYOND_ITS_SHARE = enum.auto()


class Turn(NamedTuple):
    at: float
    rank: Rank
    waiting_since: float
    job: Job


class Turns:
    def __init__(self, readers: Iterable[Reader], waiting: Waiting, wire: Wire) -> None:
        self._polls = {reader: Job(reader, reader.poll(self._seldom_may_go)) for reader in readers}
        self._waiting, self._wire = waiting, wire
        self._revisit_share_at = self._seldom_at = now()
        self._poll_is_owed = False

    def next(self, time: float) -> Turn:
        """The earliest turn; of those that could be taken now, the best rank, then the longest wait."""
        candidates = [*self._commands(time), *self._polls_and_revisits(time)]
        return min(candidates, key=lambda turn: (turn.at, turn.rank, turn.waiting_since))

    def taken(self, job: Job, began: float) -> None:
        reader, time = job.reader, now()
        if job is not self._polls[reader]:
            if job.done:
                self._waiting.remove(job)
                self._poll_is_owed = bool(self._waiting) and time - self._waiting.since > _COMMANDS_ALONE
            return
        self._poll_is_owed = False
        if job.done:
            self._polls[reader] = Job(reader, reader.poll(self._seldom_may_go))
            if reader.failures and not reader.unit.online:
                self._revisit_share_at = began + (time - began) / _REVISIT_SHARE

    def _seldom_may_go(self) -> bool:
        if may_go := now() >= self._seldom_at:
            self._seldom_at = now() + _SELDOM_SPACING
        return may_go

    def _commands(self, time: float) -> Iterator[Turn]:
        waiting_rank = Rank.COMMAND_THAT_GIVES_WAY if self._poll_is_owed else Rank.COMMAND
        for job in self._waiting.first_of_each_unit():
            at = self._ready_at(job, time)
            if job.paused:  # it waits for a slow unit, and must delay no alarm: so it queues like a poll
                yield Turn(at, Rank.POLL, job.not_before, job)
            else:
                yield Turn(at, Rank.RUNNING_COMMAND if job.started else waiting_rank, 0, job)

    def _polls_and_revisits(self, time: float) -> Iterator[Turn]:
        revisit_rank = Rank.REVISIT if time >= self._revisit_share_at else Rank.REVISIT_BEYOND_ITS_SHARE
        for reader, job in self._polls.items():
            due = reader.due
            rank = revisit_rank if reader.is_missing and not job.started else Rank.POLL
            # On a full bus the units take turns, so that each one's alarms are looked at evenly.
            since = due if job.started else max(due, reader.schedule.looked_at)
            yield Turn(self._ready_at(job, max(time, due)), rank, since, job)

    def _ready_at(self, job: Job, earliest: float) -> float:
        return max(earliest, job.not_before, self._wire.free_at(job.address))
