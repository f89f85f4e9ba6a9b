"""Asks one unit each of the standard's reads, and keeps every frame. It never writes, and never logs in."""

import asyncio
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

from acbridge.monotonic import now
from acbridge.protocol import messages
from acbridge.protocol.frame import AIR_CONDITIONER, Frame
from acbridge.protocol.messages import Addressed, Broken, Message, Reply, Request
from acbridge.wire.guard import LATEST_REPLY
from acbridge.wire.outcome import Cause, Failure, Outcome
from acbridge.wire.port import Opener, PortError, open_port
from acbridge.wire.spec import WireSpec
from acbridge.wire.wire import Wire

READS = {
    "4F": "protocol version",
    "42": "analog",
    "41": "analog, as floats",
    "43": "switch",
    "44": "alarm",
    "47": "settings",
    "46": "settings, as floats",
    "4D": "clock",
    "51": "maker",
}
_IN_PLACE_OF = {"41": "42", "46": "47"}
_WORTH_REPEATING = (messages.RTN_VERSION, messages.RTN_CHECKSUM, messages.RTN_LENGTH)
_TRIES = 3


@dataclass
class Record:
    """What one unit was asked, and what it said."""

    address: int
    baudrate: int
    version: int
    outcomes: dict[Request, Outcome] = field(default_factory=dict)
    frames: list[tuple[str, bytes]] = field(default_factory=list)
    """Each with > for a request, or < for a reply."""
    slowest: float = 0
    """The longest that a reply took to begin."""
    crowded: bool = False

    @property
    def replies(self) -> dict[Request, str]:
        given = (
            (request, outcome) for request, outcome in self.outcomes.items() if isinstance(outcome, Reply)
        )
        return {request: reply.data for request, reply in given if reply.data and not reply.code}

    def capture(self) -> str:
        lines = [f"# acbridge probe of address {self.address} at {self.baudrate} baud"]
        return "\n".join(lines + [f"{mark} {spelled(raw)}" for mark, raw in self.frames]) + "\n"


class NoAnswer(Exception):
    """Its text says what was heard instead."""


def spelled(raw: bytes) -> str:
    """A frame in ASCII, so that no editor or mail program changes it."""
    return re.sub(rb"[^ -\[\]-~]", lambda match: b"\\x%02x" % match[0][0], raw.removesuffix(b"\r")).decode()


def encoded(reply: Reply) -> bytes:
    return Frame(reply.version or 0, reply.address, AIR_CONDITIONER, reply.code, reply.data).encode()


class Prober:
    def __init__(self, spec: WireSpec, address: int, version: int, opener: Opener = open_port) -> None:
        self._spec, self._opener = spec, opener
        self._patience = max(spec.timeout, LATEST_REPLY)
        self.record = Record(address, spec.baudrate, version)
        self.on_progress: Callable[[str], None] = lambda _: None

    async def run(self, rates: Sequence[int]) -> None:
        """Fills `record`, which keeps what it has if this is cancelled or the port goes."""
        wire = await self._find_rate(rates)
        await wire.open()
        try:
            for command in READS:
                if command not in _IN_PLACE_OF or Request(_IN_PLACE_OF[command]) not in self.record.replies:
                    self.on_progress(f"asking {command}H")
                    await self._read(wire, Request(command))
        finally:
            await wire.close()

    async def _find_rate(self, rates: Sequence[int]) -> Wire:
        wires = [Wire(replace(self._spec, baudrate=rate), self._opener) for rate in rates]
        failures: list[Failure] = []
        for command in (messages.GET_VERSION, "42"):  # some units lack the first
            for wire in wires:
                self.record.baudrate, wire.on_heard = wire.spec.baudrate, self._overheard
                self.on_progress(f"calling at {wire.spec.baudrate} baud")
                hasty = command == messages.GET_VERSION and wire is not wires[0]
                await wire.open()
                try:
                    outcome = await self._exchange(wire, Request(command), None if hasty else self._patience)
                finally:
                    await wire.close()
                # A unit whose every reply is broken is worth a capture too.
                if isinstance(outcome, Reply) or self.record.frames[-1][0] == "<":
                    self.record.frames.clear()
                    return wire
                failures.append(outcome)
        telling = next((failure for failure in failures if failure.cause is not Cause.SILENT), failures[0])
        raise NoAnswer(telling.hint)

    async def _read(self, wire: Wire, request: Request) -> None:
        silences = 0
        for _ in range(_TRIES):
            outcome = self.record.outcomes[request] = await self._exchange(wire, request, self._patience)
            silences += isinstance(outcome, Failure) and outcome.cause is Cause.SILENT
            if silences == 2 or (isinstance(outcome, Reply) and outcome.code not in _WORTH_REPEATING):
                return

    async def _exchange(self, wire: Wire, request: Request, timeout: float | None) -> Outcome:
        record = self.record
        while (wait := max(wire.free_at(record.address) - now(), wire.wait_for_quiet(now()))) > 0:
            await asyncio.sleep(max(wait, 0.001))
        if not wire.is_open:
            raise PortError(f"{wire.spec.port} closed during the probe: check the adapter")
        record.frames.append((">", wire.framing.encode(record.address, record.version, request)))
        began = now()
        outcome = await wire.exchange(Addressed(record.address, record.version, request), timeout)
        if isinstance(outcome, Reply):
            record.frames.append(("<", encoded(outcome)))
            on_wire = sum(len(raw) for _, raw in record.frames[-2:]) * wire.spec.character_time
            record.slowest = max(record.slowest, now() - began - on_wire)
            if outcome.code == messages.RTN_VERSION or request.command == messages.GET_VERSION:
                record.version = record.version if outcome.version is None else outcome.version
        return outcome

    def _overheard(self, message: Message | Broken) -> None:
        """Only this unit's broken replies are kept: another master's frames may hold a password."""
        if isinstance(message, Addressed) and message.request.command != messages.PARTNER_CALL:
            self.record.crowded = True
        elif isinstance(message, Broken) and not self.record.crowded:
            is_reply = re.match(rb"~..%02X600[0-6]....(?![12]10)" % self.record.address, message.raw)
            if is_reply and self.record.frames[-1:] and self.record.frames[-1][0] == ">":
                self.record.frames.append(("<", message.raw))
