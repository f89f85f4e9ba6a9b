"""A *port* is our way onto a wire: a device or a serial server. Opens one, or says why it cannot."""

import asyncio
import contextlib
import errno
import grp
import os
import socket
from collections.abc import Awaitable, Callable
from pathlib import Path
from urllib.parse import urlsplit

import serial
import serial.rs485
from serial_asyncio_fast import SerialTransport

from acbridge.wire.spec import WireSpec

Opener = Callable[[WireSpec, asyncio.Protocol], Awaitable[asyncio.Transport]]
_CONNECT_TIMEOUT = 4
# A serial server that vanished without a word is noticed within about 20 s.
_KEEPALIVE = (("TCP_KEEPIDLE", 10), ("TCP_KEEPINTVL", 3), ("TCP_KEEPCNT", 3), ("TCP_USER_TIMEOUT", 15_000))


class PortError(Exception):
    """Its text names the cause and the fix."""


class _Device(SerialTransport):
    def _fatal_error(self, exc: BaseException, message: str = "") -> None:
        """An adapter that goes just before a write is a lost port like any other, and needs no traceback."""
        self._abort(exc)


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
        return _Device(loop, protocol, await loop.run_in_executor(None, _open_device, spec))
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


def _open_device(spec: WireSpec) -> serial.Serial:
    try:
        device = serial.Serial(spec.port, spec.baudrate, timeout=0, write_timeout=0, exclusive=True)
    except Exception as error:  # pyserial lets termios.error and ValueError through
        raise PortError(_explain(spec.port, error)) from None
    # USB adapters otherwise hold bytes back for 16 ms. Not every driver has the setting.
    with contextlib.suppress(ValueError, OSError, NotImplementedError):
        device.set_low_latency_mode(True)
    if spec.rs485:
        try:
            device.rs485_mode = serial.rs485.RS485Settings()
        except (ValueError, OSError, NotImplementedError):
            device.close()
            raise PortError(f"the driver of {spec.port} has no RS485 mode: set rs485: false") from None
    return device


def _explain(port: str, error: Exception) -> str:
    code = getattr(error, "errno", None)
    if code == errno.ENOENT:
        return f"{port} does not exist: plug the adapter in, or list the ports with acbridge scan"
    if code in (errno.EACCES, errno.EPERM):
        group = "dialout"
        with contextlib.suppress(OSError, KeyError):
            group = grp.getgrgid(Path(port).stat().st_gid).gr_name
        return f"no permission to open {port}: add this user to the group {group} (usermod -aG {group} USER)"
    if code in (errno.EAGAIN, errno.EBUSY):
        fix = "stop it, or if it is the acbridge daemon, read and command over MQTT instead"
        return f"{port} is in use by {_holders(port)}: {fix}"
    return f"{port} cannot be opened as a serial port ({error}): check the name and the adapter"


def _holders(port: str) -> str:
    device, names = Path(port).resolve(), []
    for process in Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(OSError):
            if int(process.name) != os.getpid() and device in map(Path.readlink, (process / "fd").iterdir()):
                names.append(f"{(process / 'comm').read_text().strip()} (pid {process.name})")
    return f"another process, {' or '.join(names)}" if names else "another process"
