"""One address on which aiohttp answers, with a bound on its clients however slow, idle or many they are."""

import asyncio
import contextlib
import errno
import logging
import socket
import ssl
from collections import Counter
from dataclasses import dataclass

from aiohttp import web
from aiohttp.http import HttpProcessingError
from aiohttp.typedefs import Handler

from acbridge.logs import log
from acbridge.monotonic import now
from acbridge.tasks import spawn

MOST_CLIENTS = 64
PATIENCE = 15.0
"""For a handshake, a request, its body, or a client that has stopped reading."""
_RETRY = 5.0
_BREATH = 0.003
"""Between two connections and between two requests, in which the buses have the event loop."""
_NO_SUCH_FAMILY = (errno.EADDRNOTAVAIL, errno.EAFNOSUPPORT)


def _is_our_fault(record: logging.LogRecord) -> bool:
    """A malformed request must not fill the log, least of all with its Authorization header."""
    error = record.exc_info[1] if record.exc_info else None
    return not isinstance(error, HttpProcessingError | web.RequestPayloadError | ConnectionError)


_logger = logging.getLogger("aiohttp.server")
_logger.addFilter(_is_our_fault)


@dataclass
class _Client:
    socket: socket.socket
    address: str
    heard_at: float
    busy: bool = False


class Listener:
    def __init__(self, name: str, address: tuple[str, int], app: web.Application) -> None:
        """`name` is the section of the file that asks for it."""
        self.address = address
        self.tls: ssl.SSLContext | None = None
        self._name = name
        self._clients: dict[int, _Client] = {}
        self._turn = asyncio.Lock()
        app.middlewares.insert(0, self._in_turn)
        self._runner = web.AppRunner(
            app,
            access_log=None,
            logger=_logger,
            keepalive_timeout=PATIENCE,
            handler_cancellation=True,
            auto_decompress=False,
            lingering_time=2,
            shutdown_timeout=0.1,
        )
        self._task = spawn(self._serve(), name)

    async def close(self) -> None:
        self._task.cancel()
        await asyncio.wait([self._task])
        await self._runner.cleanup()

    async def _serve(self) -> None:
        await self._runner.setup()
        warned = False
        while True:
            with contextlib.ExitStack() as stack:
                try:
                    sockets = await self._bind(stack)
                except (OSError, UnicodeError) as error:
                    if not warned:
                        hint = f"check {self._name}.listen"
                        log.error(f"cannot serve {self._name}; retrying", reason=str(error), hint=hint)
                    warned = True
                else:
                    log.info(f"serving {self._name}", host=self.address[0], port=self.address[1])
                    async with asyncio.TaskGroup() as group:
                        for listening in sockets:
                            group.create_task(self._accept(listening, group))
            await asyncio.sleep(_RETRY)

    async def _bind(self, stack: contextlib.ExitStack) -> list[socket.socket]:
        """Every address of the host. `localhost` may name ::1 on a machine without IPv6."""
        found = await asyncio.get_running_loop().getaddrinfo(*self.address, type=socket.SOCK_STREAM)
        sockets, failure = [], OSError("the host has no address")
        for family, _, _, _, address in dict.fromkeys(found):
            try:
                sockets.append(stack.enter_context(socket.create_server(address, family=family, backlog=128)))
                sockets[-1].setblocking(False)
            except OSError as error:
                if error.errno not in _NO_SUCH_FAMILY:
                    raise
                failure = error
        if not sockets:
            raise failure
        return sockets

    async def _accept(self, listening: socket.socket, group: asyncio.TaskGroup) -> None:
        """asyncio's own server would take any number of clients, until a port could not be reopened."""
        while True:
            try:
                connection, peer = await asyncio.get_running_loop().sock_accept(listening)
            except OSError:
                await asyncio.sleep(0.1)
                continue
            self._make_room()
            self._clients[connection.fileno()] = _Client(connection, peer[0], now())
            group.create_task(self._hand_over(connection))
            await asyncio.sleep(_BREATH)

    def _make_room(self) -> None:
        """The address with the most connections loses one, so that a newcomer always gets in."""
        self._clients = {number: c for number, c in self._clients.items() if c.socket.fileno() == number}
        if len(self._clients) >= MOST_CLIENTS:
            held = Counter(client.address for client in self._clients.values())
            loser = min(self._clients.values(), key=lambda c: (-held[c.address], c.busy, c.heard_at))
            del self._clients[loser.socket.fileno()]
            with contextlib.suppress(OSError):
                loser.socket.shutdown(socket.SHUT_RDWR)

    async def _hand_over(self, connection: socket.socket) -> None:
        assert self._runner.server is not None
        try:
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            if option := getattr(socket, "TCP_USER_TIMEOUT", None):  # Linux drops a client that stops reading
                connection.setsockopt(socket.IPPROTO_TCP, option, round(2000 * PATIENCE))
            await asyncio.get_running_loop().connect_accepted_socket(
                self._runner.server,
                connection,
                ssl=self.tls,
                ssl_handshake_timeout=PATIENCE if self.tls else None,
            )
        except OSError:
            # A transport that failed its handshake closes the socket itself, on the loop's next turn.
            asyncio.get_running_loop().call_soon(connection.close)

    @web.middleware
    async def _in_turn(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        connection = request.get_extra_info("socket")
        if (client := connection and self._clients.get(connection.fileno())) is None:
            raise web.HTTPServiceUnavailable(text="There are too many clients.\n")
        client.busy = True
        try:
            async with self._turn:
                await asyncio.sleep(_BREATH)
            return await handler(request)
        finally:
            client.busy, client.heard_at = False, now()
