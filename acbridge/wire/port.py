"""A *port* is our way onto a wire: a device, a serial server or a DTU. Opens one, or says why it cannot."""

import asyncio
import contextlib
from collections.abc import Awaitable, Callable, Iterable
from urllib.parse import urlsplit

from acbridge.wire.device import DeviceError, open_device
from acbridge.wire.dtu import Dtu
from acbridge.wire.hello import written
from acbridge.wire.listener import Listener
from acbridge.wire.sockets import keep_alive, reason_of
from acbridge.wire.spec import WireSpec

Opener = Callable[[WireSpec, asyncio.Protocol], Awaitable[asyncio.Transport]]
_CONNECT_TIMEOUT = 4
_Key = tuple[asyncio.AbstractEventLoop, str, int]
_listeners: dict[_Key, Listener] = {}


class PortError(Exception):
    """Its text names the cause and the fix."""


class DtuAway(PortError):
    """Trying again is of no use until the DTU's `on_change` is called."""

    def __init__(self, hint: str, dtu: Dtu) -> None:
        super().__init__(hint)
        self.dtu = dtu


def server_address(port: str) -> tuple[str, int] | None:
    """The host and port to connect to or listen on; None for a device. ValueError if it is neither."""
    if "://" not in port:
        return None
    with contextlib.suppress(ValueError):
        url = urlsplit(port)
        plain = not (url.username or url.password or url.path.strip("/") or url.query)
        if url.scheme in ("tcp", "socket", "listen") and url.hostname and url.port and plain:
            url.hostname.encode("idna")
            return url.hostname, url.port
    raise ValueError(
        "a port is a device like /dev/ttyUSB0, a serial server like tcp://host:4001, or listen://host:4001"
    )


async def open_port(spec: WireSpec, protocol: asyncio.Protocol) -> asyncio.Transport:
    if spec.is_dtu:
        return await _open_dtu(spec, protocol)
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
        reason = reason_of(error) or "no answer"
        fix = "check the serial server's address, and that it is in raw TCP server mode"
        raise PortError(f"cannot connect to {spec.port} ({reason}): {fix}") from None
    keep_alive(transport)
    return transport


def expect_dtus(specs: Iterable[WireSpec], *, instead_of: Iterable[WireSpec]) -> None:
    """A listening socket, and a DTU's connection, stay for as long as a spec names them."""
    kept = {_listener(spec).expect(spec) for spec in specs if spec.is_dtu}
    for spec in instead_of:
        if spec.is_dtu and (listener := _listeners.get(_key(spec))):
            if listener.dtus.get(spec.hello) not in kept:
                listener.forget(spec)
            if not listener.dtus:
                _listeners.pop(_key(spec)).close()


def _key(spec: WireSpec) -> _Key:
    address = server_address(spec.port)
    assert address is not None
    return asyncio.get_running_loop(), *address


def _listener(spec: WireSpec) -> Listener:
    if (key := _key(spec)) not in _listeners:
        listener = _listeners[key] = Listener(*key[1:], spec.port)
        listener.task.add_done_callback(lambda _: _listeners.get(key) is listener and _listeners.pop(key))
    return _listeners[key]


async def _open_dtu(spec: WireSpec, protocol: asyncio.Protocol) -> asyncio.Transport:
    listener = _listener(spec)
    dtu = listener.expect(spec)
    await listener.tried.wait()
    if listener.problem is None and (transport := await dtu.lend(protocol)):
        return transport
    which = f"with the hello {written(spec.hello)} " if spec.hello else ""
    fix = "check its power, signal, SIM and server address; the log shows connections that were refused"
    raise DtuAway(listener.problem or f"no DTU {which}is connected to {spec.port}: {fix}", dtu)
