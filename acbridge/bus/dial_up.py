"""A bus behind a modem: answers what rings, and dials each interface when a call to it is due."""

import asyncio
import contextlib
import math
from collections.abc import Sequence

from acbridge.bus.bus import STOPPING, Bus
from acbridge.bus.call import Call, CallFailed
from acbridge.bus.call_limit import count_dial
from acbridge.bus.call_waiting import ModemTime, WaitingForCall
from acbridge.bus.interface import Interface
from acbridge.bus.spec import BusSpec
from acbridge.monotonic import now
from acbridge.units.address import addresses_of
from acbridge.units.command import Command
from acbridge.units.reader import Reader
from acbridge.units.unit import Observer, Unit
from acbridge.wire.modem import CONNECT, CONNECT_WITHIN, Modem
from acbridge.wire.port import Opener, open_port

_BETWEEN_CALLS = 2.0
_CHECK_IDLE_MODEM = 300.0
_HANG_UP_ON_STOP = 7.0
"""systemd allows 10 s for the whole stop."""
_FIXES = {
    "BUSY": "the line is in use; check phone",
    "NO DIALTONE": "check the modem's telephone line; behind an exchange, add ATX3 to init",
    "ERROR": "the modem does not take this number; check phone",
    "DELAYED": "the modem holds back a number that failed often",
    "BLACKLISTED": "the modem bars a number that failed often; switch it off and on",
}
_USUAL_FIX = "check phone, and the power and the line of the far modem"


class DialUpBus(Bus):
    wire: Modem
    wire_type = Modem

    def __init__(
        self, spec: BusSpec, observer: Observer, opener: Opener = open_port, before: Bus | None = None
    ) -> None:
        super().__init__(spec, observer, opener, before)
        assert spec.modem is not None
        self._settings = spec.modem
        self.wire.on_ring = self._wake
        self._modem_time = ModemTime()
        self._dial_from = now() + _BETWEEN_CALLS if before else now()
        old = before._interfaces if isinstance(before, DialUpBus) else {}
        kept = {reader.unit: reader for interface in old.values() for reader in interface.readers}
        self._readers: dict[Unit, Reader] = {}
        self._interfaces: dict[str | None, Interface] = {}
        for id in dict.fromkeys(unit.interface_id for unit in spec.units):
            units = [unit for unit in self.units.values() if unit.spec.interface_id == id]
            (address,) = addresses_of([unit.spec for unit in units], self.wire).values()
            for unit in units:
                self._readers[unit] = kept.get(unit) or Reader(unit, address)
                self._readers[unit].address = address
            waiting = WaitingForCall(spec.command_ttl, self._modem_time)
            self._interfaces[id] = Interface(
                [self._readers[u] for u in units], waiting, spec.modem.dial_every
            )
            if id in old:
                self._interfaces[id].inherit(old[id])

    def submit(self, unit: Unit, command: Command) -> None:
        if self._stopping:
            command.reject("shutting_down", STOPPING)
        else:
            self._interfaces[unit.spec.interface_id].waiting.add_command(self._readers[unit], command)
            self._wake()

    def get(self, unit: Unit, groups: Sequence[str]) -> None:
        self._interfaces[unit.spec.interface_id].waiting.add_get(self._readers[unit], groups)
        self._wake()

    @property
    def making_progress(self) -> bool:
        return super().making_progress or now() - self.wire.sent_at < CONNECT_WITHIN + self.spec.timeout

    async def _work(self) -> None:
        while self.wire.is_open and not self._stopping:
            if not self.wire.is_set_up:
                await self.wire.set_up(self._settings.init)
            if not self._running():
                return
            interface, at = self._next_to_dial()
            if self._must_answer:
                await self._call(None)
            elif at <= now():
                await self._dial(interface)
            elif now() - self.wire.sent_at > _CHECK_IDLE_MODEM:
                await self.wire.check()
            else:
                await self._sleep(at)

    @property
    def _must_answer(self) -> bool:
        return self._settings.answer and self.wire.is_ringing

    def _next_to_dial(self) -> tuple[Interface, float]:
        def turn(interface: Interface) -> tuple[int, float]:
            if interface.waiting:
                return (0 if interface.waiting.has_commands else 1), interface.waiting.since
            return 2, interface.due

        for interface in self._interfaces.values():
            interface.waiting.drop_expired()
        interface = min(self._interfaces.values(), key=turn)
        return interface, max(self._dial_from, -math.inf if interface.waiting else interface.due)

    async def _dial(self, interface: Interface) -> None:
        file = self._settings.state_dir / f"{interface.id}.calls"
        if objection := await count_dial(file, self._settings.calls_per_day):
            interface.note_failed_call("call_limit", objection)
        elif self._running() and not self._must_answer:
            await self._call(interface)

    async def _call(self, dialled: Interface | None) -> None:
        """One call, out or in, which ends on the hook whatever happens."""
        with self._modem_time.in_use():
            try:
                await self._converse(dialled)
            finally:
                await self.wire.hang_up()
            self._dial_from = now() + _BETWEEN_CALLS
            while now() < self._dial_from and self._running() and not self._must_answer:
                await self._sleep(self._dial_from)

    async def _converse(self, dialled: Interface | None) -> None:
        interface, all_read = dialled, False
        try:
            call, interface = await self._connect(dialled)
            await call.read(interface)
            interface.note_good_call()
            all_read = True
            await call.set_clock(interface)
            if self._settings.answer:
                await call.check_report_mask(interface)
            await call.run_waiting(interface)
        except Exception as error:
            expected = isinstance(error, CallFailed)
            if self._stopping:
                self._drop_work(STOPPING)
            elif interface is None:
                self._log.warning("a call in has failed", hint=str(error))
            elif all_read:
                self._log.warning("the call ended early", interface=interface.id, hint=str(error))
                interface.waiting.give_up("call_failed", str(error))
            else:  # also after a bug, which must not be dialled again at once
                interface.note_failed_call("call_failed", str(error))
            if not expected:
                raise

    async def _connect(self, dialled: Interface | None) -> tuple[Call, Interface]:
        """Only an interface that has said a known id, and on a call out the right one, hears any more."""
        word = await self.wire.connect(dialled.phone if dialled else None)
        if word is None:
            raise CallFailed("the modem says nothing: check its power and its cable")
        if word != CONNECT:
            raise CallFailed(f"the modem says {word}" + f": {_FIXES.get(word, _USUAL_FIX)}" * bool(dialled))
        call = Call(self.wire, dialled is None, lambda: self._stopping)
        id = await call.identify()
        if dialled and id != dialled.id:
            raise CallFailed(f"the interface {id} answered, not {dialled.id}: check phone and interface_id")
        if id not in self._interfaces:
            raise CallFailed(f"the caller's id is {id}, which no unit has as its interface_id")
        if dialled is None:
            self._interfaces[id].note_report()
        return call, self._interfaces[id]

    def _drop_work(self, reason: str) -> None:
        for interface in self._interfaces.values():
            if self._stopping:
                interface.waiting.abandon(True, reason)
            else:
                interface.waiting.give_up("call_failed", reason)
                interface.note_port_lost()

    async def _leave_port(self) -> None:
        with contextlib.suppress(TimeoutError):
            await asyncio.wait_for(self.wire.hang_up(), _HANG_UP_ON_STOP)
