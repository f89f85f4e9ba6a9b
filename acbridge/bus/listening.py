"""A bus that never transmits: it decodes what another master asks and the units answer."""

import math
from collections.abc import Sequence

from acbridge.bus.base import Bus
from acbridge.bus.command import Command
from acbridge.bus.pairing import Pairing
from acbridge.bus.port import Opener, open_port
from acbridge.bus.spec import BusSpec
from acbridge.bus.steps import now
from acbridge.bus.unit import UNHEARD_LIMIT, Answer, Observer, Unit
from acbridge.dialects.catalog import Catalog
from acbridge.dialects.layout import Decoded, Read
from acbridge.protocol.messages import RTN_UNKNOWN, Broken, Call, Message, Reply, Request

_DEAF_AFTER = 60.0
_SMALLEST_REQUEST = 12
_UNHEARD = "no reply has been overheard: check that the other master polls this address, and the baud rate"


class ListeningBus(Bus):
    def __init__(
        self, spec: BusSpec, catalog: Catalog, observer: Observer, opener: Opener = open_port
    ) -> None:
        super().__init__(spec, catalog, observer, opener)
        self.line.on_heard = self._heard
        self._pairing = Pairing(self.line.guard.window)
        self._evidence: dict[Unit, dict[Read, Answer | None]] = {unit: {} for unit in self.units.values()}
        self._junk = 0
        for unit in self.units.values():
            unit.heard_at = now()

    def submit(self, unit: Unit, command: Command) -> None:
        command.reject("not_permitted", "the bus is listen_only, and never transmits")

    def get(self, unit: Unit, groups: Sequence[str]) -> None:
        unit.announce(groups)

    def _drop_work(self, reason: str) -> None:
        self._pairing = Pairing(self.line.guard.window)

    async def _work(self) -> None:
        self._drop_work("requests may have passed while the port was closed")
        while self._running() and now() - max(self.line.last_byte_at, self._opened_at) < _DEAF_AFTER:
            for unit in self.units.values():
                if unit.link and unit.link.problem == "port_unavailable":
                    unit.set_trouble("no_reply", _UNHEARD)
                if now() - unit.heard_at > UNHEARD_LIMIT:
                    unit.go_offline("no_reply", _UNHEARD)
                    self._evidence[unit].clear()
                for sub in unit.subs.values():
                    sub.expire_if_unheard()
            await self._sleep(math.inf)

    def _heard(self, message: Message | Broken) -> None:
        junk, self._junk = self.line.framing.splitter.junk - self._junk, self.line.framing.splitter.junk
        if isinstance(message, Broken) or junk >= _SMALLEST_REQUEST:
            self._pairing.missed(now())
        if isinstance(message, Call):
            self._pairing.asked(message.address, message.request, now())
        elif isinstance(message, Reply):
            self._reply(message)

    def _reply(self, reply: Reply) -> None:
        units = [unit for unit in self.units.values() if unit.spec.wire_address == reply.address]
        if self.spec.direct and self._readers(units, asked := Request(reply.data[:3], reply.data[3:])):
            # In Daikin's own framing only its data tells a request from a reply.
            self._pairing.asked(reply.address, asked, now())
            return

        def suits(request: Request) -> bool:
            data = reply.answer_to(request)
            if not (readers := self._readers(units, request)) or not data:
                return not readers and not data
            unit, read = readers[0]
            return isinstance(unit.decode(read, reply._replace(data=data)).decoded, Decoded)

        if (request := self._pairing.answered(reply, now(), suits)) is None:
            return
        for unit, read in self._readers(units, request):
            if (data := reply.answer_to(request)) is not None:
                self._take(unit, read, unit.decode(read, reply._replace(data=data)))
            elif reply.code == RTN_UNKNOWN and unit.online:
                unit.take(read, None)

    @staticmethod
    def _readers(units: list[Unit], request: Request) -> list[tuple[Unit, Read]]:
        return [
            (unit, unit.profile.by_request[request]) for unit in units if request in unit.profile.by_request
        ]

    def _take(self, unit: Unit, read: Read, answer: Answer) -> None:
        unit.heard_at = now()
        decoded, evidence = answer.decoded, self._evidence[unit]
        if unit.profile.spec.submodules and isinstance(decoded, Decoded) and decoded.module:
            if unit.online:
                unit.take_for_sub(read, answer, decoded.module)
            return
        before, evidence[read] = evidence.get(read), answer
        if not any(
            isinstance(a.decoded, Decoded) or not r.lenient
            for r, a in evidence.items()
            if a and r in unit.profile.core_reads
        ):
            return
        proven = unit.online and unit.scale_proven and before is not None and isinstance(decoded, Decoded)
        if not proven and (objection := unit.objection(evidence, self.catalog)):
            unit.go_offline("dialect_mismatch", objection)
        elif unit.online:
            unit.take(read, answer)
        else:
            for heard, old in evidence.items():
                if old and answer.time - old.time < UNHEARD_LIMIT:
                    unit.store(heard, old)
            unit.go_online()
