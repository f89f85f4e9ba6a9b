"""A *DTU* is a cellular serial server: it has no address to call, so it connects to us.

Its connection is dear, and outlives each opening of the port. A wire only borrows it.
"""

import asyncio
import contextlib
import math
from collections.abc import Callable
from ipaddress import IPv4Address, IPv6Address

from acbridge.monotonic import now
from acbridge.wire.caller import Caller
from acbridge.wire.heartbeats import Heartbeats
from acbridge.wire.sockets import unread
from acbridge.wire.spec import WireSpec

_MOST_SETTLING = 1.0
_DEAF_AFTER = (30.0, 300.0, 3600.0)
"""Silent units look like a deaf DTU, so each new connection that brings no reply is kept for longer."""
_MOST_UNSENT = 65_536


class Dtu:
    """The DTU of one bus, connected or not."""

    def __init__(self, spec: WireSpec) -> None:
        self.spec = spec
        self.connection: Connection | None = None
        self.replaced_at = -math.inf
        self.patience = 1
        """An index into _DEAF_AFTER."""
        self._absent_since = now()
        self.on_change: Callable[[], None] = lambda: None
        self._ready = asyncio.Event()

    def allows(self, address: IPv4Address | IPv6Address) -> bool:
        return not self.spec.allow or any(address in network for network in self.spec.allow)

    def take(self, connection: "Connection") -> None:
        self.hang_up()
        self.connection = connection
        # A DTU keeps what the units said while it was away, and sends it after its hello.
        pause = 0 if self.spec.listen_only else min(self.spec.timeout, _MOST_SETTLING)
        asyncio.get_running_loop().call_later(pause, self._settled, connection)

    def hang_up(self) -> None:
        if connection := self.connection:
            self.connection, self._absent_since = None, now()
            self._ready.clear()
            connection.end()

    def _settled(self, connection: "Connection") -> None:
        if connection is self.connection:
            self._ready.set()
            self.on_change()

    async def lend(self, protocol: asyncio.Protocol) -> asyncio.Transport | None:
        """None if the DTU has been away for longer than it is waited for."""
        await self._until_ready(self._absent_since + self.spec.dtu_wait - now())
        if self.connection:
            await self._until_ready(2 * _MOST_SETTLING)
        return self.connection.lend(protocol) if self.connection and self._ready.is_set() else None

    async def _until_ready(self, within: float) -> None:
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(within):
                while not self._ready.is_set():
                    await self._ready.wait()


class Connection(asyncio.Protocol):
    """One TCP connection, from its hello on. Nothing of it reaches the wire once another has replaced it."""

    def __init__(self, dtu: Dtu, caller: Caller, on_lost: Callable[[Dtu, str], None]) -> None:
        self.address = caller.address
        self._dtu, self._transport, self._on_lost = dtu, caller.transport, on_lost
        self._heartbeats = Heartbeats(dtu.spec.hello or b"", dtu.spec.direct)
        self._loan: _Loan | None = None
        self._unanswered_since: float | None = None
        self._before_request = 0
        """So many of the next bytes came before the last request left."""
        self._in_doubt = False
        self._transport.set_protocol(self)
        self._heartbeats.strip(caller.received)

    def lend(self, protocol: asyncio.Protocol) -> asyncio.Transport:
        if self._loan:
            self._loan.abort()
        self._heartbeats.use_framing(self._dtu.spec.direct)
        self._loan = _Loan(self.send, protocol)
        return self._loan

    def end(self) -> None:
        self._transport.abort()
        if self._loan:
            self._loan.abort()

    def send(self, data: bytes) -> None:
        if self._unanswered_since is None:
            self._unanswered_since = now()
        if now() - self._unanswered_since > _DEAF_AFTER[self._dtu.patience]:
            self._dtu.patience = min(self._dtu.patience + 1, len(_DEAF_AFTER) - 1)
            self._lost("it fell silent, so it was closed")
        elif self._transport.get_write_buffer_size() > _MOST_UNSENT:
            self._lost("it takes no more bytes, so it was closed")
        elif not self._transport.is_closing():
            self._before_request, self._in_doubt = unread(self._transport), False
            self._heartbeats.start_over()  # as the wire does: a frame begun before a request is no reply
            self._transport.write(data)

    def data_received(self, data: bytes) -> None:
        self._unanswered_since = None
        frames = self._heartbeats.strip(data)
        # A busy daemon may ask before it has read a late reply. That request goes without an answer.
        self._in_doubt |= self._heartbeats.start in data[: self._before_request]
        self._before_request = 0
        if frames is not None and not self._in_doubt and self._loan and not self._loan.is_closing():
            self._dtu.patience = 0
            self._loan.protocol.data_received(frames)

    def connection_lost(self, exc: Exception | None) -> None:
        self._lost(getattr(exc, "strerror", None) or "the DTU closed it")

    def _lost(self, reason: str) -> None:
        if self._dtu.connection is self:
            self._dtu.hang_up()
            self._on_lost(self._dtu, reason)


class _Loan(asyncio.Transport):
    """Closing it leaves the connection open."""

    def __init__(self, send: Callable[[bytes], None], protocol: asyncio.Protocol) -> None:
        super().__init__()
        self.protocol, self._send, self._over = protocol, send, False

    def write(self, data: bytes | bytearray | memoryview) -> None:
        if not self._over:
            self._send(bytes(data))

    def is_closing(self) -> bool:
        return self._over

    def abort(self) -> None:
        if not self._over:
            self._over = True
            asyncio.get_running_loop().call_soon(self.protocol.connection_lost, None)

    close = abort
