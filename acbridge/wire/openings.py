"""Hears from the kernel when any process opens or closes a device, so that nothing has to poll for it."""

import asyncio
import contextlib
import ctypes
import os
import struct
from collections.abc import Callable, Iterator

_IN_CLOSE, _IN_OPEN = 0x18, 0x20
_EVENT = struct.Struct("iIII")
_libc = ctypes.CDLL(None)

Listener = Callable[[bool], None]
"""Gets True for an open, and False for a close."""


class _Inotify:
    """One for all the buses: a user may have only 128."""

    def __init__(self, fd: int) -> None:
        self.fd = fd
        self.listeners: dict[int, Listener] = {}

    def read(self) -> None:
        with contextlib.suppress(BlockingIOError):
            for watch, mask, _, _ in _EVENT.iter_unpack(os.read(self.fd, 256 * _EVENT.size)):
                if mask & (_IN_OPEN | _IN_CLOSE) and watch in self.listeners:
                    self.listeners[watch](bool(mask & _IN_OPEN))


_by_loop: dict[asyncio.AbstractEventLoop, _Inotify] = {}


@contextlib.contextmanager
def openings(path: str, listener: Listener) -> Iterator[None]:
    """Where the system has no inotify to give, the listener hears nothing."""
    loop = asyncio.get_running_loop()
    if loop not in _by_loop:
        if (
            not hasattr(_libc, "inotify_init1")
            or (fd := _libc.inotify_init1(os.O_NONBLOCK | os.O_CLOEXEC)) < 0
        ):
            yield
            return
        _by_loop[loop] = _Inotify(fd)
        loop.add_reader(fd, _by_loop[loop].read)
    inotify = _by_loop[loop]
    watch = _libc.inotify_add_watch(inotify.fd, os.fsencode(path), _IN_OPEN | _IN_CLOSE)
    inotify.listeners[watch] = listener
    try:
        yield
    finally:
        if inotify.listeners.pop(watch, None):
            _libc.inotify_rm_watch(inotify.fd, watch)
        if not inotify.listeners and _by_loop.get(loop) is inotify:
            del _by_loop[loop]
            loop.remove_reader(inotify.fd)
            os.close(inotify.fd)
