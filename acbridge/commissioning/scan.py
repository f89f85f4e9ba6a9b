"""Finds the units on a wire and names their dialects. It sends only reads."""

import asyncio
import contextlib
from collections.abc import Callable, Coroutine, Sequence
from dataclasses import dataclass, field, replace

from acbridge.dialects import identity, naming
from acbridge.dialects.catalog import LINES, Catalog
from acbridge.dialects.vocabulary import Value
from acbridge.monotonic import now
from acbridge.protocol import messages
from acbridge.protocol.framing import DIRECT_ADDRESS
from acbridge.protocol.messages import Addressed, Broken, Foreign, Message, Reply, Request
from acbridge.units.address import Address
from acbridge.units.exchanges import Exchanges
from acbridge.wire.outcome import Failure, Outcome
from acbridge.wire.port import Opener, PortError, open_port
from acbridge.wire.spec import WireSpec
from acbridge.wire.wire import Wire

LIKELIEST_RATES = (9600, 19200, 2400, 4800, 38400, 1200)
_DIRECT_RATES = (9600, 2400)
_ANY_VERSION = 0x20
_QUICK_CALL = 0.12
_QUICK_SWEEP = 0.05
"""A slower unit is still found: its reply names its address, whenever it comes."""
_STANDARD_READS = ("47", "42", "44", "43")
_IDENTITY = Request("51")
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
    scale: int | None = None
    """Where the dialects fit only at a scale that is not their own."""
    nearest: str | None = None

    def as_json(self) -> dict[str, object]:
        return {
            "address": self.address,
            "dialect": self.dialects[0] if len(self.dialects) == 1 else None,
            "baudrate": self.baudrate,
            "scale": self.scale,
            "candidates": self.dialects,
            "nearest": self.nearest,
            "version": None if self.version is None else messages.version_text(self.version),
            "framing": "daikin" if self.direct else "ydt1363",
            "lines": self.lines,
            **self.identity,
        }


class Scanner:
    def __init__(
        self, spec: WireSpec, catalog: Catalog, password: str | None = None, opener: Opener = open_port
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
        wires = [self._wire(rate) for rate in rates]
        promising: list[Wire] = []
        for timeout in (_QUICK_CALL, self._spec.timeout):
            for wire in wires:
                self.on_progress(f"calling at {wire.spec.baudrate} baud", None)
                if await self._using(wire, self._call(wire, timeout, addresses)):
                    promising.append(wire)
            if promising:
                break
        for rate in _DIRECT_RATES if not self.findings else ():
            if rate in rates and await self._using(
                wire := self._wire(rate, direct=True), self._call_direct(wire)
            ):
                return
        rest = [wire for wire in wires if wire not in promising]
        for index, wire in enumerate(order := promising + rest):
            if self.findings and wire in rest:
                break
            later = promising[index + 1 :] if self.findings else order[index + 1 :]
            await self._using(wire, self._sweep(wire, addresses, later))

    def _wire(self, rate: int, direct: bool = False) -> Wire:
        wire = Wire(replace(self._spec, baudrate=rate, direct=direct), self._opener)
        wire.on_heard = self._overheard
        return wire

    async def _using(self, wire: Wire, work: Coroutine[None, None, bool]) -> bool:
        try:
            await wire.open()
            return await work
        finally:
            work.close()
            self.heard |= {"echo"} if wire.counters.echoes else set()
            self.heard |= {"garbage"} if _noise(wire) and not wire.spec.direct else set()
            await wire.close()

    def _overheard(self, message: Message | Broken) -> None:
        if (
            isinstance(message, Reply)
            and message.version is not None
            and message.address < messages.BROADCAST
        ):
            self._answered[message.address] = message.version
        elif isinstance(message, Addressed) and "other_master" not in self.heard:
            self.heard.add("other_master")
            self.on_other_master()
        elif isinstance(message, Foreign):
            self.heard.add("other_equipment")

    async def _call(self, wire: Wire, timeout: float, addresses: Sequence[int]) -> bool:
        """50H finds a lone unit at once. True if this rate deserves a sweep."""
        before = len(self.findings)
        await self._ask(wire, Addressed(1, _ANY_VERSION, Request(messages.GET_ADDRESS)), timeout)
        outside = bool(self._answered.keys() - self.findings.keys() - set(addresses))
        await self._identify_new(wire, addresses)
        return len(self.findings) > before or outside or (_noise(wire) > 0 and not self.findings)

    async def _call_direct(self, wire: Wire) -> bool:
        if not isinstance(await self._ask(wire, Addressed(DIRECT_ADDRESS, 0, Request("100")), None), Reply):
            wire.end_frame()
            await asyncio.sleep(_QUICK_SWEEP)
            return False
        names = [profile.name for profile in self._catalog.all() if profile.spec.line]
        finding = Finding(1, wire.spec.baudrate, None, names, direct=True)
        await self._drive(wire, self._find_lines(Address(DIRECT_ADDRESS, 0, self._password, wire), finding))
        self._found(finding)
        return True

    async def _sweep(self, wire: Wire, addresses: Sequence[int], later: Sequence[Wire]) -> bool:
        asked_at: dict[int, float] = {}
        doubtful: set[int] = set()
        afterwards = sum(_time_for_one(other) for other in later) * 2 * len(addresses)
        noise = _noise(wire)

        def note_noise() -> None:
            # A slow unit's reply may have collided with a later request: ask those again, with patience.
            nonlocal noise
            if noise != (noise := _noise(wire)):
                doubtful.update(a for a, time in asked_at.items() if now() - time < 2 * wire.spec.timeout)

        twice = [*addresses, *addresses]  # so that one lost frame hides no unit
        for index, address in enumerate(twice):
            left = (len(twice) - index) * _time_for_one(wire) + afterwards
            self.on_progress(f"sweeping at {wire.spec.baudrate} baud, address {address}", left)
            if address not in self.findings:
                await self._ask(
                    wire, Addressed(address, _ANY_VERSION, Request(messages.GET_VERSION)), _QUICK_SWEEP
                )
                asked_at[address] = now()
            if address == addresses[-1] or self._answered.keys() - self.findings.keys():
                await asyncio.sleep(wire.spec.timeout)
            note_noise()
            await self._identify_new(wire, addresses)
        for index, address in enumerate(again := sorted(doubtful - self.findings.keys())):
            left = (len(again) - index) * wire.spec.timeout + afterwards
            self.on_progress(f"asking again at {wire.spec.baudrate} baud, address {address}", left)
            await self._ask(wire, Addressed(address, _ANY_VERSION, Request(messages.GET_VERSION)), None)
            await self._identify_new(wire, addresses)
        return True

    async def _ask(self, wire: Wire, request: Addressed, timeout: float | None) -> Outcome:
        if isinstance(outcome := await self._exchange(wire, request, timeout), Reply):
            self._overheard(outcome)
        return outcome

    async def _exchange(self, wire: Wire, request: Addressed, timeout: float | None = None) -> Outcome:
        while (wait := max(wire.free_at(request.address) - now(), wire.wait_for_quiet(now()))) > 0:
            await asyncio.sleep(max(wait, 0.001))
        if not wire.is_open:
            raise PortError(f"{wire.spec.port} closed during the scan: check the adapter")
        return await wire.exchange(request, timeout)

    async def _drive(self, wire: Wire, exchanges: Exchanges[None]) -> None:
        outcome = None
        with contextlib.suppress(StopIteration):
            while isinstance(request := exchanges.send(outcome), Addressed):
                outcome = await self._exchange(wire, request)

    async def _identify_new(self, wire: Wire, addresses: Sequence[int]) -> None:
        while self._answered:
            address, version = self._answered.popitem()
            if address not in self.findings and address in addresses:
                self.on_progress(f"address {address} answers at {wire.spec.baudrate} baud", None)
                finding = Finding(address, wire.spec.baudrate, version, [])
                await self._drive(
                    wire, self._identify(Address(address, version, self._password, wire), finding)
                )
                self._found(finding)

    def _identify(self, address: Address, finding: Finding) -> Exchanges[None]:
        profiles, replies = self._catalog.all(), dict[Request, str]()

        def read(request: Request) -> Exchanges[None]:
            outcome = yield from address.ask(request)
            if isinstance(outcome, Failure) and not outcome.is_refusal:
                outcome = yield from address.ask(request)
            if isinstance(outcome, Reply) and outcome.data:
                replies[request] = outcome.data

        for request in map(Request, _STANDARD_READS):
            fitting = naming.fitting(profiles, replies)
            if len(replies) >= 2 and len(fitting) == 1 and not fitting[0].spec.lookalikes:
                break
            yield from read(request)
        # A vendor's read may be another vendor's write. So it goes only to a unit that fits so far, and
        # only where the dialect cannot be told without it.
        needed = {r.request for p in naming.fitting(profiles, replies) for r in p.reads if r.spec.required}
        for request in sorted(needed - replies.keys()):
            yield from read(request)
        yield from read(_IDENTITY)
        text = replies.pop(_IDENTITY, "")
        found = naming.likely(
            self._catalog, replies, address.version, identity.decode(text, "standard")["model"]
        )
        if found:
            finding.scale = found[0].scale
        elif near := naming.nearest(profiles, replies):
            finding.nearest = near.name
        styles = (read.spec.identity for profile in found for read in profile.reads if read.spec.identity)
        finding.identity = identity.decode(text, next(styles, "standard"))
        finding.dialects, finding.version = [profile.name for profile in found], address.version
        if found and all(profile.spec.line for profile in found):
            yield from self._find_lines(address, finding)

    def _find_lines(self, address: Address, finding: Finding) -> Exchanges[None]:
        if isinstance(outcome := (yield from address.ask(Request("300"))), Reply):
            finding.lines = [
                line for line in LINES if messages.hex_value(outcome.data[2 * line : 2 * line + 2])
            ]

    def _found(self, finding: Finding) -> None:
        self.findings[finding.address] = finding
        self.on_found(finding)


def _noise(wire: Wire) -> int:
    return wire.counters.bad_frames + wire.framing.splitter.junk


def _time_for_one(wire: Wire) -> float:
    return _REQUEST_LENGTH * wire.spec.character_time + _QUICK_SWEEP
