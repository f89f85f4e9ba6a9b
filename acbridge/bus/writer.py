"""Carries out one command: reads, writes, and reads back."""

import enum
import time
from dataclasses import dataclass
from datetime import timedelta

from acbridge.bus import clock
from acbridge.bus.command import Command
from acbridge.bus.reader import FAILURES_TO_OFFLINE, Reader
from acbridge.bus.steps import Ask, Cause, Failure, Outcome, Pause, Steps, now
from acbridge.bus.unit import Answer, Unit
from acbridge.dialects import commands, thermostat
from acbridge.dialects.commands import Rejection, Step, Wanted
from acbridge.dialects.layout import Decoded, Read
from acbridge.dialects.vocabulary import Value
from acbridge.protocol.messages import BROADCAST, GET_VERSION, Reply, Request

READ_BACK_TIME = 3.0
_READ_BACK_PAUSE = 0.25
_CLOCK_TOLERANCE = 5
_INVERTED = "; if the unit did switch, it reports its power byte inverted, which a user profile can correct"


@dataclass
class Broadcast:
    """Shared by the units of one bus-wide command: the first to get the line sends for all."""

    commands: list[Command]
    sent: bool = False


class _Seen(enum.Enum):
    RIGHT = enum.auto()
    WRONG = enum.auto()
    NO_ANSWER = enum.auto()
    UNREADABLE = enum.auto()


class _Stop(Exception):
    """Its arguments are the result's status, code and message."""


def check_ready(unit: Unit) -> None:
    if not unit.online:
        mismatch = unit.link is not None and unit.link.problem == "dialect_mismatch"
        hint = unit.link.hint if unit.link and unit.link.hint else "it has not answered yet"
        raise Rejection("dialect_mismatch" if mismatch else "unit_offline", f"the unit is offline: {hint}")


class Writer:
    def __init__(self, reader: Reader, command: Command, wanted: Wanted, deadline: float) -> None:
        self.reader, self.command = reader, command
        self.broadcast: Broadcast | None = None
        self._unit, self._profile = reader.unit, reader.unit.profile
        self._wanted, self._deadline = wanted, deadline
        self._fresh: set[Read] = set()
        self._status = "confirmed"

    def run(self) -> Steps[None]:
        try:
            steps = yield from self._prepare()
            for step in steps:
                yield from self._apply(step)
            if self.command.wrote and any(step.write.name == "mode" for step in steps):
                for read in set(self._profile.reads_of("switch", "mode")) - self._fresh:
                    yield from self._refresh(read)
            outcome: tuple[str, ...] = (self._status,)
        except Rejection as rejection:
            outcome = "rejected", rejection.code, str(rejection)
        except _Stop as stop:
            outcome = stop.args
        if "hvac_mode" in self.command.values and self._unit.online:
            self.command.values["hvac_mode"] = self._hvac_mode_as_set()
        self._unit.announce({group for read in self._fresh for group in read.groups})
        self.command.finish(*outcome)

    def _prepare(self) -> Steps[list[Step]]:
        unit = self._unit
        if not self.command.wrote:
            if now() > self._deadline:
                raise Rejection("expired", "the command waited longer than command_ttl")
            self._check_expiry()
            check_ready(unit)
        if self._wanted.get("clock") == "now" and not clock.gateway_clock_is_set():
            raise Rejection("bad_value", "clock: the gateway's own clock is not set yet")
        for read in commands.reads_first(self._profile, self._wanted):
            result = yield from self._refresh(read)
            if _transient(result) and unit.online:
                result = yield from self._refresh(read)
            check_ready(unit)
            if isinstance(result, Failure) and _transient(result):
                raise Rejection("unit_offline", f"the unit could not be read before writing: {result.hint}")
        steps = commands.plan(self._profile, self._wanted, unit.readings.values, unit.spec.permissions)
        for write, _, _ in steps:
            scaled = write.point.group == "settings" and write.point.kind.type != "action"
            if scaled and not write.request.own and not unit.scale_proven:
                message = "the unit shows no temperature that proves its scale, so no setting is written"
                raise Rejection("dialect_mismatch", message)
        if not self.command.wrote:
            self._check_expiry()
        return steps

    def _check_expiry(self) -> None:
        if self.command.expires is not None and time.time() > self.command.expires:
            raise Rejection("expired", "the command's own expires has passed")

    def _apply(self, step: Step) -> Steps[None]:
        write = step.write
        if self._is_stored_already(step):
            self._record(step)
            return
        for attempt in range(2):
            if write.name == "clock":
                step = step._replace(
                    value=clock.as_local(str(self._wanted["clock"]), self._unit.zone).isoformat()
                )
            sent_at = now()
            outcome = yield from self._send(step, first=attempt == 0)
            self._fresh = {read for read in self._fresh if read is write.read or "switch" not in read.groups}
            acknowledged = isinstance(outcome, Reply)
            refused = isinstance(outcome, Failure) and outcome.cause in (Cause.REFUSED, Cause.LACKING)
            if refused or not write.shows(step.value):
                yield from self._conclude_unchecked(step, outcome, refused)
                return
            seen = yield from self._read_back(step, sent_at)
            if seen is _Seen.RIGHT:
                return
            unsure_of_polarity = seen is _Seen.WRONG and write.name == "power" and write.inferred
            if acknowledged and (seen is _Seen.UNREADABLE or unsure_of_polarity):
                self._status = "accepted"
                return
            if seen is not _Seen.WRONG or (unsure_of_polarity and attempt):
                raise _Stop("unverified", "no_reply", f"{write.name} was sent, and could not be read back")
            if acknowledged:
                break
        shown = self.command.values[step.asked_as]
        inverted = _INVERTED if write.name == "power" and shown is not None else ""
        message = f"{write.name} reads back as {_json(shown)}, not {_json(step.value)}{inverted}"
        raise _Stop("failed", "not_applied", message)

    def _is_stored_already(self, step: Step) -> bool:
        """Spares the unit's EEPROM. A read that cannot show every value proves none of them."""
        write = step.write
        stored = write.point.group == "settings" and write.name != "clock" and write.read in self._fresh
        return stored and all(map(write.shows, write.choices)) and self._shown(step) == step.value

    def _send(self, step: Step, first: bool) -> Steps[Outcome]:
        write, peer = step.write, self.reader.peer
        action = write.point.kind.type == "action"
        data = "" if action else self._profile.rules.data(write, step.value, self._unit.readings)
        request = Request(write.request.command, write.request.data + data)
        if self.broadcast and first:
            if not self.broadcast.sent:
                yield Ask(BROADCAST, peer.version, request, write=True)
            return Failure(Cause.SILENT, "no unit answers a broadcast")
        if write.name == "address" and isinstance(step.value, int):
            return (yield from self._move(request, step.value))
        return (yield from peer.ask(request, write=True))

    def _move(self, request: Request, address: int) -> Steps[Outcome]:
        """The unit answers at its new address from then on, and may acknowledge from either."""
        peer = self.reader.peer
        probe = Ask(address, peer.version, Request(GET_VERSION))
        if isinstance((yield probe), Reply):
            status = "failed" if self.command.wrote else "rejected"
            code = "not_applied" if self.command.wrote else "bad_value"
            raise _Stop(status, code, f"address: another unit already answers at {address}")
        outcome = yield from peer.ask(request, write=True)
        if isinstance((yield probe), Reply):
            peer.address = address
        return outcome

    def _conclude_unchecked(self, step: Step, outcome: Outcome, refused: bool) -> Steps[None]:
        """For a write that was refused, or that no read can show. It is never sent again."""
        write = step.write
        if write.read and isinstance((yield from self._refresh(write.read)), Answer):
            self._record(step)
        if isinstance(outcome, Failure):
            if refused:
                raise _Stop("failed", "unit_refused", f"{write.name}: {outcome.hint}")
            raise _Stop("unverified", "no_reply", f"{write.name} was sent, and not acknowledged")
        if outcome.data and write.read is None and not write.request.secret:
            self.command.values[step.asked_as] = outcome.data
        self.reader.schedule.pull("switch")
        self._status = "accepted"

    def _read_back(self, step: Step, sent_at: float) -> Steps[_Seen]:
        assert step.write.read is not None
        deadline, failures = now() + READ_BACK_TIME, 0
        while True:
            result = yield from self._refresh(step.write.read)
            if _transient(result):
                failures += 1
                if failures >= FAILURES_TO_OFFLINE or not self._unit.online:
                    self.command.values.pop(step.asked_as, None)
                    return _Seen.NO_ANSWER
                continue
            if isinstance(result, Failure) or not isinstance(result.decoded, Decoded):
                return _Seen.UNREADABLE
            self._record(step)
            if self._matches(step, now() - sent_at):
                return _Seen.RIGHT
            if now() >= deadline:
                return _Seen.WRONG
            yield Pause(min(_READ_BACK_PAUSE, deadline - now()))

    def _matches(self, step: Step, elapsed: float) -> bool:
        shown = self._shown(step)
        if step.write.name != "clock":
            return shown == step.value
        halfway = clock.as_local(str(step.value), self._unit.zone) + timedelta(seconds=elapsed / 2)
        offset = clock.offset(shown, halfway)
        coarse = 0 if "T" in str(shown) else 60
        return offset is not None and abs(offset) <= _CLOCK_TOLERANCE + elapsed / 2 + coarse

    def _refresh(self, read: Read) -> Steps[Answer | Failure]:
        result = yield from self.reader.refresh(read)
        if isinstance(result, Answer):
            self._fresh.add(read)
        else:
            self._fresh.discard(read)
        return result

    def _shown(self, step: Step) -> Value:
        return self._unit.readings.values[step.write.point.group][step.write.point.name]

    def _record(self, step: Step) -> None:
        self.command.values[step.asked_as] = self._shown(step)

    def _hvac_mode_as_set(self) -> Value:
        values = self._unit.readings.values
        if values.get("settings", {}).get("mode"):
            values = values | {"switch": {"power": values["switch"]["power"]}}
        return thermostat.hvac_mode(values)


def _transient(result: Answer | Failure) -> bool:
    return isinstance(result, Failure) and result.cause is not Cause.LACKING


def _json(value: Value) -> str:
    return "null" if value is None else str(value).lower()
