"""A bus on which we are the master."""

from collections.abc import Callable, Sequence

from acbridge.bus.bus import STOPPING, TICK, Bus
from acbridge.bus.crowd import give_way
from acbridge.bus.job import Job
from acbridge.bus.spec import BusSpec
from acbridge.bus.turns import Turns
from acbridge.bus.waiting import Waiting
from acbridge.monotonic import now
from acbridge.protocol.messages import BROADCAST, PARTNER_CALL, Addressed, Broken, Message, Notice
from acbridge.units.address import addresses_of
from acbridge.units.clock_sync import ClockSync
from acbridge.units.command import Command
from acbridge.units.reader import Reader
from acbridge.units.unit import Observer, Unit
from acbridge.wire.outcome import OTHER_CLIENT, OTHER_MASTER, Failure
from acbridge.wire.port import Opener, open_port

_DEAF_AFTER = 10.0


class PollingBus(Bus):
    def __init__(
        self, spec: BusSpec, observer: Observer, opener: Opener = open_port, before: Bus | None = None
    ) -> None:
        super().__init__(spec, observer, opener, before)
        self.wire.on_heard, self.wire.on_late = self._heard, self._late
        addresses = addresses_of(spec.units, self.wire)
        kept = before._readers if isinstance(before, PollingBus) else {}
        self._readers: dict[Unit, Reader] = {}
        for place, unit in enumerate(self.units.values()):
            address = addresses[unit.spec.wire_address]
            self._readers[unit] = kept.get(unit) or Reader(unit, address, place, len(self.units))
            self._readers[unit].address = address
        self._clocks = {unit: ClockSync(unit) for unit in self.units.values() if unit.spec.sync_clock}
        self._waiting = Waiting(spec.command_ttl)
        self._turns = Turns(self._readers.values(), self._waiting, self.wire)
        self._chores_at = now()
        self._crowded: str | None = None
        self._reopened_at: float | None = None

    def submit(self, unit: Unit, command: Command) -> None:
        if self._stopping:
            command.reject("shutting_down", STOPPING)
        elif unit not in self._readers:
            command.reject("not_permitted", "a sub-module is read-only")
        else:
            self._waiting.add_command(self._readers[unit], command)
            self._wake()

    def submit_to_all(self, command_for: Callable[[Unit], Command]) -> None:
        if self._stopping:
            super().submit_to_all(command_for)
            return
        all_obey = self.spec.broadcast and all(unit.profile.spec.broadcast for unit in self._readers)
        self._waiting.add_for_all({r: command_for(unit) for unit, r in self._readers.items()}, all_obey)
        self._wake()

    def get(self, unit: Unit, groups: Sequence[str]) -> None:
        if unit in self._readers and not self._stopping:
            self._waiting.add_get(self._readers[unit], groups)
            self._wake()
        else:
            unit.announce(groups)

    async def _work(self) -> None:
        while self._running():
            time = now()
            if time >= self._chores_at:
                self._do_chores(time)
                if self._should_reopen(time):
                    return
            turn = self._turns.next(time)
            start = turn.at if turn.at > time else time + self.wire.wait_for_quiet(time)
            if start > time:
                await self._sleep(start)
            else:
                await self._take_turn(turn.job, time)
            if self.spec.is_dtu:  # there may be a thousand of these
                await give_way()

    async def _take_turn(self, job: Job, time: float) -> None:
        if job.request is None:
            job.advance()
        # Only now is the address of its first request known, and that may have to wait.
        request = job.request
        if request and request.address == BROADCAST and job.command and job.command.wrote:
            job.advance()  # while it waited, another unit's job sent this frame for all
        elif request and self.wire.free_at(request.address) <= time:
            if request.write and job.command:
                job.command.note_write(broadcast=request.address == BROADCAST)
            job.advance(await self.wire.exchange(request))
        self._turns.taken(job, time)
        unit = job.reader.unit
        if unit in self._clocks and (command := self._clocks[unit].command()):
            self.submit(unit, command)

    def _drop_work(self, reason: str) -> None:
        self._waiting.abandon(self._stopping, reason)
        for reader in self._readers.values():
            reader.start_over()
        self._turns = Turns(self._readers.values(), self._waiting, self.wire)

    def _do_chores(self, time: float) -> None:
        self._chores_at = time + TICK / 2
        self._update_crowding()
        for unit in self.units.values():
            unit.expire_submodules()

    def _should_reopen(self, time: float) -> bool:
        """An adapter or a serial server can go deaf and stay open. Then every unit falls silent."""
        again = self._reopened_at is not None and self._reopened_at > self.wire.answered_at
        silent_for = time - max(self.wire.answered_at, self._opened_at)
        all_silent = all(reader.is_missing and reader.failures for reader in self._readers.values())
        if not all_silent or silent_for <= (3 * _DEAF_AFTER if again else _DEAF_AFTER):
            return False
        if not again and not self.spec.is_dtu:  # a DTU keeps its connection
            self._log.warning("every unit is silent; reopening the port", port=self.spec.port)
        self._reopened_at = time
        for reader in self._readers.values():
            reader.revisit_at = time
        return True

    def _heard(self, message: Message | Broken) -> None:
        if isinstance(message, Notice):
            self._note_notice(message)
            for unit, reader in self._readers.items():
                if message.line in (None, unit.profile.line):
                    reader.schedule.pull("alarm")
        elif isinstance(message, Addressed) and message.request.command == PARTNER_CALL:
            self._log.debug("a unit calls its standby partner (81H)", address=message.address)
        if not isinstance(message, Broken):
            self._update_crowding()
            self._wake()

    def _late(self, address: int, late: Failure) -> None:
        for unit, reader in self._readers.items():
            if reader.address.number == address and reader.failures and not unit.online:
                unit.set_trouble(late.problem, late.hint)

    def _update_crowding(self) -> None:
        crowded = OTHER_MASTER if now() < self.wire.other_master_until else None
        crowded = crowded or (OTHER_CLIENT if now() < self.wire.other_client_until else None)
        if crowded and crowded != self._crowded:
            self._log.warning("another master on the bus", hint=crowded)
        self._crowded = crowded
        for unit in self.units.values():
            unit.set_crowded(crowded)
