"""A simulated Hayes modem, with the telephone line and the interfaces at its far ends."""

import asyncio
import math
import re
from collections.abc import Callable, Sequence
from functools import partial

from acbridge.dialects.catalog import Catalog
from acbridge.monotonic import now
from acbridge.protocol.daikin import DaikinFrame
from acbridge.simulator.damage import junk
from acbridge.simulator.faults import Fault
from acbridge.simulator.modem_interface import DialledInterface
from acbridge.simulator.wire import SimulatedWire

_GUARD = 1.0
_RING_EVERY, _MOST_RINGS = 4.0, 10
_DROP_AFTER = 0.2
_WATCH_EVERY = 0.5
_LONGEST_LINE = 255
_DROP_THE_LINE = DaikinFrame("000").encode()
_COMMAND = re.compile(r"D.*|[+#][^;]*;?|S\d+=\d*|[&\\%]?[A-Z]\d*")
_FAILED_DIALS = {"no_dial_tone": "NO DIALTONE", "busy": "BUSY", "no_answer": "NO ANSWER"}


class SimulatedModem(SimulatedWire):
    """To a port it is a wire. Each call has a wire of its own, to the one interface."""

    def __init__(
        self,
        interfaces: Sequence[DialledInterface],
        baudrate: int = 9600,
        *,
        connect_after: float = 1.0,
        longest_call: float = 180.0,
        latency: float = 0.005,
    ) -> None:
        super().__init__(interfaces, baudrate, direct=True, latency=latency)
        self.interfaces = list(interfaces)
        self.connect_after, self.longest_call = connect_after, longest_call
        self.far_end: DialledInterface | None = None
        self._call: SimulatedWire | None = None
        self._caller: DialledInterface | None = None
        self._answered: DialledInterface | None = None
        """The caller, between ATA and CONNECT."""
        self._rings, self._rang_at = 0, -math.inf
        self._echo, self._answer_at_ring = True, 0
        self._dialling = self._escaped = self._mute = False
        self._typed = b""
        self._byte_at = -math.inf
        self._timers: list[asyncio.TimerHandle] = []
        """What is yet to happen in this dial or call."""
        self._replies_left = math.inf

    @property
    def off_hook(self) -> bool:
        return self._dialling or self._call is not None

    def receive(self, data: bytes) -> None:
        if self._is_dead:
            return
        after_silence, self._byte_at = now() - self._byte_at >= _GUARD, now()
        if self._dialling:
            self._end("NO CARRIER")
        elif self._call and not self._escaped:
            self._typed = (data if after_silence else self._typed and self._typed + data)[:4]
            if self._typed == b"+++":
                self._later(_GUARD, partial(self._escape, self._byte_at))
            self._call.receive(data)
        else:
            if self._echo:
                self.send(data)
            *lines, rest = (self._typed + data).split(b"\r")
            self._typed = rest[-_LONGEST_LINE:]
            for line in lines:
                if (start := line.upper().find(b"AT")) >= 0:
                    self._note(line[start:])
                    self._obey(line[start + 2 :].decode("latin-1").upper())

    async def chatter(self) -> None:
        """The interfaces' reports. There are no notices."""
        while True:
            await asyncio.sleep(_WATCH_EVERY)
            if self._strikes("unknown_caller", 0):
                self.faults[:] = [fault for fault in self.faults if fault.name != "unknown_caller"]
                self.interfaces.append(DialledInterface(Catalog(), 0, "0000000", "0123456789", None))
                self.interfaces[-1].report(0x0200)
            for interface in self.interfaces:
                interface.watch(self.faults)
                if interface.dials_at > now() or interface is self._caller:
                    continue
                if self._caller or self.off_hook:
                    interface.note_failed_dial()
                else:
                    self._caller, self._rings = interface, 0
            if self._caller and not self.off_hook and now() - self._rang_at >= _RING_EVERY:
                self._ring(self._caller)

    def drop_dtr(self) -> None:
        """What closing a real port does, and neither a pty nor a TCP port can."""
        self._end(None)

    @property
    def _is_dead(self) -> bool:
        return any(fault.name == "dead_modem" for fault in self.faults)

    def _strikes(self, name: str, address: int) -> Fault | None:
        return next((f for f in self.faults if f.name == name and f.strikes(address, "", self._dice)), None)

    def _obey(self, line: str) -> None:
        for command in _COMMAND.findall(line.replace(" ", "")):
            if command[0] == "D":
                return self._dial(command[1:])
            if command == "A":
                return self._answer()
            if command[0] == "Z":
                self._end(None)
                self._echo, self._answer_at_ring = True, 0
                break  # the rest of its line is ignored
            if command[0] == "E":
                self._echo = command[1:] not in ("", "0")
            elif command in ("H", "H0"):
                self._end(None)
            elif command.startswith("S0="):
                self._answer_at_ring = int(command[3:] or 0)
        return self._say("OK")

    def _dial(self, phone: str) -> None:
        called = next((each for each in self.interfaces if each.answers_to(phone)), None)
        address = called.address if called else 0
        if self._call:
            self._say("ERROR")
        elif self._strikes("ring_at_dial", address) or self._caller:
            if self._caller is None:
                self._caller, self._rings = self.interfaces[0], 0
                self._caller.report(0x0100)
            self._ring(self._caller)
            self._say("NO DIALTONE")
        else:
            failure = next((w for name, w in _FAILED_DIALS.items() if self._strikes(name, address)), None)
            self._go_off_hook(None if failure else called, failure or "NO CARRIER")

    def _ring(self, caller: DialledInterface) -> None:
        self._rings, self._rang_at = self._rings + 1, now()
        if self._rings > _MOST_RINGS:
            caller.note_failed_dial()
            self._caller = None
            return
        self._say("RING")
        if 0 < self._answer_at_ring <= self._rings:
            self._answer()

    def _answer(self) -> None:
        self._answered, self._caller, self._rang_at = self._caller, None, -math.inf
        self._go_off_hook(self._answered, "NO CARRIER")
        if self._answered:
            self._answered.dials_at = math.inf

    def _go_off_hook(self, far_end: DialledInterface | None, otherwise: str) -> None:
        self._dialling = True
        self._later(self.connect_after, lambda: self._connect(far_end) if far_end else self._end(otherwise))

    def _connect(self, far_end: DialledInterface) -> None:
        call = SimulatedWire([far_end], self.baudrate, direct=True, latency=self.latency)
        call.faults, call.on_request = self.faults, self._note_frame
        call.send = lambda data: self._pass_on(data) if self._call is call else None
        self._call, self.far_end, self._dialling, self._answered = call, far_end, False, None
        far_end.logged_in = False
        cut = self._strikes("carrier_lost", far_end.address)
        self._replies_left = cut.value or 0 if cut else math.inf
        self._say("CONNECT 9600")
        if self._strikes("connect_junk", far_end.address):
            self.send(junk(self._dice, 24) + b"\x02100\x03")
        self._later(self.longest_call, lambda: self._end("NO CARRIER"))

    def _note_frame(self, raw: bytes) -> None:
        self._note(raw)
        self._replies_left -= 1
        if raw == _DROP_THE_LINE and self.far_end:
            self._mute = bool(self._strikes("ignore_000", self.far_end.address))
            if not self._mute:
                self._later(_DROP_AFTER, lambda: self._end("NO CARRIER"))

    def _pass_on(self, data: bytes) -> None:
        if self._is_dead or self._escaped or self._mute:
            return
        if self._replies_left <= 0 and len(data) > 1:
            self.send(data[: len(data) // 2])
            self._end("NO CARRIER")
        else:
            self.send(data)

    def _escape(self, typed_at: float) -> None:
        if self._byte_at == typed_at:
            self._note(b"+++")
            self._escaped, self._typed = True, b""
            self._say("OK")

    def _end(self, word: str | None) -> None:
        while self._timers:
            self._timers.pop().cancel()
        if self._answered:  # its report has not got through
            self._answered.note_failed_dial()
        if self._call:
            self._typed = b""
        self._call = self.far_end = self._answered = None
        self._dialling = self._escaped = self._mute = False
        if word:
            self._say(word)

    def _later(self, seconds: float, action: Callable[[], None]) -> None:
        self._timers.append(asyncio.get_running_loop().call_later(seconds, action))

    def _note(self, raw: bytes) -> None:
        self.heard.append(raw)
        self.on_request(raw)

    def _say(self, word: str) -> None:
        if not self._is_dead:
            self.send(f"\r\n{word}\r\n".encode())
