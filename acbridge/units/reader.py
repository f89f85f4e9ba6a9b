"""Reads one unit, and decides what each reply and each failure means for it.

An offline unit gets a *survey*: it is read through, and comes online only if it fits its dialect.
A *revisit* is the survey of a unit that has failed one already.
"""

import math
from collections.abc import Callable, Sequence

from acbridge.dialects.layout import Decoded, Misfit, Read
from acbridge.logs import log
from acbridge.monotonic import now
from acbridge.units.address import Address
from acbridge.units.doubts import Doubts, alarms_of
from acbridge.units.exchanges import Exchanges, Pause
from acbridge.units.readings import Reading
from acbridge.units.schedule import Schedule
from acbridge.units.unit import Unit
from acbridge.wire.outcome import OTHER_CLIENT, Cause, Failure

FAILURES_TO_OFFLINE = 3
_REVISIT_INTERVAL = 5.0
_MISMATCH_INTERVAL = 15.0
_MODULES = 8
_RARELY = 600.0
_RETRY = 2.0
_STALE = 30.0
"""How long a read's values stand when it alone keeps failing."""
_TRUE_REPLY_WITHIN = 0.5
_UNSURE = Failure(Cause.UNSURE, OTHER_CLIENT)
_STARTING = Failure(Cause.STARTING, "the unit sends only zeros, as it does while it starts")


def _has_spoken(outcome: Reading | Failure) -> bool:
    return isinstance(outcome, Reading) or outcome.cause in (Cause.LACKING, Cause.OTHER_MODULE, Cause.UNSURE)


def _tells_nothing(outcome: Reading | Failure | None) -> bool:
    return not outcome.is_refusal if isinstance(outcome, Failure) else bool(outcome and outcome.is_blank)


class Reader:
    def __init__(self, unit: Unit, address: Address, place: int = 0, among: int = 1) -> None:
        """The unit is number `place`, from 0, `among` so many that share a wire."""
        self.unit, self.address, self._is_alone = unit, address, among == 1
        self.schedule = Schedule(unit.spec, place, among)
        self.failures = 0
        """Failed exchanges in a row."""
        self.revisit_at = now()
        self.switched_at = -math.inf
        """When we last changed the unit's mode or power."""
        self._surveyed = self._has_misfitted = False
        self._doubts = Doubts(unit, can_ask=True)
        self._strikes: dict[Read, int] = {}
        """Each read's own failures in a row."""
        self._answered_at: dict[Read, float] = {}
        self._starved: dict[Read, Failure] = {}
        """The reads that have stopped being answered while others are. The unit's link names the last."""

    @property
    def due(self) -> float:
        return self.schedule.due if self.unit.online else self.revisit_at

    @property
    def is_missing(self) -> bool:
        return self._surveyed and not self.unit.online

    def start_over(self) -> None:
        self.revisit_at, self._surveyed = now(), False

    def poll(self, may_go: Callable[[], bool] = lambda: True) -> Exchanges[None]:
        """Whatever is due. A read that is seldom made first asks `may_go`, if another is due too."""
        if self.unit.online:
            yield from self.refresh(self.schedule.choose(may_go))
        else:
            yield from self._survey()
        self._surveyed = True
        if self.failures >= FAILURES_TO_OFFLINE:
            self.revisit_at = now() + _REVISIT_INTERVAL
        elif self.failures or self.unit.online:
            self.revisit_at = now()
        else:
            self.revisit_at = now() + _MISMATCH_INTERVAL

    def get(self, groups: Sequence[str]) -> Exchanges[None]:
        for read in self.unit.profile.reads:
            if self.unit.online and set(read.groups) & set(groups):
                yield from self.refresh(read)
        self.unit.announce(groups)

    def refresh(self, read: Read) -> Exchanges[Reading | Failure]:
        """Read an online unit, and publish what it says."""
        unit, doubts = self.unit, self._doubts
        outcome = yield from self._fetch(read)
        if isinstance(outcome, Reading) and doubts.may_be_starting(read, outcome) and doubts.analog_read:
            analog = doubts.analog_read
            if isinstance((yield from self.refresh(analog)), Reading) and not doubts.is_starting(analog):
                outcome = yield from self._fetch(read)
        if "analog" in read.groups and doubts.is_starting(read) and not unit.scale_proven:
            # A unit that was first heard while it started has yet to prove the scale of these values.
            for proof in set(unit.profile.scale_reads) - {read}:
                yield from self.refresh(proof)
        if isinstance(outcome, Reading) and unit.online:
            if isinstance(outcome.decoded, Misfit) and self.address.has_other_client:
                self.address.distrust()
                outcome = _UNSURE
            elif misfit := doubts.misfit(read, outcome):
                self.address.distrust()
                outcome, self._has_misfitted = misfit, not unit.online
        if not unit.online:
            return Failure(Cause.SILENT, "the unit is offline")
        if _has_spoken(outcome):
            self.failures = 0
        elif read in self._answered_at:
            self._count_failure(outcome)
        return self._absorb(read, outcome)

    def _count_failure(self, failure: Reading | Failure) -> None:
        assert isinstance(failure, Failure)
        self.failures += 1
        if self.unit.online and now() < self.address.may_be_deaf_until:
            return
        if self.failures >= FAILURES_TO_OFFLINE:
            self.unit.go_offline(failure.problem, failure.hint)
        elif not self.unit.online:
            self.unit.set_trouble(failure.problem, failure.hint)

    def _survey(self) -> Exchanges[None]:
        unit = self.unit
        if (outcomes := (yield from self._read_core())) is None:
            return
        failures_before, self.failures = self.failures, 0
        if objection := unit.objection({r: o for r, o in outcomes.items() if isinstance(o, Reading)}):
            unsure = self.address.has_other_client
            unit.go_offline(*(("other_master", OTHER_CLIENT) if unsure else ("dialect_mismatch", objection)))
            self._has_misfitted = True
            return
        proofs = [outcomes.get(read) for read in unit.profile.scale_reads]
        if self._has_misfitted and not unit.scale_proven and any(map(_tells_nothing, proofs)):
            return
        self._has_misfitted = False
        # At the start every unit's alarms go before anyone's model. But a line's say whether it exists.
        if self._is_alone or self._surveyed or unit.profile.line is not None:
            yield from self._read_the_rest(outcomes)
        # Another client may have been noticed only after some of these were read.
        outcomes |= {read: _UNSURE for read in outcomes if self._may_be_theirs(read, outcomes[read])}
        self._doubts = Doubts(unit, can_ask=True)
        self._strikes, self._answered_at, self._starved = {}, {}, {}
        self.schedule.restart()
        unit.forget()
        # The measurements come first, since they show whether the others' zeros can be believed.
        for read in sorted(
            outcomes, key=lambda read: (not read.measures, read not in unit.profile.scale_reads)
        ):
            self._absorb(read, outcomes[read])
        core = [outcomes[read] for read in unit.profile.core_reads]
        unheard = next((o for o in core if isinstance(o, Failure) and not o.is_refusal), None)
        if (objection := unit.readings.rules.objection(unit.readings.reported)) is None:
            unit.go_online()
        elif unheard:
            self.failures = failures_before  # or it would never count as offline, and be asked without end
            self._count_failure(unheard)
        else:
            unit.go_offline("dialect_mismatch", objection)

    def _read_core(self) -> Exchanges[dict[Read, Reading | Failure] | None]:
        """The reads that decide the fit. None if the unit is not there."""
        core = self.unit.profile.core_reads
        # Each failed survey opens with the next read, in case the unit ignores just one of them.
        opening = core[self.failures % len(core)]
        if not _has_spoken(outcome := (yield from self._fetch(opening))):
            self._count_failure(outcome)
            return None
        outcomes = {opening: outcome} if opening is core[0] else {}
        # An odd reply may be another client's, and is asked for again, unless the unit is known not to fit.
        patient = not (self.unit.link and self.unit.link.problem == "dialect_mismatch")
        for read in core:
            outcome = outcomes.get(read) or (yield from self._fetch(read))
            if (
                patient
                and isinstance(outcome, Reading)
                and isinstance(outcome.decoded, Misfit)
                and not read.lenient
            ):
                self.address.distrust()
                outcome = yield from self._fetch(read)
                patient = self.address.has_other_client
            elif not _has_spoken(outcome):
                outcome = yield from self._fetch(read)
            if not _has_spoken(outcome) and not (yield from self._still_answers(opening)):
                return None
            outcomes[read] = outcome
        return outcomes

    def _still_answers(self, read: Read) -> Exchanges[bool]:
        """Tells a unit that ignores one command from a unit that has gone."""
        for _ in range(FAILURES_TO_OFFLINE - 1):
            if _has_spoken(outcome := (yield from self._fetch(read))):
                return True
            self._count_failure(outcome)
        return False

    def _read_the_rest(self, outcomes: dict[Read, Reading | Failure]) -> Exchanges[None]:
        """The optional reads. Alarms must not wait for them: after a slow one, polls make the rest."""
        for read in self.unit.profile.reads:
            if read not in outcomes:
                asked = now()
                if self.address.needs_pauses:
                    return
                outcomes[read] = yield from self._fetch(read)
                if not _has_spoken(outcomes[read]) or now() - asked > _RETRY:
                    return

    def _fetch(self, read: Read) -> Exchanges[Reading | Failure]:
        """One reading, asked for twice if it is hard to believe."""
        first = yield from self._ask(read)
        if not isinstance(first, Reading) or not self._doubts.needs_repeating(read, first):
            return first
        yield Pause(_TRUE_REPLY_WITHIN)
        second = yield from self._ask(read)
        if isinstance(second, Reading) and self._doubts.needs_repeating(read, second):
            return second if alarms_of(second) == alarms_of(first) else _UNSURE
        return second

    def _ask(self, read: Read) -> Exchanges[Reading | Failure]:
        """The main module's answer. No request names a module: after a sub-module's, we ask again."""
        for _ in range(_MODULES):
            outcome = yield from self.address.ask(read.request)
            if isinstance(outcome, Failure):
                crowded = self.address.has_other_client
                return _UNSURE if crowded and outcome.cause in (Cause.LACKING, Cause.REFUSED) else outcome
            reading = self.unit.readings.decode(read, outcome)
            if self._may_be_theirs(read, reading) or self._doubts.is_no_model(read, reading):
                return _UNSURE
            if not self._doubts.hand_to_submodule(read, reading):
                return reading
        return Failure(Cause.OTHER_MODULE, f"only sub-modules answer {read.request}")

    def _may_be_theirs(self, read: Read, outcome: Reading | Failure) -> bool:
        return (
            self.address.has_other_client
            and isinstance(outcome, Reading)
            and isinstance(outcome.decoded, Decoded)
            and self._doubts.could_be_another_reply(read, outcome)
        )

    def _absorb(self, read: Read, outcome: Reading | Failure) -> Reading | Failure:
        if isinstance(outcome, Failure):
            self._strike(read, outcome)
            return outcome
        self._strikes.pop(read, None)
        self._answered_at[read] = now()
        last, was_starting = self.unit.readings.latest.get(read), self._doubts.is_starting(read)
        if last and last.at > outcome.at:  # a command's read has overtaken this one while it was in doubt
            return last
        believed = self._doubts.take(read, outcome)
        self.schedule.done(read)
        if self._doubts.is_starting(read):
            self.schedule.retry(read, _RETRY)
        elif was_starting and "analog" in read.groups:
            self.schedule.pull("settings", "setpoint", besides=read)
        if believed and isinstance(outcome.decoded, Decoded):
            self.schedule.follow(read, outcome.decoded, last.decoded if last else None)
        if self._starved.pop(read, None):
            self._name_starved()
        return outcome if believed else _STARTING

    def _strike(self, read: Read, failure: Failure) -> None:
        if failure.cause is Cause.LACKING:
            self._doubts.lacking.add(read)
        strikes = self._strikes[read] = self._strikes.get(read, 0) + 1
        if read in self._answered_at:
            self.schedule.retry(read, _RETRY if strikes < FAILURES_TO_OFFLINE else _STALE / 3)
            stale = strikes >= FAILURES_TO_OFFLINE and now() - self._answered_at[read] > _STALE
            has_values = self.unit.readings.latest.get(read)
            if (has_values and (stale or failure.cause is Cause.LACKING)) or read in self._starved:
                self._starve(read, failure)
        elif failure.cause is Cause.LACKING or strikes >= 2:
            self._give_up_for_now(read, failure)
        else:
            self.schedule.postpone(read, _RETRY)

    def _starve(self, read: Read, failure: Failure) -> None:
        if self.unit.readings.latest.get(read):
            self.unit.take(read, None)
        if failure.cause is not Cause.LACKING or not read.spec.optional:
            self._starved[read] = failure
            self._name_starved()
        elif self._starved.pop(read, None):
            self._name_starved()

    def _name_starved(self) -> None:
        if not self._starved:
            self.unit.set_trouble(None)
            return
        read, failure = next(reversed(self._starved.items()))
        self.unit.set_trouble(failure.problem, f"the points of {read.request} are null: {failure.hint}")

    def _give_up_for_now(self, read: Read, failure: Failure) -> None:
        """For a read that has never been answered."""
        # Alarms and switches that merely went unanswered are too important to leave for long.
        soon = failure.cause is Cause.UNSURE or (
            failure.cause is not Cause.LACKING and not read.spec.optional
        )
        # Silence is dear, so a command with many registers, none of which was answered, is given up whole.
        same = [other for other in self.unit.profile.reads if other.request.command == read.request.command]
        whole = failure.cause is Cause.SILENT and not self._answered_at.keys() & same
        for each in same if whole else [read]:
            self.unit.take(each, None)
            self.schedule.postpone(each, _STALE if soon else _RARELY)
        if self.unit.first_time((read.request.command, failure.cause)):
            details = {"command": str(read.request), "reason": failure.hint}
            log.info("no values from one command", unit=self.unit.id, **details)
