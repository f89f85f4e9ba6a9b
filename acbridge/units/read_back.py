"""What a unit shows during one command, and the one rule for `confirmed`."""

import enum
import itertools
import time
from collections.abc import Callable, Sequence
from datetime import datetime

from acbridge.dialects import thermostat
from acbridge.dialects.layout import Decoded, Misfit, Read
from acbridge.dialects.vocabulary import Value
from acbridge.monotonic import now
from acbridge.units import clock
from acbridge.units.command import Rejection, Stop
from acbridge.units.exchanges import Exchanges, Pause
from acbridge.units.plan import Change
from acbridge.units.reader import FAILURES_TO_OFFLINE, Reader
from acbridge.units.readings import Reading
from acbridge.wire.outcome import Cause, Failure

_FIRST_PAUSE, _LONGEST_PAUSE = 0.25, 1.0
_LAST_EXCHANGE = 1.0
"""A request that is sent just within `confirm_within` fails this much later."""
_INVERTED = "; if the unit did switch, it reports its power byte inverted, which a user profile can correct"


class Seen(enum.Enum):
    RIGHT = enum.auto()
    WRONG = enum.auto()
    NOTHING = enum.auto()
    """The unit did not answer, or gave no value."""
    UNREADABLE = enum.auto()
    """The unit lacks the read, or answers it in an unknown layout."""


def _is_unreadable(outcome: Reading | Failure) -> bool:
    return (
        outcome.cause is Cause.LACKING
        if isinstance(outcome, Failure)
        else isinstance(outcome.decoded, Misfit)
    )


class ReadBack:
    def __init__(self, reader: Reader, values: dict[str, Value]) -> None:
        """`values` gets what is read, under the command's names."""
        self._reader, self._unit, self._values = reader, reader.unit, values
        self._fresh: set[Read] = set()
        """The reads that were made after the last write."""
        self._made: set[Read] = set()
        self._watched: dict[str, Change] = {}
        self._written_at = now()
        self._clock_written: tuple[datetime, float] | None = None

    def verdict(self, changes: Sequence[Change], accepted: Sequence[Change]) -> Exchanges[str]:
        """`confirmed` means that a read made after the command's last write shows every requested value.

        What no read can show makes it `accepted`. Anything else raises.
        """
        readable = [change for change in changes if change not in accepted]
        unshowable = {change.asked_as for change in accepted}

        def first_wrong() -> Change | None:
            return next(
                (c for c in readable if not self._matches(c, as_asked=c.asked_as not in unshowable)), None
            )

        reads = [change.write.read for change in readable if change.write.read]
        if any(change.asked_as == "hvac_mode" for change in readable):
            reads += self._unit.profile.reads_of("settings", "mode")
        seen = yield from self._wait(reads, first_wrong, None)
        if seen is not Seen.RIGHT:
            first_unread = min(readable, key=lambda change: change.write.read in self._fresh)
            self.insist(first_wrong() or first_unread, seen)
        if self._unit.online and any(change.write.name == "mode" for change in changes):
            # The documents are to be fresh before the result, and the running mode is in another reply.
            for read in set(self._unit.profile.reads_of("switch", "mode")) - self._fresh:
                yield from self._reader.refresh(read)
                self._made.add(read)
        return "accepted" if accepted else "confirmed"

    def read_first(self, read: Read) -> Exchanges[None]:
        """Before any write. A unit that is still deaf from an earlier one, or is starting, is waited for."""
        unit, began = self._unit, now()
        for attempt in itertools.count():
            outcome = yield from self._read(read)
            if isinstance(outcome, Failure) and not _is_unreadable(outcome):
                reason, until = outcome.hint, self._reader.address.may_be_deaf_until
            elif (
                unit.scale_proven
                and read in unit.profile.scale_reads
                and isinstance(outcome, Reading)
                and outcome.is_blank
            ):
                reason, until = "it is starting", began + unit.spec.confirm_within
            else:
                return
            if not unit.online:
                return
            if attempt and now() >= until:
                raise Rejection("unit_offline", f"the unit could not be read before writing: {reason}")
            yield Pause(_FIRST_PAUSE)

    def wait_for_reply(self, change: Change) -> Exchanges[Seen]:
        """For a change that cannot show itself. What is written next may still depend on what it did."""
        assert change.write.read is not None
        self._watched[change.asked_as] = change
        return (yield from self._wait([change.write.read], lambda: None, None))

    def shows(self, change: Change) -> Exchanges[bool]:
        """Whether the unit has this value now, by one read at most."""
        assert change.write.read is not None
        self._watched[change.asked_as] = change
        if change.write.read not in self._fresh:
            yield from self._read(change.write.read)
        self._record(change.write.read)
        return change.write.read in self._fresh and self._matches(change)

    def wait_for(self, change: Change, wrong_after: float | None) -> Exchanges[Seen]:
        """Reads until the change shows, for `confirm_within`; or for `wrong_after`, if another value does."""
        assert change.write.read is not None
        self._watched[change.asked_as] = change
        self._values.pop(change.asked_as, None)
        return (
            yield from self._wait(
                [change.write.read], lambda: None if self._matches(change) else change, wrong_after
            )
        )

    def insist(self, change: Change, seen: Seen) -> None:
        name = change.write.name
        if seen is Seen.WRONG:
            shown, wanted = self._shown(change), change.value
            if self._matches(change):
                name, shown, wanted = change.asked_as, self._shown_as_asked(change), change.asked_for
            message = f"{name} reads back as {shown}, not {wanted}".lower() + _INVERTED * (name == "power")
            raise Stop("failed", "not_applied", message)
        if seen is not Seen.RIGHT:
            raise Stop("unverified", "no_reply", f"{name} was sent, and could not be read back")

    def value_to_write(self, change: Change) -> Value:
        """The clock's is taken at the last moment."""
        if change.write.name != "clock":
            return change.value
        self._clock_written = clock.as_local(str(change.value), self._unit.spec.timezone), time.time()
        return self._clock_written[0].isoformat()

    def note_write(self) -> None:
        self._fresh, self._written_at = set(), now()
        self._reader.address.may_be_deaf_until = now() + self._unit.spec.confirm_within + _LAST_EXCHANGE

    def finish(self) -> None:
        self._unit.announce({group for read in self._made for group in read.groups})

    def _read(self, read: Read) -> Exchanges[Reading | Failure]:
        outcome = yield from self._reader.refresh(read)
        self._fresh.discard(read)
        if isinstance(outcome, Reading):
            self._made.add(read)
            if isinstance(outcome.decoded, Decoded) and not self._unit.readings.may_be_from_memory:
                self._fresh.add(read)
                self._record(read)
        return outcome

    def _wait(
        self, reads: Sequence[Read], first_wrong: Callable[[], Change | None], wrong_after: float | None
    ) -> Exchanges[Seen]:
        reader, pause = self._reader, _FIRST_PAUSE
        deadline = self._written_at + self._unit.spec.confirm_within
        wrong_at = deadline if wrong_after is None else min(deadline, self._written_at + wrong_after)
        last_tries = FAILURES_TO_OFFLINE
        while self._unit.online:
            began = now()
            if began >= deadline:
                reader.address.may_be_deaf_until, last_tries = began, last_tries - 1
            for read in reads:
                if read not in self._fresh:
                    outcome = yield from self._read(read)
                    if _is_unreadable(outcome):
                        return Seen.UNREADABLE
            if self._fresh.issuperset(reads):
                if (wrong := first_wrong()) is None:
                    return Seen.RIGHT
                if began >= wrong_at and self._shown(wrong) is not None:
                    return Seen.WRONG
                self._fresh.difference_update(reads)
            if not last_tries:
                break
            yield Pause(min(pause, max(wrong_at - now(), 0)) or _FIRST_PAUSE)
            pause = min(2 * pause, _LONGEST_PAUSE)
        return Seen.NOTHING

    def _matches(self, change: Change, as_asked: bool = False) -> bool:
        if change.write.name == "clock":
            reading = change.write.read and self._unit.readings.latest.get(change.write.read)
            if not (reading and self._clock_written):
                return False
            written, at = self._clock_written
            return clock.shows(self._shown(change), written, elapsed=reading.time - at)
        return self._shown(change) == change.value and (
            not as_asked or self._shown_as_asked(change) == change.asked_for
        )

    def _shown(self, change: Change) -> Value:
        return self._unit.readings.values[change.write.point.group][change.write.point.name]

    def _shown_as_asked(self, change: Change) -> Value:
        values = self._unit.readings.values
        if change.asked_as == "target_temperature":
            return thermostat.target_temperature(values)
        if change.asked_as != "hvac_mode":
            return self._shown(change)
        if values.get("settings", {}).get("mode"):  # the mode that is set counts, not the one that runs
            values = values | {"switch": {"power": values["switch"]["power"]}}
        return thermostat.hvac_mode(values)

    def _record(self, read: Read) -> None:
        for name, change in self._watched.items():
            if read in self._fresh and (change.write.read is read or name == "hvac_mode"):
                self._values[name] = self._shown_as_asked(change)
