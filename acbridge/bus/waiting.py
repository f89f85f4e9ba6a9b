"""The commands and gets that wait for a bus. Each unit's run in the order received."""

import math
from collections.abc import Iterator, Sequence

from acbridge.bus.job import Job
from acbridge.monotonic import now
from acbridge.units.command import Command, Rejection
from acbridge.units.plan import reads_first
from acbridge.units.reader import Reader
from acbridge.units.validation import Wanted, validate
from acbridge.units.writer import Writer, check_online

MOST_WAITING = 32
_DIAL_SPACING = 1.0
"""A dial sends many values a second. Waiting this long between writes lets the later ones supersede."""


class Waiting:
    def __init__(self, ttl: float) -> None:
        self.since = now()
        """Since when there has always been something waiting."""
        self._ttl = ttl
        self._queues: dict[Reader, list[Job]] = {}
        self._dialled_at: dict[Reader, float] = {}
        self._latest: dict[Reader, tuple[Command, float]] = {}

    def __bool__(self) -> bool:
        return bool(self._queues)

    def first_of_each_unit(self) -> Iterator[Job]:
        return (queue[0] for queue in self._queues.values())

    def remove(self, job: Job) -> None:
        """The job's unit then goes behind the others."""
        if rest := [other for other in self._queues.pop(job.reader) if other is not job]:
            self._queues[job.reader] = rest

    def add_command(self, reader: Reader, command: Command) -> bool:
        """Whether it now waits. If not, it has its result, or shares that of the command that it repeats."""
        unit = reader.unit
        try:
            wanted = command.requested = validate(
                unit.profile, command.requested, unit.spec.permissions, command.dial
            )
            if self._is_repeat(reader, command):
                return False
            self._admit(reader, wanted)
            not_before = max(now(), self._make_way(reader, command)) if command.dial else now()
            if (
                sum(bool(job.command) and not job.started for job in self._queues.get(reader, ()))
                >= MOST_WAITING
            ):
                raise Rejection("busy", f"{MOST_WAITING} commands are waiting for this unit already")
        except Rejection as rejection:
            command.reject(rejection.code, str(rejection))
            return False
        self._latest[reader] = command, now()
        job = Job(reader, Writer(reader, command, wanted, self._deadline(not_before)).run(), command=command)
        job.not_before = not_before
        self._add(job)
        return True

    def add_for_all(self, commands: dict[Reader, Command], may_broadcast: bool) -> None:
        # One frame would overtake a unit's earlier commands, so there must be none.
        idle = not any(self._commands())
        all_wait = all([self.add_command(reader, command) for reader, command in commands.items()])  # noqa: C419
        together = list(commands.values())
        power_alone = all(
            c.requested.keys() == {"power"} or c.requested == {"hvac_mode": "off"} for c in together
        )
        if may_broadcast and idle and all_wait and power_alone:
            for command in together:
                command.broadcast_with = together

    def add_get(self, reader: Reader, groups: Sequence[str]) -> None:
        if not any(job.groups == groups and not job.started for job in self._queues.get(reader, ())):
            self._add(Job(reader, reader.get(groups), groups=groups))

    def abandon(self, stopping: bool, message: str) -> None:
        queues, self._queues = self._queues, {}
        for reader, queue in queues.items():
            for command in filter(None, (job.command for job in queue)):
                if command.wrote:  # the write may yet show, and a reload keeps the unit
                    reader.schedule.watch(reads_first(reader.unit.profile, command.requested))
                command.abandon(stopping, message)

    def _admit(self, reader: Reader, wanted: Wanted) -> None:
        """Raises a rejection if a valid command need not wait."""
        check_online(reader.unit)

    def _waited(self, since: float) -> float:
        """The time that counts against `command_ttl`."""
        return now() - since

    def _deadline(self, start: float) -> float:
        return start + self._ttl

    def _add(self, job: Job) -> None:
        if not self._queues:
            self.since = now()
        self._queues.setdefault(job.reader, []).append(job)

    def _make_way(self, reader: Reader, dial: Command) -> float:
        """Drops the waiting dial command that this one supersedes. Gives the time at which this may start."""
        for job in self._queues.get(reader, ()):
            old = job.command
            if (
                old
                and old.dial
                and not (job.started or old.wrote)
                and old.requested.keys() == dial.requested.keys()
            ):
                self.remove(job)
                old.reject("superseded", "a later value from the dial took its place")
                return job.not_before
        previous = min(self._dialled_at.get(reader, -math.inf), now())
        self._dialled_at[reader] = max(now(), previous + _DIAL_SPACING)
        return self._dialled_at[reader]

    def _commands(self) -> Iterator[Command]:
        return (job.command for queue in self._queues.values() for job in queue if job.command)

    def _is_repeat(self, reader: Reader, command: Command) -> bool:
        if command.id is None or reader not in self._latest:
            return False
        latest, arrived = self._latest[reader]
        if (latest.id, latest.requested) != (command.id, command.requested) or self._waited(
            arrived
        ) > self._ttl:
            return False
        if latest.result:
            command.on_result(latest.result)
        elif len(latest.repeats) < MOST_WAITING:
            latest.repeats.append(command)
        else:
            raise Rejection("busy", f"{MOST_WAITING} repeats of this command are waiting already")
        return True
