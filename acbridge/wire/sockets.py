"""What the TCP connections of serial servers need from the kernel."""

import asyncio
import contextlib
import fcntl
import os
import resource
import socket
import sys
import termios

_OPTIONS = ("TCP_KEEPIDLE", "TCP_KEEPINTVL", "TCP_KEEPCNT", "TCP_USER_TIMEOUT")
# A serial server that vanished without a word is noticed within about 20 s.
_WIRED = (10, 3, 3, 15_000)
# Probes cost money on a mobile network.
_CELLULAR = (120, 10, 3, 20_000)
_MOST_DESCRIPTORS = 65_536


def reason_of(error: OSError) -> str | None:
    """In the system's words, without asyncio's additions."""
    return os.strerror(error.errno) if error.errno and error.errno > 0 else error.strerror


def raise_descriptor_limit() -> int:
    """Each DTU takes a descriptor, and the usual soft limit is 1,024. Gives the limit now in force."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    wanted = _MOST_DESCRIPTORS if hard == resource.RLIM_INFINITY else min(hard, _MOST_DESCRIPTORS)
    with contextlib.suppress(OSError, ValueError):
        resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, wanted), hard))
    return resource.getrlimit(resource.RLIMIT_NOFILE)[0]


def unread(transport: asyncio.BaseTransport) -> int:
    """How many bytes have arrived that the event loop has not yet handed over."""
    count = fcntl.ioctl(transport.get_extra_info("socket").fileno(), termios.FIONREAD, bytes(4))
    return int.from_bytes(count, sys.byteorder)


def keep_alive(transport: asyncio.BaseTransport, *, cellular: bool = False) -> None:
    connection = transport.get_extra_info("socket")
    connection.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
    for option, value in zip(_OPTIONS, _CELLULAR if cellular else _WIRED, strict=True):
        if hasattr(socket, option):
            connection.setsockopt(socket.IPPROTO_TCP, getattr(socket, option), value)
