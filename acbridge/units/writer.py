"""Carries out one command: reads what it depends on, writes each change, and has the whole confirmed."""

import time

from acbridge.monotonic import now
from acbridge.protocol.messages import BROADCAST, GET_VERSION, Addressed, Reply, Request
from acbridge.units import clock
from acbridge.units.command import Command, Rejection, Stop
from acbridge.units.exchanges import Exchanges
from acbridge.units.plan import Change, plan, reads_first, unread_limits
from acbridge.units.read_back import ReadBack, Seen
from acbridge.units.reader import Reader
from acbridge.units.unit import Unit
from acbridge.units.validation import Wanted
from acbridge.wire.outcome import Cause, Failure, Outcome

_UNSETTLED_FOR = 6.0
"""For this long after a mode or power write, a unit may acknowledge a setting and drop it."""
_REPEAT_AFTER = (2.0, 4.0)
_SWITCHING = ("mode", "power")
_UNACKNOWLEDGED = Failure(Cause.SILENT, "there was no acknowledgement that is surely this write's")


def check_online(unit: Unit) -> None:
    if not unit.online:
        mismatch = unit.link is not None and unit.link.problem == "dialect_mismatch"
        hint = unit.link.hint if unit.link and unit.link.hint else "it has not answered yet"
        raise Rejection("dialect_mismatch" if mismatch else "unit_offline", f"the unit is offline: {hint}")


class Writer:
    def __init__(self, reader: Reader, command: Command, wanted: Wanted, deadline: float) -> None:
        self._reader, self._unit, self._command = reader, reader.unit, command
        self._wanted, self._deadline = wanted, deadline
        self._read_back = ReadBack(reader, command.values)
        self._accepted: list[Change] = []
        """The changes that the unit acknowledged, and that no read can show."""

    def run(self) -> Exchanges[None]:
        changes: list[Change] = []
        try:
            changes = yield from self._prepare()
            for change in (yield from self._turn_on_in_mode(changes)):
                yield from self._make(change)
            result: tuple[str, ...] = ((yield from self._read_back.verdict(changes, self._accepted)),)
        except Stop as stop:
            too_late_to_reject = isinstance(stop, Rejection) and self._command.wrote
            result = (
                ("failed", "not_applied", str(stop))
                if too_late_to_reject
                else (stop.status, stop.code, str(stop))
            )
            if self._command.wrote:
                self._reader.schedule.watch(change.write.read for change in changes if change.write.read)
        self._read_back.finish()
        self._command.finish(*result)

    def _prepare(self) -> Exchanges[list[Change]]:
        unit = self._unit
        if not self._command.wrote:  # a broadcast may have written for it already
            if now() > self._deadline:
                raise Rejection("expired", "the command waited longer than command_ttl")
            self._check_expiry()
            check_online(unit)
        if self._wanted.get("clock") == "now" and not clock.gateway_clock_is_set():
            raise Rejection("bad_value", "clock: the gateway's own clock is not set yet")
        for read in (*unread_limits(unit, self._wanted), *reads_first(unit.profile, self._wanted)):
            yield from self._read_back.read_first(read)
            check_online(unit)
        if not self._command.wrote:
            self._check_expiry()
        return plan(unit, self._wanted)

    def _check_expiry(self) -> None:
        if self._command.expires is not None and time.time() > self._command.expires:
            raise Rejection("expired", "the command's own expires has passed")

    def _turn_on_in_mode(self, changes: list[Change]) -> Exchanges[list[Change]]:
        """Where a command has a mode and power on, makes those two. Gives the changes that are left.

        Some units ignore a mode while they are off, and some forget it as they start.
        """
        if [(c.write.name, bool(c.value)) for c in changes[:2]] != [("mode", True), ("power", True)]:
            return changes
        mode, on, *rest = changes
        if not mode.write.shows(mode.value):
            return changes
        off = on._replace(value=False)
        was_off = self._unit.readings.values["switch"]["power"] is False
        seen = yield from self._try(mode, briefly=was_off)
        ignored_while_off = seen is Seen.WRONG and (yield from self._read_back.shows(off))
        if seen is Seen.WRONG and was_off and not ignored_while_off:
            seen = yield from self._read_back.wait_for(mode, wrong_after=None)
        if not ignored_while_off:
            self._read_back.insist(mode, seen)
        yield from self._make(on)
        if mode in self._accepted or (yield from self._read_back.shows(mode)):
            return rest
        try:
            self._read_back.insist(mode, (yield from self._write(mode)))
        except Stop as stop:
            if ignored_while_off and on not in self._accepted and self._unit.online:
                is_off = (yield from self._write(off)) is Seen.RIGHT
                message = (
                    f"{stop}; the unit was turned on for it, and {'is' if is_off else 'may not be'} off again"
                )
                raise Stop(stop.status, stop.code, message) from None
            raise
        return rest

    def _make(self, change: Change) -> Exchanges[None]:
        self._read_back.insist(change, (yield from self._try(change)))

    def _try(self, change: Change, briefly: bool = False) -> Exchanges[Seen]:
        """A stored setting that is right already is not written, which spares the unit's EEPROM."""
        write = change.write
        stored = write.point.group == "settings" and write.name != "clock" and write.read is not None
        # Daikin shows auto as cool, so there a read proves no mode. And an earlier write may yet show.
        provable = all(map(write.shows, write.choices)) and not self._reader.schedule.is_watching(write.read)
        if stored and provable and (yield from self._read_back.shows(change)):
            return Seen.RIGHT
        return (yield from self._write(change, briefly))

    def _write(self, change: Change, briefly: bool = False) -> Exchanges[Seen]:
        """Writes and reads back. It writes again only if the unit may have missed or dropped the write.

        `briefly`: another value is believed as soon as the write would be repeated.
        """
        write, reader = change.write, self._reader
        unsettled = now() - reader.switched_at < _UNSETTLED_FOR
        # Where the polarity of power has no source, a unit that shows the opposite may well have obeyed.
        unsure_of_polarity = write.name == "power" and write.inferred and not self._unit.profile.spec.inferred
        acknowledged = False
        for attempt, repeat_after in enumerate((*_REPEAT_AFTER, None)):
            outcome = yield from self._send(change, first=attempt == 0)
            if (isinstance(outcome, Failure) and outcome.is_refusal) or not write.shows(change.value):
                return (yield from self._conclude_unread(change, outcome))
            acknowledged |= isinstance(outcome, Reply)
            may_repeat = (unsettled and not briefly) or (attempt == 0 and not acknowledged)
            seen = yield from self._read_back.wait_for(
                change, wrong_after=repeat_after if may_repeat or briefly else None
            )
            if write.name in _SWITCHING:
                reader.switched_at = now()
            if seen is not Seen.WRONG or not may_repeat:
                break
        if seen is Seen.UNREADABLE or (seen is Seen.WRONG and unsure_of_polarity):
            self._accepted += [change] * acknowledged
            return Seen.RIGHT if acknowledged else Seen.NOTHING
        return seen

    def _send(self, change: Change, first: bool) -> Exchanges[Outcome]:
        write, address, readings = change.write, self._reader.address, self._unit.readings
        in_broadcast = first and bool(self._command.broadcast_with)
        if not (in_broadcast and self._command.wrote):  # it may have obeyed, even if it has gone since
            check_online(self._unit)
        value = self._read_back.value_to_write(change)
        try:
            data = (
                ""
                if write.point.kind.type == "action"
                else readings.rules.data(write, value, readings.values)
            )
        except ValueError as error:
            raise Rejection("bad_value", f"{write.name} was not written: {error}") from None
        request = Request(write.request.command, write.request.data + data)
        outcome: Outcome = _UNACKNOWLEDGED
        if in_broadcast:
            if not self._command.wrote:  # the first of these commands to get its turn sends for all
                yield Addressed(BROADCAST, address.version, request, write=True)
        elif write.name == "address" and isinstance(value, int):
            outcome = yield from self._move(request, value)
        else:
            outcome = yield from address.ask(request, write=True)
        self._read_back.note_write()
        # Beside another client, an acknowledgement or a refusal may be meant for that one.
        return _UNACKNOWLEDGED if address.has_other_client else outcome

    def _move(self, request: Request, number: int) -> Exchanges[Outcome]:
        """The unit answers at its new address from then on, and may acknowledge from either."""
        address = self._reader.address
        greeting = Addressed(number, address.version, Request(GET_VERSION))
        if isinstance((yield greeting), Reply):
            raise Rejection("bad_value", f"address: another unit already answers at {number}")
        outcome = yield from address.ask(request, write=True)
        if isinstance((yield greeting), Reply):
            address.number = number
        return outcome

    def _conclude_unread(self, change: Change, outcome: Outcome) -> Exchanges[Seen]:
        """For a write that was refused, or that no read can show. It is never sent again."""
        write = change.write
        if write.name in _SWITCHING:
            self._reader.switched_at = now()
        if isinstance(outcome, Failure):
            if write.read:
                yield from self._read_back.shows(change)
            if outcome.is_refusal:
                raise Stop("failed", "unit_refused", f"{write.name}: {outcome.hint}")
            raise Stop("unverified", "no_reply", f"{write.name} was sent, and not acknowledged")
        if outcome.data and write.read is None and not write.request.secret:
            self._command.values[change.asked_as] = outcome.data
        if write.read and (yield from self._read_back.wait_for_reply(change)) is Seen.NOTHING:
            return Seen.NOTHING
        self._reader.schedule.pull("switch")
        self._accepted.append(change)
        return Seen.RIGHT
