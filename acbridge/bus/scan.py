"""Finds the units on a line and names their dialects. It sends only reads."""

import asyncio
from collections.abc import Callable, Coroutine, Sequence
from dataclasses import dataclass, field, replace

from acbridge.bus.line import Line
from acbridge.bus.peer import Peer
from acbridge.bus.port import Opener, PortError, open_port
from acbridge.bus.spec import BusSpec
from acbridge.bus.steps import Ask, Job, Outcome, Steps, now
from acbridge.dialects import fit, identity
from acbridge.dialects.catalog import LINES, Catalog
from acbridge.dialects.vocabulary import Value
from acbridge.protocol.framing import DIRECT_ADDRESS
from acbridge.protocol.messages import (
    GET_ADDRESS,
    GET_VERSION,
    Broken,
    Call,
    Foreign,
    Message,
    Reply,
    Request,
    hex_value,
)

LIKELIEST_RATES = (9600, 19200, 2400, 4800, 38400, 1200)
_DIRECT_RATES = (9600, 2400)
_ANY_VERSION = 0x20
_QUICK_CALL = 0.12
_QUICK_SWEEP = 0.05
"""A slower unit is still found: its reply names its address, whenever it comes."""
_TELLING_READS = ("47", "42", "44", "43")
_REQUEST_LENGTH = 18


@dataclass
class Finding:
    address: int
    baudrate: int
    version: int | None
    dialects: list[str]
    identity: dict[str, Value] = field(default_factory=lambda: dict.fromkeys(identity.POINTS))
    direct: bool = False
    lines: list[int] = field(default_factory=list)


class Scanner:
    def __init__(
        self, spec: BusSpec, catalog: Catalog, password: str | None = None, opener: Opener = open_port
    ) -> None:
        self._spec, self._catalog, self._password, self._opener = spec, catalog, password, opener
        self.findings: dict[int, Finding] = {}
        self.heard: set[str] = set()
        """Of echo, garbage, other_master and other_equipment."""
        self.on_found: Callable[[Finding], None] = lambda _: None
        self.on_progress: Callable[[str, float | None], None] = lambda *_: None
        self.on_other_master: Callable[[], None] = lambda: None
        self._answered: dict[int, int] = {}

    async def run(self, rates: Sequence[int], addresses: Sequence[int]) -> None:
        lines = [self._line(rate) for rate in rates]
        promising: list[Line] = []
        for timeout in (_QUICK_CALL, self._spec.timeout):
            for line in lines:
                self.on_progress(f"calling at {line.spec.baudrate} baud", None)
                if await self._using(line, self._call(line, timeout, addresses)):
                    promising.append(line)
            if promising:
                break
        for rate in _DIRECT_RATES if not self.findings else ():
            if rate in rates and await self._using(
                line := self._line(rate, direct=True), self._call_direct(line)
            ):
                return
        rest = [line for line in lines if line not in promising]
        for index, line in enumerate(order := promising + rest):
            if self.findings and line in rest:
                break
            later = promising[index + 1 :] if self.findings else order[index + 1 :]
            await self._using(line, self._sweep(line, addresses, later))

    def _line(self, rate: int, direct: bool = False) -> Line:
        line = Line(replace(self._spec, baudrate=rate, direct=direct), self._opener)
        line.on_heard = self._overheard
        return line

    async def _using(self, line: Line, work: Coroutine[None, None, bool]) -> bool:
        try:
            await line.open()
            return await work
        finally:
            work.close()
            self.heard |= {"echo"} if line.counters.echoes else set()
            self.heard |= {"garbage"} if _noise(line) and not line.spec.direct else set()
            await line.close()

    def _overheard(self, message: Message | Broken) -> None:
        if isinstance(message, Reply) and message.version is not None and 0 < message.address < 255:
            self._answered[message.address] = message.version
        elif isinstance(message, Call) and "other_master" not in self.heard:
            self.heard.add("other_master")
            self.on_other_master()
        elif isinstance(message, Foreign):
            self.heard.add("other_equipment")

    async def _call(self, line: Line, timeout: float, addresses: Sequence[int]) -> bool:
        """50H finds a lone unit at once. True if this rate deserves a sweep."""
        before = len(self.findings)
        await self._ask(line, Ask(1, _ANY_VERSION, Request(GET_ADDRESS)), timeout)
        outside = bool(self._answered.keys() - self.findings.keys() - set(addresses))
        await self._identify_new(line, addresses)
        return len(self.findings) > before or outside or (_noise(line) > 0 and not self.findings)

    async def _call_direct(self, line: Line) -> bool:
        if not isinstance(await self._ask(line, Ask(DIRECT_ADDRESS, 0, Request("100")), None), Reply):
            return False
        names = [profile.name for profile in self._catalog.all() if profile.spec.line]
        finding = Finding(1, line.spec.baudrate, None, names, direct=True)
        await self._drive(
            line, self._find_lines(Peer(DIRECT_ADDRESS, 0, self._password, line.guard), finding)
        )
        self._found(finding)
        return True

    async def _sweep(self, line: Line, addresses: Sequence[int], later: Sequence[Line]) -> bool:
        asked_at: dict[int, float] = {}
        doubtful: set[int] = set()
        afterwards = sum(_probe_time(other) for other in later) * len(addresses)
        noise = _noise(line)

        def note_noise() -> None:
            # A slow unit's reply may have collided with a later request: ask those again, with patience.
            nonlocal noise
            if noise != (noise := _noise(line)):
                doubtful.update(a for a, time in asked_at.items() if now() - time < 2 * line.spec.timeout)

        for index, address in enumerate(addresses):
            left = (len(addresses) - index) * _probe_time(line) + afterwards
            self.on_progress(f"sweeping at {line.spec.baudrate} baud, address {address}", left)
            if address not in self.findings:
                await self._ask(line, Ask(address, _ANY_VERSION, Request(GET_VERSION)), _QUICK_SWEEP)
                asked_at[address] = now()
            if address == addresses[-1] or self._answered.keys() - self.findings.keys():
                await asyncio.sleep(line.spec.timeout)
            note_noise()
            await self._identify_new(line, addresses)
        for index, address in enumerate(again := sorted(doubtful - self.findings.keys())):
            left = (len(again) - index) * line.spec.timeout + afterwards
            self.on_progress(f"asking again at {line.spec.baudrate} baud, address {address}", left)
            await self._ask(line, Ask(address, _ANY_VERSION, Request(GET_VERSION)), None)
            await self._identify_new(line, addresses)
        return True

    async def _ask(self, line: Line, ask: Ask, timeout: float | None) -> Outcome:
        if isinstance(outcome := await self._exchange(line, ask, timeout), Reply):
            self._overheard(outcome)
        return outcome

    async def _exchange(self, line: Line, ask: Ask, timeout: float | None = None) -> Outcome:
        while (wait := max(line.guard.turn_at(ask.address) - now(), line.wait_for_quiet(now()))) > 0:
            await asyncio.sleep(max(wait, 0.001))
        if not line.is_open:
            raise PortError(f"{line.spec.port} closed during the scan: check the adapter")
        return await line.exchange(ask, timeout)

    async def _drive(self, line: Line, steps: Steps[None]) -> None:
        job = Job(steps)
        job.advance()
        while job.ask:
            job.advance(await self._exchange(line, job.ask))

    async def _identify_new(self, line: Line, addresses: Sequence[int]) -> None:
        while self._answered:
            address, version = self._answered.popitem()
            if address not in self.findings and address in addresses:
                self.on_progress(f"address {address} answers at {line.spec.baudrate} baud", None)
                finding = Finding(address, line.spec.baudrate, version, [])
                await self._drive(
                    line, self._identify(Peer(address, version, self._password, line.guard), finding)
                )
                self._found(finding)

    def _identify(self, peer: Peer, finding: Finding) -> Steps[None]:
        profiles = self._catalog.all()
        replies: dict[Request, str] = {}
        wanted = [Request(command) for command in _TELLING_READS]
        wanted += [read.request for profile in profiles for read in profile.core_reads]
        for request in dict.fromkeys(wanted):
            candidates = fit.fitting(profiles, replies) or profiles
            if len(replies) >= 2 and len(candidates) == 1:
                break
            if any(request in profile.by_request for profile in candidates):
                outcome = yield from peer.ask(request)
                if isinstance(outcome, Reply) and outcome.data:
                    replies[request] = outcome.data
        outcome = yield from peer.ask(Request("51"))
        text = outcome.data if isinstance(outcome, Reply) else ""
        found = fit.likely(profiles, replies, peer.version, identity.decode(text, "standard")["model"])
        styles = (read.spec.identity for profile in found for read in profile.reads if read.spec.identity)
        finding.identity = identity.decode(text, next(styles, "standard"))
        finding.dialects, finding.version = [profile.name for profile in found], peer.version
        if found and all(profile.spec.line for profile in found):
            yield from self._find_lines(peer, finding)

    def _find_lines(self, peer: Peer, finding: Finding) -> Steps[None]:
        if isinstance(outcome := (yield from peer.ask(Request("300"))), Reply):
            finding.lines = [line for line in LINES if hex_value(outcome.data[2 * line : 2 * line + 2])]

    def _found(self, finding: Finding) -> None:
        self.findings[finding.address] = finding
        self.on_found(finding)


def _noise(line: Line) -> int:
    return line.counters.bad_frames + line.framing.splitter.junk


def _probe_time(line: Line) -> float:
    return _REQUEST_LENGTH * line.spec.character_time + _QUICK_SWEEP
