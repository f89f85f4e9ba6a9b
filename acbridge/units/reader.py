"""Reads one unit, and decides what each reply and each failure means for it.

An offline unit gets a *survey*: it is read through, and comes online only if it fits its dialect.
A *probe* is the survey of a unit that has failed one already.
"""

from collections.abc import Sequence

from acbridge.dialects.layout import Decoded, Misfit, Read
from acbridge.logs import log
from acbridge.monotonic import now
from acbridge.units.address import Address
from acbridge.units.exchanges import Exchanges
from acbridge.units.readings import Reading
from acbridge.units.schedule import Schedule
from acbridge.units.unit import Unit
from acbridge.wire.outcome import Cause, Failure

FAILURES_TO_OFFLINE = 3
_PROBE_INTERVAL = 5.0
_MISMATCH_INTERVAL = 15.0
_MODULES = 8
_RARELY = 600.0
_RETRY = 2.0
_STALE = 30.0
"""How long a read's values stand when it alone keeps failing."""


def _has_spoken(outcome: Reading | Failure) -> bool:
    return isinstance(outcome, Reading) or outcome.cause in (Cause.LACKING, Cause.OTHER_MODULE)


class Reader:
    def __init__(self, unit: Unit, address: Address) -> None:
        self.unit, self.address = unit, address
        self.schedule = Schedule(unit.spec)
        self.failures = 0
        """Failed exchanges in a row."""
        self.probe_at = now()
        self._surveyed = False
        self._strikes: dict[Read, int] = {}
        """Each read's own failures in a row."""
        self._answered_at: dict[Read, float] = {}
        self._starved: Read | None = None
        """The read whose failure the unit's link names, while the other reads are answered."""

    @property
    def due(self) -> float:
        return self.schedule.due if self.unit.online else self.probe_at

    @property
    def is_missing(self) -> bool:
        return self._surveyed and not self.unit.online

    def start_over(self) -> None:
        self.probe_at, self._surveyed = now(), False

    def poll(self) -> Exchanges[None]:
        """Whatever is due."""
        if self.unit.online:
            yield from self.refresh(self.schedule.next)
        else:
            yield from self._survey()
        self._surveyed = True
        if not self.failures:
            self.probe_at = now() + _MISMATCH_INTERVAL * (not self.unit.online)
        else:
            self.probe_at = now() + _PROBE_INTERVAL * (self.failures >= FAILURES_TO_OFFLINE)

    def get(self, groups: Sequence[str]) -> Exchanges[None]:
        for read in self.unit.profile.reads:
            if self.unit.online and set(read.groups) & set(groups):
                yield from self.refresh(read)
        self.unit.announce(groups)

    def _survey(self) -> Exchanges[None]:
        unit, core = self.unit, self.unit.profile.core_reads
        # Each failed survey opens with the next read, in case the unit ignores just one of them.
        witness = core[self.failures % len(core)]
        if not _has_spoken(outcome := (yield from self._fetch(witness))):
            self._count_failure(outcome)
            return
        outcomes = {witness: outcome}
        for read in (*core, *core):
            if read in outcomes and _has_spoken(outcomes[read]):
                continue
            outcomes[read] = yield from self._fetch(read)
            if not _has_spoken(outcomes[read]) and not (yield from self._still_answers(witness, outcomes)):
                return
        self.failures = 0
        readings = {
            read: outcome if isinstance(outcome, Reading) else None for read, outcome in outcomes.items()
        }
        if objection := unit.objection(readings):
            unit.go_offline("dialect_mismatch", objection)
            return
        yield from self._survey_the_rest(outcomes)
        self._strikes, self._answered_at, self._starved = {}, {}, None
        self.schedule.restart()
        unit.forget()
        for read in unit.profile.reads:
            if read in outcomes:
                self._absorb(read, outcomes[read])
        if objection := unit.readings.rules.objection(unit.readings.reported):
            unit.go_offline("dialect_mismatch", objection)
        else:
            unit.go_online()

    def _still_answers(self, witness: Read, outcomes: dict[Read, Reading | Failure]) -> Exchanges[bool]:
        """Tells a unit that ignores one command from a unit that has gone."""
        for _ in range(FAILURES_TO_OFFLINE - 1):
            if _has_spoken(outcome := (yield from self._fetch(witness))):
                outcomes[witness] = outcome
                return True
            self._count_failure(outcome)
        return False

    def _survey_the_rest(self, outcomes: dict[Read, Reading | Failure]) -> Exchanges[None]:
        """The optional reads. Alarms must not wait for them: after a slow one, polls make the rest."""
        for read in self.unit.profile.reads:
            if read not in outcomes:
                asked = now()
                outcome = outcomes[read] = yield from self._fetch(read)
                if isinstance(outcome, Failure) and outcome.cause is Cause.LACKING:
                    outcomes |= dict.fromkeys(self._like(read), outcome)
                if not _has_spoken(outcome) or now() - asked > _RETRY:
                    return

    def refresh(self, read: Read) -> Exchanges[Reading | Failure]:
        """Read an online unit, and publish what it says."""
        unit = self.unit
        outcome = yield from self._fetch(read)
        if not unit.online:
            return Failure(Cause.SILENT, "the unit is offline")
        if isinstance(outcome, Reading):
            last = unit.readings.latest.get(read)
            misfit = isinstance(outcome.decoded, Misfit) and not read.lenient
            unjudged = last is None or (not unit.scale_proven and last.decoded is not outcome.decoded)
            if unjudged or (misfit and self._strikes.get(read, 0) >= FAILURES_TO_OFFLINE - 1):
                if objection := unit.objection(unit.readings.latest | {read: outcome}):
                    unit.go_offline("dialect_mismatch", objection)
                    return Failure(Cause.MISFIT, objection)
            elif misfit:
                self.address.distrust()
                outcome = Failure(Cause.MISFIT, f"the reply to {read.request} has {outcome.decoded}")
        if _has_spoken(outcome):
            self.failures = 0
        elif read in self._answered_at or not self._answered_at:
            self._count_failure(outcome)
        if unit.online:
            self._absorb(read, outcome)
        return outcome

    def _fetch(self, read: Read) -> Exchanges[Reading | Failure]:
        """The main module's answer. No request names a module: after a sub-module's, we ask again."""
        unit = self.unit
        for _ in range(_MODULES):
            outcome = yield from self.address.ask(read.request)
            if isinstance(outcome, Failure):
                return outcome
            reading = unit.readings.decode(read, outcome)
            if not unit.hand_to_submodule(read, reading):
                return reading
        return Failure(Cause.OTHER_MODULE, f"only sub-modules answer {read.request}")

    def _count_failure(self, failure: Reading | Failure) -> None:
        assert isinstance(failure, Failure)
        self.failures += 1
        if self.failures >= FAILURES_TO_OFFLINE:
            self.unit.go_offline(failure.problem, failure.hint)
        elif not self.unit.online:
            self.unit.set_trouble(failure.problem, failure.hint)

    def _absorb(self, read: Read, outcome: Reading | Failure) -> None:
        unit = self.unit
        if isinstance(outcome, Failure):
            self._strike(read, outcome)
            return
        self._strikes.pop(read, None)
        self._answered_at[read] = now()
        last = unit.readings.latest.get(read)
        unit.take(read, outcome)
        self.schedule.done(read)
        if isinstance(outcome.decoded, Decoded):
            self.schedule.follow(read, outcome.decoded, last.decoded if last else None)
        if read is self._starved:
            self._starved = None
            unit.set_trouble(None)

    def _strike(self, read: Read, failure: Failure) -> None:
        strikes = self._strikes[read] = self._strikes.get(read, 0) + 1
        if read in self._answered_at:
            self.schedule.retry(read, _RETRY if strikes < FAILURES_TO_OFFLINE else _STALE / 3)
            stale = strikes >= FAILURES_TO_OFFLINE and now() - self._answered_at[read] > _STALE
            if (stale or failure.cause is Cause.LACKING) and self.unit.readings.latest.get(read):
                self.unit.take(read, None)
                self._starved = read
                self.unit.set_trouble(
                    failure.problem, f"the points of {read.request} are null: {failure.hint}"
                )
        elif failure.cause is Cause.LACKING or strikes >= 2:
            # Alarms and switches that merely went unanswered are too important to leave for long.
            vital = failure.cause is not Cause.LACKING and not read.spec.optional
            for like in self._like(read) if failure.cause in (Cause.LACKING, Cause.SILENT) else [read]:
                self.unit.take(like, None)
                self.schedule.postpone(like, _STALE if vital else _RARELY)
            if self.unit.first_time((read.request.command, failure.cause)):
                details = {"command": str(read.request), "reason": failure.hint}
                log.info("no values from one command", unit=self.unit.id, **details)
        else:
            self.schedule.postpone(read, _RETRY)

    def _like(self, read: Read) -> list[Read]:
        """The reads that a unit lacks if it lacks this one: those with the same command."""
        same = [other for other in self.unit.profile.reads if other.request.command == read.request.command]
        return [read] if any(other in self._answered_at for other in same) else same
