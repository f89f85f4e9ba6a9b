"""Carries out one command: reads what it depends on, then writes each change and reads it back."""

import enum
import time
from datetime import timedelta

from acbridge.dialects import thermostat
from acbridge.dialects.layout import Decoded, Read
from acbridge.dialects.vocabulary import Value
from acbridge.monotonic import now
from acbridge.protocol.messages import BROADCAST, GET_VERSION, Addressed, Reply, Request
from acbridge.units import clock
from acbridge.units.command import Command, Rejection
from acbridge.units.exchanges import Exchanges, Pause
from acbridge.units.plan import Change, plan, reads_first
from acbridge.units.reader import FAILURES_TO_OFFLINE, Reader
from acbridge.units.readings import Reading
from acbridge.units.unit import Unit
from acbridge.units.validation import Wanted
from acbridge.wire.outcome import Cause, Failure, Outcome

READ_BACK_TIME = 3.0
_READ_BACK_PAUSE = 0.25
_CLOCK_TOLERANCE = 5
_INVERTED = "; if the unit did switch, it reports its power byte inverted, which a user profile can correct"


class _Seen(enum.Enum):
    RIGHT = enum.auto()
    WRONG = enum.auto()
    NO_ANSWER = enum.auto()
    UNREADABLE = enum.auto()


def check_online(unit: Unit) -> None:
    if not unit.online:
        mismatch = unit.link is not None and unit.link.problem == "dialect_mismatch"
        hint = unit.link.hint if unit.link and unit.link.hint else "it has not answered yet"
        raise Rejection("dialect_mismatch" if mismatch else "unit_offline", f"the unit is offline: {hint}")


class Writer:
    def __init__(self, reader: Reader, command: Command, wanted: Wanted, deadline: float) -> None:
        self.reader, self.command = reader, command
        self._unit, self._profile = reader.unit, reader.unit.profile
        self._wanted, self._deadline = wanted, deadline
        self._fresh: set[Read] = set()
        self._status = "confirmed"

    def run(self) -> Exchanges[None]:
        try:
            changes = yield from self._prepare()
            for change in changes:
                yield from self._apply(change)
            if self.command.wrote and any(change.write.name == "mode" for change in changes):
                for read in set(self._profile.reads_of("switch", "mode")) - self._fresh:
                    yield from self._refresh(read)
            outcome: tuple[str, ...] = (self._status,)
        except Rejection as rejection:
            outcome = rejection.status, rejection.code, str(rejection)
        if "hvac_mode" in self.command.values and self._unit.online:
            self.command.values["hvac_mode"] = self._hvac_mode_as_set()
        self._unit.announce({group for read in self._fresh for group in read.groups})
        self.command.finish(*outcome)

    def _prepare(self) -> Exchanges[list[Change]]:
        unit = self._unit
        if not self.command.wrote:
            if now() > self._deadline:
                raise Rejection("expired", "the command waited longer than command_ttl")
            self._check_expiry()
            check_online(unit)
        if self._wanted.get("clock") == "now" and not clock.gateway_clock_is_set():
            raise Rejection("bad_value", "clock: the gateway's own clock is not set yet")
        for read in reads_first(self._profile, self._wanted):
            reading = yield from self._refresh(read)
            if _transient(reading) and unit.online:
                reading = yield from self._refresh(read)
            check_online(unit)
            if isinstance(reading, Failure) and _transient(reading):
                raise Rejection("unit_offline", f"the unit could not be read before writing: {reading.hint}")
        changes = plan(unit, self._wanted)
        if not self.command.wrote:
            self._check_expiry()
        return changes

    def _check_expiry(self) -> None:
        if self.command.expires is not None and time.time() > self.command.expires:
            raise Rejection("expired", "the command's own expires has passed")

    def _apply(self, change: Change) -> Exchanges[None]:
        write = change.write
        if self._is_stored_already(change):
            self._record(change)
            return
        for attempt in range(2):
            if write.name == "clock":
                change = change._replace(
                    value=clock.as_local(str(self._wanted["clock"]), self._unit.spec.timezone).isoformat()
                )
            sent_at = now()
            outcome = yield from self._send(change, first=attempt == 0)
            self._fresh = {read for read in self._fresh if read is write.read or "switch" not in read.groups}
            acknowledged = isinstance(outcome, Reply)
            refused = isinstance(outcome, Failure) and outcome.cause in (Cause.REFUSED, Cause.LACKING)
            if refused or not write.shows(change.value):
                yield from self._conclude_unchecked(change, outcome, refused)
                return
            seen = yield from self._read_back(change, sent_at)
            if seen is _Seen.RIGHT:
                return
            unsure_of_polarity = seen is _Seen.WRONG and write.name == "power" and write.inferred
            if acknowledged and (seen is _Seen.UNREADABLE or unsure_of_polarity):
                self._status = "accepted"
                return
            if seen is not _Seen.WRONG or (unsure_of_polarity and attempt):
                raise Rejection(
                    "no_reply", f"{write.name} was sent, and could not be read back", "unverified"
                )
            if acknowledged:
                break
        shown = self.command.values[change.asked_as]
        inverted = _INVERTED if write.name == "power" and shown is not None else ""
        message = f"{write.name} reads back as {_json(shown)}, not {_json(change.value)}{inverted}"
        raise Rejection("not_applied", message, "failed")

    def _is_stored_already(self, change: Change) -> bool:
        """Spares the unit's EEPROM. A read that cannot show every value proves none of them."""
        write = change.write
        stored = write.point.group == "settings" and write.name != "clock" and write.read in self._fresh
        return stored and all(map(write.shows, write.choices)) and self._shown(change) == change.value

    def _send(self, change: Change, first: bool) -> Exchanges[Outcome]:
        write, address, readings = change.write, self.reader.address, self._unit.readings
        action = write.point.kind.type == "action"
        data = "" if action else readings.rules.data(write, change.value, readings.values)
        request = Request(write.request.command, write.request.data + data)
        if self.command.broadcast_with and first:
            if not self.command.wrote:  # the first of these commands to get its turn sends for all
                yield Addressed(BROADCAST, address.version, request, write=True)
            return Failure(Cause.SILENT, "no unit answers a broadcast")
        if write.name == "address" and isinstance(change.value, int):
            return (yield from self._move(request, change.value))
        return (yield from address.ask(request, write=True))

    def _move(self, request: Request, number: int) -> Exchanges[Outcome]:
        """The unit answers at its new address from then on, and may acknowledge from either."""
        address = self.reader.address
        greeting = Addressed(number, address.version, Request(GET_VERSION))
        if isinstance((yield greeting), Reply):
            status = "failed" if self.command.wrote else "rejected"
            code = "not_applied" if self.command.wrote else "bad_value"
            raise Rejection(code, f"address: another unit already answers at {number}", status)
        outcome = yield from address.ask(request, write=True)
        if isinstance((yield greeting), Reply):
            address.number = number
        return outcome

    def _conclude_unchecked(self, change: Change, outcome: Outcome, refused: bool) -> Exchanges[None]:
        """For a write that was refused, or that no read can show. It is never sent again."""
        write = change.write
        if write.read and isinstance((yield from self._refresh(write.read)), Reading):
            self._record(change)
        if isinstance(outcome, Failure):
            if refused:
                raise Rejection("unit_refused", f"{write.name}: {outcome.hint}", "failed")
            raise Rejection("no_reply", f"{write.name} was sent, and not acknowledged", "unverified")
        if outcome.data and write.read is None and not write.request.secret:
            self.command.values[change.asked_as] = outcome.data
        self.reader.schedule.pull("switch")
        self._status = "accepted"

    def _read_back(self, change: Change, sent_at: float) -> Exchanges[_Seen]:
        assert change.write.read is not None
        deadline, failures = now() + READ_BACK_TIME, 0
        while True:
            reading = yield from self._refresh(change.write.read)
            if _transient(reading):
                failures += 1
                if failures >= FAILURES_TO_OFFLINE or not self._unit.online:
                    self.command.values.pop(change.asked_as, None)
                    return _Seen.NO_ANSWER
                continue
            if isinstance(reading, Failure) or not isinstance(reading.decoded, Decoded):
                return _Seen.UNREADABLE
            self._record(change)
            if self._matches(change, now() - sent_at):
                return _Seen.RIGHT
            if now() >= deadline:
                return _Seen.WRONG
            yield Pause(min(_READ_BACK_PAUSE, deadline - now()))

    def _matches(self, change: Change, elapsed: float) -> bool:
        shown = self._shown(change)
        if change.write.name != "clock":
            return shown == change.value
        halfway = clock.as_local(str(change.value), self._unit.spec.timezone) + timedelta(seconds=elapsed / 2)
        offset = clock.offset(shown, halfway)
        coarse = 0 if "T" in str(shown) else 60
        return offset is not None and abs(offset) <= _CLOCK_TOLERANCE + elapsed / 2 + coarse

    def _refresh(self, read: Read) -> Exchanges[Reading | Failure]:
        reading = yield from self.reader.refresh(read)
        if isinstance(reading, Reading):
            self._fresh.add(read)
        else:
            self._fresh.discard(read)
        return reading

    def _shown(self, change: Change) -> Value:
        return self._unit.readings.values[change.write.point.group][change.write.point.name]

    def _record(self, change: Change) -> None:
        self.command.values[change.asked_as] = self._shown(change)

    def _hvac_mode_as_set(self) -> Value:
        values = self._unit.readings.values
        if values.get("settings", {}).get("mode"):
            values = values | {"switch": {"power": values["switch"]["power"]}}
        return thermostat.hvac_mode(values)


def _transient(reading: Reading | Failure) -> bool:
    return isinstance(reading, Failure) and reading.cause is not Cause.LACKING


def _json(value: Value) -> str:
    return "null" if value is None else str(value).lower()
