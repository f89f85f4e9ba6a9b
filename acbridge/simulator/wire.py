"""A simulated RS485 wire: hears requests, and sends each unit's reply at the pace of the baud rate."""

import asyncio
import itertools
import random
import re
from collections import deque
from collections.abc import Callable, Iterable

from acbridge.monotonic import now
from acbridge.protocol import messages
from acbridge.protocol.daikin import DaikinFrame
from acbridge.protocol.frame import AIR_CONDITIONER, Frame
from acbridge.protocol.framing import new_framing
from acbridge.protocol.messages import Addressed, Broken, Message, Reply, Request
from acbridge.simulator.chatter import Chatter
from acbridge.simulator.damage import Pieces, damage, junk
from acbridge.simulator.faults import Fault
from acbridge.simulator.interface import SimulatedInterface
from acbridge.simulator.quirks import Quirks, Struck
from acbridge.simulator.replay import ReplayedUnit
from acbridge.simulator.unit import SimulatedUnit

_CHUNK = 16
_VENDORS_OWN = 0x80
_UP_TO_CR = re.compile(b"[^\r]*\r|[^\r]+")
_LONGEST_REQUEST = 4200


class SimulatedWire:
    def __init__(
        self,
        units: Iterable[SimulatedUnit],
        baudrate: int = 9600,
        *,
        direct: bool = False,
        latency: float = 0.005,
        seed: int = 0,
    ) -> None:
        self.units, self.baudrate, self.direct, self.latency = list(units), baudrate, direct, latency
        self.faults: list[Fault] = []
        self.send: Callable[[bytes], object] = lambda _: None
        self.on_request: Callable[[bytes], None] = lambda _: None
        self.heard: deque[bytes] = deque(maxlen=1000)
        self._framing = new_framing(direct)
        self._dice = random.Random(seed)
        self._character = 10 / baudrate
        self._quiet_at = 0.0
        self._collected = b""
        """The bytes since the last CR."""
        self._quirks_of: dict[SimulatedUnit, Quirks] = {}

    def receive(self, data: bytes) -> None:
        for piece in _UP_TO_CR.findall(data):
            self._collected = (self._collected + piece)[-_LONGEST_REQUEST:]
            for item in self._framing.feed(piece):
                if not isinstance(item, Broken):
                    self._hear(*item)
            if piece.endswith(b"\r"):
                self._collected = b""

    async def chatter(self) -> None:
        chatter = Chatter(self.direct, self._dice)
        while True:
            await asyncio.sleep(chatter.pause(self.faults))
            if now() >= self._quiet_at:
                for data in chatter.due(self.units, self.faults):
                    self.send(data)

    def _hear(self, raw: bytes, message: Message) -> None:
        if isinstance(message, Reply) and self.direct:
            message = Addressed(self.units[0].address, None, Request(message.data[:3], message.data[3:]))
        elif isinstance(message, Reply) and message.code >= _VENDORS_OWN:
            # It looks like a refusal, but all that a unit hears comes from a master.
            message = Addressed(message.address, message.version, Request(f"{message.code:02X}"))
        if isinstance(message, Addressed):
            self.heard.append(raw)
            self.on_request(raw)
            self._serve(raw, message)

    def _serve(self, raw: bytes, heard: Addressed) -> None:
        began, command = now(), heard.request.command
        struck = [fault for fault in self.faults if fault.strikes(heard.address, command, self._dice)]
        faults = {fault.name: fault.value or 0 for fault in struck}
        if "echo" in faults or "short_echo" in faults:
            self.transmit(began, [(0, raw if "echo" in faults else raw[:-1])])
        units = [] if "silent" in faults else self._hearers(raw, heard)
        for unit, fault in itertools.product(units, struck):
            if fault.name == "starting":
                self._quirks(unit).start(fault)
        replies = [self._reply(unit, heard, faults) for unit in units]
        ends_at = began + len(raw) * self._character
        if any(replies) and heard.address != messages.BROADCAST and "lost_reply" not in faults:
            # Replies that collide arrive as garbage.
            reply = replies[0] if len(replies) == 1 else junk(self._dice, len(replies[0]))
            pieces = damage(reply, faults, self._dice)
            ends_at = self.transmit(ends_at + self.latency, self._theirs(units[0], command, faults) + pieces)
        for unit in units:
            self._quirks(unit).finish(ends_at, faults)

    def _hearers(self, raw: bytes, heard: Addressed) -> list[SimulatedUnit]:
        command = heard.request.command
        everyone = command == messages.GET_ADDRESS or (
            heard.address == messages.BROADCAST and command == "45"
        )
        follows_junk = not self.direct and self._collected != raw
        return [
            unit
            for unit in self.units
            if (everyone or unit.address == heard.address) and self._quirks(unit).hears(follows_junk)
        ]

    def _quirks(self, unit: SimulatedUnit) -> Quirks:
        if unit not in self._quirks_of:
            self._quirks_of[unit] = Quirks(unit, lambda: self.faults, self._dice)
        return self._quirks_of[unit]

    def _theirs(self, unit: SimulatedUnit, command: str, faults: Struck) -> Pieces:
        """Another master's exchange with the same unit, as far as we get to hear it."""
        if self.direct or not unit.profile.reads or not faults.keys() & {"other_master", "second_client"}:
            return []
        reads = unit.profile.reads
        theirs = Addressed(unit.address, unit.version, reads[command == "42" and len(reads) > 1].request)
        asked = self._framing.encode(unit.address, unit.version, theirs.request)
        return [(0.0, asked)] * ("other_master" in faults) + [(0.02, self._reply(unit, theirs, {}))]

    def _reply(self, unit: SimulatedUnit, heard: Addressed, faults: Struck) -> bytes:
        address, request = unit.address, heard.request
        if isinstance(unit, ReplayedUnit) and "refuse" not in faults:
            return unit.answer(heard)
        if isinstance(unit, SimulatedInterface):
            unit.suffer(self.faults)
        if request.command in (messages.GET_VERSION, messages.GET_ADDRESS):
            code, info = messages.RTN_UNKNOWN * (request.command in unit.lacking), ""
        elif heard.version not in (None, unit.version):
            code, info = messages.RTN_VERSION, ""
        elif "refuse" in faults:
            code, info = int(faults["refuse"]), messages.NOT_NOW if self.direct else ""
        elif heard.address == messages.BROADCAST and not unit.profile.spec.broadcast:
            return b""
        else:
            code, info = self._quirks(unit).respond(request, faults)
        if self.direct:
            return DaikinFrame(info[:3], info[3:]).encode()
        return Frame(unit.version, address, AIR_CONDITIONER, code, info).encode()

    def transmit(self, at: float, pieces: Pieces) -> float:
        """Each chunk is handed over when its last character would have arrived. Gives the end."""
        loop = asyncio.get_running_loop()
        for pause, data in pieces:
            at += pause
            for start, end in zip(
                (0, *range(1, len(data), _CHUNK)), (*range(1, len(data), _CHUNK), len(data)), strict=True
            ):
                at += (end - start) * self._character
                loop.call_at(at, self._deliver, data[start:end])
        self._quiet_at = max(self._quiet_at, at)
        return at

    def _deliver(self, chunk: bytes) -> None:
        self.send(chunk)
