"""A *port* is our way onto a wire: a device or a serial server. Opens one, or says why it cannot."""

import asyncio
import contextlib
import os
import socket
from collections.abc import Awaitable, Callable
from urllib.parse import urlsplit

from acbridge.wire.device import DeviceError, open_device
from acbridge.wire.spec import WireSpec

Opener = Callable[[WireSpec, asyncio.Protocol], Awaitable[asyncio.Transport]]
_CONNECT_TIMEOUT = 4
# A serial server that vanished without a word is noticed within about 20 s.
_KEEPALIVE = (("TCP_KEEPIDLE", 10), ("TCP_KEEPINTVL", 3), ("TCP_KEEPCNT", 3), ("TCP_USER_TIMEOUT", 15_000))


class PortError(Exception):
    """Its text names the cause and the fix."""


def server_address(port: str) -> tuple[str, int] | None:
    """The host and port of a serial server; None for a device. ValueError if it is neither."""
    if "://" not in port:
        return None
    with contextlib.suppress(ValueError):
        url = urlsplit(port)
        plain = not (url.username or url.password or url.path.strip("/") or url.query)
        if url.scheme in ("tcp", "socket") and url.hostname and url.port and plain:
            url.hostname.encode("idna")
            return url.hostname, url.port
    raise ValueError("a port is a device like /dev/ttyUSB0, or a serial server like tcp://host:4001")


async def open_port(spec: WireSpec, protocol: asyncio.Protocol) -> asyncio.Transport:
    loop = asyncio.get_running_loop()
    if (server := server_address(spec.port)) is None:
        try:
            return await open_device(spec, protocol)
        except DeviceError as error:
            raise PortError(str(error)) from None
    try:
        async with asyncio.timeout(_CONNECT_TIMEOUT):
            transport, _ = await loop.create_connection(lambda: protocol, *server)
    except OSError as error:
        reason = (
            os.strerror(error.errno) if error.errno and error.errno > 0 else error.strerror or "no answer"
        )
        fix = "check the serial server's address, and that it is in raw TCP server mode"
        raise PortError(f"cannot connect to {spec.port} ({reason}): {fix}") from None
    connection = transport.get_extra_info("socket")
    connection.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
    for option, value in _KEEPALIVE:
        if hasattr(socket, option):
            connection.setsockopt(socket.IPPROTO_TCP, getattr(socket, option), value)
    return transport
