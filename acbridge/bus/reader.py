"""Reads one unit, and decides what each answer and each failure means for it."""

from acbridge.bus.peer import Peer
from acbridge.bus.schedule import Schedule
from acbridge.bus.steps import Cause, Failure, Steps, now
from acbridge.bus.unit import Answer, Unit
from acbridge.dialects.catalog import Catalog
from acbridge.dialects.layout import Decoded, Misfit, Read
from acbridge.logs import log

FAILURES_TO_OFFLINE = 3
_MODULES = 8
_RARELY = 600.0
_RETRY = 2.0
_STALE = 30.0
"""How long a read's values stand when it alone keeps failing."""


def _has_spoken(result: Answer | Failure) -> bool:
    return isinstance(result, Answer) or result.cause in (Cause.LACKING, Cause.OTHER_MODULE)


class Reader:
    def __init__(self, unit: Unit, peer: Peer, catalog: Catalog) -> None:
        self.unit, self.peer = unit, peer
        self.schedule = Schedule(unit.spec)
        self.failures = 0
        """Failed exchanges in a row."""
        self._catalog = catalog
        self._strikes: dict[Read, int] = {}
        self._answered_at: dict[Read, float] = {}
        self._starved: Read | None = None

    def survey(self) -> Steps[None]:
        """First contact: read the unit through, and bring it online only if it fits its dialect."""
        unit, core = self.unit, self.unit.profile.core_reads
        # A different opening each time, in case the unit ignores one command.
        witness = core[self.failures % len(core)]
        if not _has_spoken(result := (yield from self._fetch(witness))):
            self._count_failure(result)
            return
        results = {witness: result}
        for read in (*core, *core):
            if read in results and _has_spoken(results[read]):
                continue
            results[read] = yield from self._fetch(read)
            if not _has_spoken(results[read]) and not (yield from self._still_answers(witness, results)):
                return
        self.failures = 0
        answers = {read: result if isinstance(result, Answer) else None for read, result in results.items()}
        if objection := unit.objection(answers, self._catalog):
            unit.go_offline("dialect_mismatch", objection)
            return
        yield from self._survey_the_rest(results)
        self._strikes, self._answered_at, self._starved = {}, {}, None
        self.schedule.restart()
        unit.forget()
        for read in unit.profile.reads:
            if read in results:
                self._absorb(read, results[read])
        if objection := unit.profile.rules.objection(unit.readings.reported):
            unit.go_offline("dialect_mismatch", objection)
        else:
            unit.go_online()

    def _still_answers(self, witness: Read, results: dict[Read, Answer | Failure]) -> Steps[bool]:
        """Tells a unit that ignores one command from a unit that has gone."""
        for _ in range(FAILURES_TO_OFFLINE - 1):
            if _has_spoken(result := (yield from self._fetch(witness))):
                results[witness] = result
                return True
            self._count_failure(result)
        return False

    def _survey_the_rest(self, results: dict[Read, Answer | Failure]) -> Steps[None]:
        """Alarms must not wait for the optional reads: at the first delay, the polls take them over."""
        for read in self.unit.profile.reads:
            if read not in results:
                asked = now()
                result = results[read] = yield from self._fetch(read)
                if isinstance(result, Failure) and result.cause is Cause.LACKING:
                    results |= dict.fromkeys(self._like(read), result)
                if not _has_spoken(result) or now() - asked > _RETRY:
                    return

    def refresh(self, read: Read) -> Steps[Answer | Failure]:
        """Read an online unit, and publish what it says."""
        unit = self.unit
        result = yield from self._fetch(read)
        if not unit.online:
            return Failure(Cause.SILENT, "the unit is offline")
        if isinstance(result, Answer):
            last = unit.answers.get(read)
            misfit = isinstance(result.decoded, Misfit) and not read.lenient
            unjudged = last is None or (not unit.scale_proven and last.decoded is not result.decoded)
            if unjudged or (misfit and self._strikes.get(read, 0) >= FAILURES_TO_OFFLINE - 1):
                if objection := unit.objection(unit.answers | {read: result}, self._catalog):
                    unit.go_offline("dialect_mismatch", objection)
                    return Failure(Cause.MISFIT, objection)
            elif misfit:
                self.peer.distrust()
                result = Failure(Cause.MISFIT, f"the reply to {read.request} has {result.decoded}")
        if _has_spoken(result):
            self.failures = 0
        elif read in self._answered_at or not self._answered_at:
            self._count_failure(result)
        if unit.online:
            self._absorb(read, result)
        return result

    def _fetch(self, read: Read) -> Steps[Answer | Failure]:
        """The main module's answer. No request names a module: after a sub-module's, we ask again."""
        unit = self.unit
        for _ in range(_MODULES):
            outcome = yield from self.peer.ask(read.request)
            if isinstance(outcome, Failure):
                return outcome
            answer = unit.decode(read, outcome)
            decoded = answer.decoded
            if not (unit.profile.spec.submodules and isinstance(decoded, Decoded) and decoded.module):
                return answer
            if unit.online:
                unit.take_for_sub(read, answer, decoded.module)
        return Failure(Cause.OTHER_MODULE, f"only sub-modules answer {read.request}")

    def _count_failure(self, failure: Answer | Failure) -> None:
        assert isinstance(failure, Failure)
        self.failures += 1
        if self.failures >= FAILURES_TO_OFFLINE:
            self.unit.go_offline(failure.problem, failure.hint)
        elif not self.unit.online:
            self.unit.set_trouble(failure.problem, failure.hint)

    def _absorb(self, read: Read, result: Answer | Failure) -> None:
        unit = self.unit
        if isinstance(result, Failure):
            self._strike(read, result)
            return
        self._strikes.pop(read, None)
        self._answered_at[read] = now()
        last = unit.answers.get(read)
        unit.take(read, result)
        self.schedule.done(read)
        if isinstance(result.decoded, Decoded):
            self.schedule.follow(read, result.decoded, last.decoded if last else None)
        if read is self._starved:
            self._starved = None
            unit.set_trouble(None)

    def _strike(self, read: Read, failure: Failure) -> None:
        strikes = self._strikes[read] = self._strikes.get(read, 0) + 1
        if read in self._answered_at:
            self.schedule.retry(read, _RETRY if strikes < FAILURES_TO_OFFLINE else _STALE / 3)
            stale = strikes >= FAILURES_TO_OFFLINE and now() - self._answered_at[read] > _STALE
            if (stale or failure.cause is Cause.LACKING) and self.unit.answers.get(read):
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
                log.info(
                    "no values from one command",
                    unit=self.unit.id,
                    command=str(read.request),
                    reason=failure.hint,
                )
        else:
            self.schedule.postpone(read, _RETRY)

    def _like(self, read: Read) -> list[Read]:
        """The reads that a unit lacks if it lacks this one: those with the same command."""
        same = [other for other in self.unit.profile.reads if other.request.command == read.request.command]
        return [read] if any(other in self._answered_at for other in same) else same
