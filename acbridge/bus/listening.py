"""A bus that never transmits: it decodes what another master asks and the units answer."""

import math

from acbridge.bus.bus import Bus
from acbridge.bus.pairing import Pairing
from acbridge.bus.spec import BusSpec
from acbridge.dialects.layout import Decoded, Read
from acbridge.monotonic import now
from acbridge.protocol.messages import RTN_UNKNOWN, Addressed, Broken, Message, Notice, Reply, Request
from acbridge.units.command import Command
from acbridge.units.doubts import Doubts
from acbridge.units.readings import Reading
from acbridge.units.unit import UNHEARD_LIMIT, Observer, Unit
from acbridge.wire.port import Opener, open_port

_DEAF_AFTER = 60.0
_SMALLEST_REQUEST = 12
_UNHEARD = "no reply has been overheard: check that the other master polls this address, and the baud rate"


class ListeningBus(Bus):
    def __init__(
        self, spec: BusSpec, observer: Observer, opener: Opener = open_port, before: Bus | None = None
    ) -> None:
        super().__init__(spec, observer, opener, before)
        self.wire.on_heard = self._heard
        self._pairing = Pairing(self.wire.guard.window)
        self._evidence: dict[Unit, dict[Read, Reading | None]] = {unit: {} for unit in self.units.values()}
        self._doubts = {unit: Doubts(unit, can_ask=False) for unit in self.units.values()}
        self._junk = 0
        for unit in self.units.values():
            unit.heard_at = unit.heard_at if unit.online else now()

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
        elif isinstance(message, Notice):
            self._note_notice(message)

    def _reply(self, reply: Reply) -> None:
        units = [unit for unit in self.units.values() if unit.spec.wire_address == reply.address]
        # A request can look like a reply: any in Daikin's own framing, and a vendor's read that has no data.
        asked = (
            Request(reply.data[:3], reply.data[3:])
            if self.spec.direct
            else Request(f"{reply.code:02X}", reply.data)
        )
        if self._reads(units, asked):
            self._pairing.asked(reply.address, asked, now())
            return

        def suits(request: Request) -> bool:
            if (data := reply.answer_to(request)) is None:
                return True  # any request can be refused
            reads = self._reads(units, request)
            return bool(data) and reads[0][1].fits(data) if reads else not data

        if (request := self._pairing.answered(reply.address, now(), suits)) is None:
            return
        for unit, read in self._reads(units, request):
            if (data := reply.answer_to(request)) is not None:
                self._take(unit, read, unit.readings.decode(read, reply._replace(data=data)))
            elif reply.code == RTN_UNKNOWN:
                self._evidence[unit][read] = None
                self._doubts[unit].lacking.add(read)
                if unit.online:
                    unit.take(read, None)

    @staticmethod
    def _reads(units: list[Unit], request: Request) -> list[tuple[Unit, Read]]:
        return [
            (unit, unit.profile.by_request[request]) for unit in units if request in unit.profile.by_request
        ]

    def _take(self, unit: Unit, read: Read, reading: Reading) -> None:
        unit.heard_at = now()
        # Just after the port opens, this may be a late reply to a request that we did not hear.
        if now() - self._opened_at < self.wire.guard.window and self._doubts[unit].could_be_another_reply(
            read, reading
        ):
            return
        if self._doubts[unit].hand_to_submodule(read, reading):
            return
        # Neither an empty reply nor a starting unit's settings may wipe out what was heard before.
        if reading.reply.data and not (reading.is_blank and read in unit.profile.scale_reads):
            self._evidence[unit][read] = reading
        if not unit.online:
            self._judge(unit)
        elif not self._doubts[unit].misfit(read, reading):
            self._doubts[unit].take(read, reading)

    def _judge(self, unit: Unit) -> None:
        """Brings a unit online once enough has been overheard to show that it fits."""
        heard, core = self._evidence[unit], unit.profile.core_reads
        telling = any(
            (r := heard.get(read)) and (isinstance(r.decoded, Decoded) or not read.lenient) for read in core
        )
        if not telling or any(read.spec.required and read not in heard for read in core):
            return
        if objection := unit.objection(heard):
            unit.go_offline("dialect_mismatch", objection)
            return
        doubts = self._doubts[unit] = Doubts(unit, can_ask=False)
        doubts.lacking = {read for read, reading in heard.items() if reading is None}
        for read in sorted(heard, key=lambda read: (not read.measures, read not in unit.profile.scale_reads)):
            if (reading := heard[read]) and now() - reading.at < UNHEARD_LIMIT:
                doubts.take(read, reading)
        unit.go_online()
