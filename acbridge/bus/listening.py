"""A bus that never transmits: it decodes what another master asks and the units answer."""

import math

from acbridge.bus.bus import Bus
from acbridge.bus.pairing import Pairing
from acbridge.bus.spec import BusSpec
from acbridge.dialects.layout import Decoded, Read
from acbridge.monotonic import now
from acbridge.protocol.messages import RTN_UNKNOWN, Addressed, Broken, Message, Reply, Request
from acbridge.units.command import Command
from acbridge.units.readings import Reading
from acbridge.units.unit import UNHEARD_LIMIT, Observer, Unit
from acbridge.wire.port import Opener, open_port

_DEAF_AFTER = 60.0
_SMALLEST_REQUEST = 12
_UNHEARD = "no reply has been overheard: check that the other master polls this address, and the baud rate"


class ListeningBus(Bus):
    def __init__(self, spec: BusSpec, observer: Observer, opener: Opener = open_port) -> None:
        super().__init__(spec, observer, opener)
        self.wire.on_heard = self._heard
        self._pairing = Pairing(self.wire.guard.window)
        self._evidence: dict[Unit, dict[Read, Reading | None]] = {unit: {} for unit in self.units.values()}
        self._junk = 0
        for unit in self.units.values():
            unit.heard_at = now()

    def submit(self, unit: Unit, command: Command) -> None:
        command.reject("not_permitted", "the bus is listen_only, and never transmits")

    def _drop_work(self, reason: str) -> None:
        self._pairing = Pairing(self.wire.guard.window)

    async def _work(self) -> None:
        self._drop_work("requests may have passed while the port was closed")
        while self._running() and now() - max(self.wire.last_byte_at, self._opened_at) < _DEAF_AFTER:
            for unit in self.units.values():
                if unit.link and unit.link.problem == "port_unavailable":
                    unit.set_trouble("no_reply", _UNHEARD)
                if now() - unit.heard_at > UNHEARD_LIMIT:
                    unit.go_offline("no_reply", _UNHEARD)
                    self._evidence[unit].clear()
                unit.expire_submodules()
            await self._sleep(math.inf)

    def _heard(self, message: Message | Broken) -> None:
        junk, self._junk = self.wire.framing.splitter.junk - self._junk, self.wire.framing.splitter.junk
        if isinstance(message, Broken) or junk >= _SMALLEST_REQUEST:
            self._pairing.missed(now())
        if isinstance(message, Addressed):
            self._pairing.asked(message.address, message.request, now())
        elif isinstance(message, Reply):
            self._reply(message)

    def _reply(self, reply: Reply) -> None:
        units = [unit for unit in self.units.values() if unit.spec.wire_address == reply.address]
        if self.spec.direct and self._reads(units, asked := Request(reply.data[:3], reply.data[3:])):
            # In Daikin's own framing only its data tells a request from a reply.
            self._pairing.asked(reply.address, asked, now())
            return

        def suits(request: Request) -> bool:
            data = reply.answer_to(request)
            if not (reads := self._reads(units, request)) or not data:
                return not reads and not data
            unit, read = reads[0]
            return isinstance(unit.readings.decode(read, reply._replace(data=data)).decoded, Decoded)

        if (request := self._pairing.answered(reply, now(), suits)) is None:
            return
        for unit, read in self._reads(units, request):
            if (data := reply.answer_to(request)) is not None:
                self._take(unit, read, unit.readings.decode(read, reply._replace(data=data)))
            elif reply.code == RTN_UNKNOWN and unit.online:
                unit.take(read, None)

    @staticmethod
    def _reads(units: list[Unit], request: Request) -> list[tuple[Unit, Read]]:
        return [
            (unit, unit.profile.by_request[request]) for unit in units if request in unit.profile.by_request
        ]

    def _take(self, unit: Unit, read: Read, reading: Reading) -> None:
        unit.heard_at = now()
        decoded, evidence = reading.decoded, self._evidence[unit]
        if unit.hand_to_submodule(read, reading):
            return
        before, evidence[read] = evidence.get(read), reading
        if not any(
            isinstance(a.decoded, Decoded) or not r.lenient
            for r, a in evidence.items()
            if a and r in unit.profile.core_reads
        ):
            return
        proven = unit.online and unit.scale_proven and before is not None and isinstance(decoded, Decoded)
        if not proven and (objection := unit.objection(evidence)):
            unit.go_offline("dialect_mismatch", objection)
        elif unit.online:
            unit.take(read, reading)
        else:
            for heard, old in evidence.items():
                if old and reading.time - old.time < UNHEARD_LIMIT:
                    unit.take(heard, old)
            unit.go_online()
