"""A simulated RS485 wire: hears requests, and sends each unit's reply at the pace of the baud rate."""

import asyncio
import random
from collections import deque
from collections.abc import Callable, Iterable

from acbridge.protocol import messages
from acbridge.protocol.daikin import DaikinFrame
from acbridge.protocol.frame import AIR_CONDITIONER, Frame
from acbridge.protocol.framing import new_framing
from acbridge.protocol.messages import Addressed, Broken, Reply, Request
from acbridge.simulator.faults import Fault, Pieces, damage, junk
from acbridge.simulator.interface import SimulatedInterface
from acbridge.simulator.unit import Response, SimulatedUnit

_CHUNK = 16
_NOTICE_INTERVAL = 2.0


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

    def receive(self, data: bytes) -> None:
        for item in self._framing.feed(data):
            if isinstance(item, Broken):
                continue
            raw, message = item
            if isinstance(message, Reply) and self.direct:
                message = Addressed(self.units[0].address, None, Request(message.data[:3], message.data[3:]))
            if isinstance(message, Addressed):
                self.heard.append(raw)
                self.on_request(raw)
                self._serve(raw, message)

    async def chatter(self) -> None:
        """What is sent unasked: a Daikin interface's notices, and endless junk."""
        loop = asyncio.get_running_loop()
        next_notice = loop.time() + _NOTICE_INTERVAL
        while True:
            noisy = any(fault.name == "endless_junk" for fault in self.faults)
            await asyncio.sleep(0.02 if noisy else 0.5)
            if loop.time() < self._quiet_at:
                continue
            if noisy:
                self.send(junk(self._dice, 16))
            if (
                self.direct
                and loop.time() >= next_notice
                and isinstance(unit := self.units[0], SimulatedInterface)
            ):
                next_notice = loop.time() + _NOTICE_INTERVAL
                states = (line.profile.reads[0].encode(line.values) for line in unit.lines)
                self.send(
                    b"".join(DaikinFrame(f"AT{n}", f"!{state}").encode() for n, state in enumerate(states))
                )

    def _serve(self, raw: bytes, heard: Addressed) -> None:
        loop = asyncio.get_running_loop()
        began = loop.time()
        command = heard.request.command
        faults = {f.name: f.value or 0 for f in self.faults if f.strikes(heard.address, command, self._dice)}
        if "echo" in faults or "short_echo" in faults:
            self.transmit(began, [(0, raw if "echo" in faults else raw[:-1])])
        everyone = command == messages.GET_ADDRESS or (
            heard.address == messages.BROADCAST and command == "45"
        )
        replies = [
            self._reply(unit, heard, faults)
            for unit in self.units
            if "silent" not in faults and (everyone or unit.address == heard.address)
        ]
        if not replies or heard.address == messages.BROADCAST or "lost_reply" in faults:
            return
        # Replies that collide arrive as garbage.
        reply = replies[0] if len(replies) == 1 else junk(self._dice, len(replies[0]))
        pieces = damage(reply, faults, self._dice)
        if "other_master" in faults and not self.direct:
            unit = next((unit for unit in self.units if unit.address == heard.address), self.units[0])
            theirs = Addressed(unit.address, unit.version, unit.profile.reads[command == "42"].request)
            asked = self._framing.encode(unit.address, unit.version, theirs.request)
            pieces = [(0, asked), (0.02, self._reply(unit, theirs, {})), *pieces]
        self.transmit(began + len(raw) * self._character + self.latency, pieces)

    def _reply(self, unit: SimulatedUnit, heard: Addressed, faults: dict[str, float]) -> bytes:
        response: Response
        if heard.request.command in (messages.GET_VERSION, messages.GET_ADDRESS):
            response = messages.RTN_UNKNOWN * (heard.request.command in unit.lacking), "", None
        elif heard.version not in (None, unit.version):
            response = messages.RTN_VERSION, "", None
        elif "refuse" in faults:
            response = int(faults["refuse"]), messages.NOT_NOW if self.direct else "", None
        elif heard.address == messages.BROADCAST and not unit.profile.spec.broadcast:
            return b""
        else:
            response = unit.respond(heard.request)
        code, info, effect = response
        frame = (
            DaikinFrame(info[:3], info[3:])
            if self.direct
            else Frame(unit.version, unit.address, AIR_CONDITIONER, code, info)
        )
        if effect and "slow_write" in faults:
            asyncio.get_running_loop().call_later(faults["slow_write"], effect)
        elif effect and "ignore_write" not in faults:
            effect()
        return frame.encode()

    def transmit(self, at: float, pieces: Pieces) -> None:
        """Each chunk is handed over when its last character would have arrived."""
        loop = asyncio.get_running_loop()
        for pause, data in pieces:
            at += pause
            for start, end in zip(
                (0, *range(1, len(data), _CHUNK)), (*range(1, len(data), _CHUNK), len(data)), strict=True
            ):
                at += (end - start) * self._character
                loop.call_at(at, self._deliver, data[start:end])
        self._quiet_at = max(self._quiet_at, at)

    def _deliver(self, chunk: bytes) -> None:
        self.send(chunk)
