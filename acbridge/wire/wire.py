"""The *wire* is the cable to the units. This hears all on it, and runs one timed exchange at a time."""

import asyncio
import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass

from acbridge import logs
from acbridge.monotonic import now
from acbridge.protocol.framing import new_framing, shown
from acbridge.protocol.messages import (
    BROADCAST,
    GET_ADDRESS,
    PARTNER_CALL,
    Addressed,
    Broken,
    Message,
    Reply,
)
from acbridge.wire.guard import Guard
from acbridge.wire.outcome import OTHER_MASTER, Cause, Failure, Outcome
from acbridge.wire.pace import Pace
from acbridge.wire.port import Opener, open_port
from acbridge.wire.spec import WireSpec

_SLACK = 0.3
"""How long a reply that has begun may pause: serial servers deliver it in pieces."""
_MOST_SLACK = 1.5
_MOST_WAIT_FOR_QUIET = 0.5
_BROADCAST_TURNAROUND = 0.1
_STRAY_BYTES = 4
_PARTNER_ANSWERS_WITHIN = 0.3
"""81H may come every second and go unanswered, so it holds an address back only briefly."""
_FIRST_CROWDED_FOR, _CROWDED_FOR = 10.0, 60.0


@dataclass
class Counters:
    requests: int = 0
    timeouts: int = 0
    bad_frames: int = 0
    echoes: int = 0
    characters: int = 0


@dataclass(slots=True)
class _Exchange:
    sent: Addressed
    outcome: "asyncio.Future[Outcome]"
    ends_at: float
    """When the request has left the wire."""
    junk_before: int
    timer: asyncio.TimerHandle
    garbled: bool = False
    partner_called: bool = False
    overtime: bool = False
    """The timeout has passed, and a frame that began in time is still arriving."""

    @property
    def sender(self) -> int | None:
        """The address that the reply must come from; None if any may."""
        return None if self.sent.request.command == GET_ADDRESS else self.sent.address


class Wire(asyncio.Protocol):
    """Outlives each opening of its port, since a late reply does too."""

    def __init__(self, spec: WireSpec, opener: Opener = open_port) -> None:
        self.spec = spec
        self.guard = Guard(spec.timeout)
        self.paces: defaultdict[int, Pace] = defaultdict(Pace)
        self.other_master_until = self.other_client_until = -math.inf
        """A serial server may give us the replies to another client's requests, without the requests."""
        self.counters = Counters()
        self.framing = new_framing(spec.direct)
        self.on_heard: Callable[[Message | Broken], None] = lambda _: None
        """Gets what is neither our echo nor the answer to our request."""
        self.on_lost: Callable[[], None] = lambda: None
        self.on_late: Callable[[int, Failure], None] = lambda *_: None
        self.last_byte_at = self.answered_at = -math.inf
        self._opener = opener
        self._character = spec.character_time
        self._gap = 3.5 * self._character if spec.gap is None else spec.gap
        self._transport: asyncio.Transport | None = None
        self._closed = asyncio.Event()
        self._exchange: _Exchange | None = None
        self._echo = b""
        self._secret_sent = False
        self._frame_began = -math.inf
        self._courtesy_until = -math.inf
        """We keep quiet while another master waits for its reply."""
        self._waiting_since: float | None = None
        self._said_pauses: set[int] = set()
        self._late: dict[int, Failure] = {}
        self._log = logs.log.bind(bus=spec.id)

    @property
    def is_open(self) -> bool:
        return self._transport is not None and not self._transport.is_closing()

    async def open(self) -> None:
        self.framing.splitter.pending = b""
        self._closed.clear()
        self._transport = await self._opener(self.spec, self)

    async def close(self) -> None:
        if (transport := self._transport) is not None:
            if not transport.is_closing():
                transport.abort()
            await self._closed.wait()

    def connection_lost(self, exc: Exception | None) -> None:
        self._transport = None
        self._closed.set()
        self._fail(Failure(Cause.SILENT, "the port closed during the exchange"))
        self.on_lost()

    def inherit(self, other: "Wire") -> None:
        """For a bus that takes over another's port."""
        self.guard.inherit(other.guard)
        self.paces = other.paces
        self.other_master_until, self.other_client_until = other.other_master_until, other.other_client_until

    def free_at(self, address: int) -> float:
        return max(self.guard.free_at(address), self.paces[address].free_at)

    def wait_for_quiet(self, time: float) -> float:
        """How much longer to hold back a request. A wire that never falls quiet is used regardless."""
        receiving = self.framing.splitter.pending and self.framing.reply_length(None)
        silence = max(self._gap, _SLACK / 2) if receiving else self._gap
        wait = max(self.last_byte_at + silence, self._courtesy_until) - time
        if wait <= 0:
            return 0
        if self._waiting_since is None or time > self._waiting_since + self._gap + 2 * _MOST_WAIT_FOR_QUIET:
            self._waiting_since = time
        return min(wait, self._waiting_since + self._gap + _MOST_WAIT_FOR_QUIET - time)

    async def exchange(self, sent: Addressed, timeout: float | None = None) -> Outcome:
        if self.spec.listen_only:
            raise RuntimeError("a listening bus never transmits")
        if self._transport is None:
            return Failure(Cause.SILENT, "the port is closed")
        if self.guard.blocks(sent.address, now()):
            return Failure(Cause.CONTESTED, OTHER_MASTER)
        ends_at, loop = self._transmit(sent), asyncio.get_running_loop()
        if sent.address == BROADCAST:
            await asyncio.sleep(ends_at + _BROADCAST_TURNAROUND - now())
            return Failure(Cause.SILENT, "no unit answers a broadcast")
        timer = loop.call_at(ends_at + (timeout or self.spec.timeout), self._time_is_up)
        after_reply, junk = now() - self.paces[sent.address].replied_at, self.framing.splitter.junk
        self._exchange = _Exchange(sent, loop.create_future(), ends_at, junk, timer)
        try:
            outcome = await self._exchange.outcome
        finally:
            self._fail(Failure(Cause.SILENT, "the exchange was abandoned"))
        if isinstance(outcome, Reply):
            self.answered_at = now()
        if not sent.write:
            self._learn_pace(sent, after_reply, outcome)
        return outcome

    def end_frame(self) -> None:
        """Some units collect bytes until CR, and a frame in Daikin's own framing has none."""
        if self._transport:
            self._transport.write(b"\r")

    def _learn_pace(self, sent: Addressed, after_reply: float, outcome: Outcome) -> None:
        pace = self.paces[sent.address]
        if isinstance(outcome, Reply):
            pace.answered(sent.request, after_reply, now())
        elif outcome.cause is Cause.SILENT:
            pace.missed(sent.request, after_reply, now())
        if pace.pause and sent.address not in self._said_pauses:
            self._said_pauses.add(sent.address)
            self._log.info("the unit is deaf after its own reply, and gets a pause", address=sent.address)

    def _transmit(self, sent: Addressed) -> float:
        """Gives the time at which the request will have left the wire."""
        assert self._transport is not None
        raw = self.framing.encode(sent.address, sent.version, sent.request)
        self._transport.write(raw)
        ends_at = now() + len(raw) * self._character
        # A frame that began before the request cannot answer it.
        splitter = self.framing.splitter
        if splitter.pending:
            self._broken(Broken(splitter.pending, "it has no end"))
            splitter.pending = b""
        self._echo, self._secret_sent, self._waiting_since = raw, sent.request.secret, None
        self.counters.requests += 1
        self.counters.characters += len(raw)
        if logs.debugging():
            self._log.debug("sent", frame=shown(raw))
        return ends_at

    def data_received(self, data: bytes) -> None:
        self.last_byte_at = time = now()
        self.counters.characters += len(data)
        for item in self.framing.feed(data):
            if isinstance(item, Broken):
                self._broken(item)
            else:
                self._frame(*item, began=time if len(item[0]) <= len(data) else self._frame_began)
            if self._exchange and self._exchange.overtime:
                # Only the frame that had begun in time could still be the answer.
                self._give_up(self._exchange)
        if 0 < len(self.framing.splitter.pending) <= len(data):
            self._frame_began = time

    def _broken(self, broken: Broken) -> None:
        if len(broken.raw) > len(self._echo) // 2 and self._echo.startswith(broken.raw.rstrip(b"\r")):
            self._take_echo(broken.raw)
            return
        self.counters.bad_frames += 1
        if logs.debugging():
            # A damaged echo of a login may hold the password where no pattern finds it.
            raw = b"(not shown)" if self._secret_sent else broken.raw[:200]
            self._log.debug("dropped", frame=shown(raw), reason="damaged" if self._secret_sent else broken[1])
        if self._exchange:
            self._exchange.garbled = True
        self.on_heard(broken)

    def _take_echo(self, raw: bytes) -> None:
        self._echo = b""
        self.counters.echoes += 1
        self.counters.characters -= len(raw)

    def _frame(self, raw: bytes, message: Message, began: float) -> None:
        exchange = self._exchange
        if logs.debugging():
            self._log.debug("received", frame=shown(raw))
        if raw == self._echo:
            # In Daikin's own framing, a write with no data is acknowledged by the very same frame.
            mirrored = (
                self.spec.direct and exchange and exchange.sent.write and not exchange.sent.request.data
            )
            if self.counters.echoes or not mirrored:
                self._take_echo(raw)
                return
        if isinstance(message, Reply) and message.address in self.paces:
            self.paces[message.address].replied_at = self.last_byte_at
        if isinstance(message, Addressed):
            self._foreign_request(message, exchange)
        elif not isinstance(message, Reply):
            self.on_heard(message)
        elif (
            exchange
            and exchange.sender in (None, message.address)
            and message.could_answer(exchange.sent.request)
            and (message.data or not exchange.partner_called)  # an empty one may be the partner's
        ):
            self._late.pop(message.address, None)
            self._finish(message)
        else:
            self._unawaited_reply(message, began)

    def _foreign_request(self, heard: Addressed, exchange: _Exchange | None) -> None:
        if heard.request.command == PARTNER_CALL:
            self.guard.owe(heard.address, self.last_byte_at, ours=False, hold=_PARTNER_ANSWERS_WITHIN)
            if exchange and exchange.sender == heard.address:
                exchange.partner_called = True
            self.on_heard(heard)
            return
        self.guard.owe(heard.address, self.last_byte_at, ours=False)
        if exchange and exchange.sender == heard.address:
            command = heard.request.command
            if not heard.request.own and command >= "80" and not heard.request.data:
                # This frame may be the unit's refusal, with a vendor's RTN, and is taken for one. If it was
                # another master's request after all, the debt above keeps its reply from our next exchange.
                self._finish(Reply(heard.address, heard.version, int(command, 16), ""))
                return
            self._fail(Failure(Cause.CONTESTED, OTHER_MASTER))
        self._courtesy_until = self.last_byte_at + self.spec.timeout
        self.other_master_until = self.last_byte_at + _CROWDED_FOR
        self.on_heard(heard)

    def _unawaited_reply(self, reply: Reply, began: float) -> None:
        debt = self.guard.settle(reply.address, self.last_byte_at)
        self._courtesy_until = -math.inf
        if debt is None and reply.address in self.paces:
            # One such reply may be an accident. A client that polls seldom must be kept in mind for longer.
            again = self.last_byte_at - self.other_client_until < 5 * _CROWDED_FOR
            self.other_client_until = self.last_byte_at + (_CROWDED_FOR if again else _FIRST_CROWDED_FOR)
        if debt and debt.ours and began - debt.asked_at > self.spec.timeout:
            took = began - debt.asked_at
            hint = f"replies come after {round(took, 2) * 1000:.0f} ms: raise timeout"
            if self.spec.is_dtu:  # a mobile network's round trip varies widely
                hint += f" to {min(math.ceil(2 * took), 30)}"
            self._late[reply.address] = late = Failure(Cause.SILENT, hint)
            self.on_late(reply.address, late)
        self.on_heard(reply)

    def _time_is_up(self) -> None:
        if (exchange := self._exchange) is None:
            return
        if length := self.framing.reply_length(exchange.sender):
            due = self._frame_began + length * self._character
            until = min(max(due, self.last_byte_at) + _SLACK, due + _MOST_SLACK)
            if until > now() + 0.001:
                exchange.overtime = True
                exchange.timer = asyncio.get_running_loop().call_at(until, self._time_is_up)
                return
            exchange.garbled |= not self._echo.startswith(self.framing.splitter.pending)
        self._give_up(exchange)

    def _give_up(self, exchange: _Exchange) -> None:
        self.counters.timeouts += 1
        rate = f"the baud rate ({self.spec.baudrate})"
        if exchange.garbled or self.framing.splitter.junk - exchange.junk_before > _STRAY_BYTES:
            hint = f"only broken frames come back: check {rate}, A/B, termination and for a shared address"
            self._fail(Failure(Cause.GARBLED, hint))
        else:
            hint = f"no reply: check the unit's power and address, {rate} and the A/B wiring"
            self._fail(self._late.pop(exchange.sent.address, Failure(Cause.SILENT, hint)))

    def _fail(self, failure: Failure) -> None:
        if exchange := self._exchange:
            if exchange.sender is not None:
                self.guard.owe(exchange.sender, exchange.ends_at, ours=True)
            self._finish(failure)

    def _finish(self, outcome: Outcome) -> None:
        exchange, self._exchange = self._exchange, None
        assert exchange is not None
        exchange.timer.cancel()
        if not exchange.outcome.done():
            exchange.outcome.set_result(outcome)
