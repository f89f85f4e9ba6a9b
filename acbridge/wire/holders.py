"""A *holder* is another process that has our device open. Two readers each get a part of the bytes."""

import contextlib
import fcntl
import os
import re
import struct
import termios
import threading
import time
from pathlib import Path
from typing import NamedTuple

_PTY_MAJORS = range(136, 144)
_MARK = struct.pack("4H", 0, 0, 0xAC, 0xB1)
"""A window size that no terminal has."""


class _Descriptor(NamedTuple):
    pid: str
    path: str


def is_hardware(device: os.stat_result) -> bool:
    return (_in_sysfs(device) / "device").exists()


def _is_terminal(device: os.stat_result) -> bool:
    """Taken to be so where sysfs does not list it, as with a pty."""
    kind = _in_sysfs(device) / "subsystem"
    return not kind.exists() or kind.resolve().name == "tty"


def _in_sysfs(device: os.stat_result) -> Path:
    return Path(f"/sys/dev/char/{os.major(device.st_rdev)}:{os.minor(device.st_rdev)}")


def is_held(port: str) -> bool:
    """Finds a holder that /proc hides too, but only of hardware.

    The kernel forgets a port's window size at its last close, so a mark that outlasts ours shows a holder.
    """
    _swap_window_size(port, _MARK)
    return _swap_window_size(port, bytes(len(_MARK))) == _MARK


def _swap_window_size(port: str, size: bytes) -> bytes:
    fd = os.open(port, os.O_RDWR | os.O_NOCTTY | os.O_NONBLOCK)
    try:
        before = fcntl.ioctl(fd, termios.TIOCGWINSZ, size)
        fcntl.ioctl(fd, termios.TIOCSWINSZ, size)
        return before
    finally:
        os.close(fd)


class _Processes:
    """The open devices of the processes that /proc shows us. One walk through it serves every bus."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._walked_at = float("-inf")
        self._open: dict[tuple[int, int], list[_Descriptor]] = {}

    def holders(self, device: os.stat_result, since: float) -> list[str]:
        """Their names, as of `since` on `time.monotonic` or later. It blocks."""
        if not _is_terminal(device):
            return []
        with self._lock:
            if (names := self._still_holding(device)) or self._walked_at > since:
                return names
            self._walk()
            return self._still_holding(device)

    def _still_holding(self, device: os.stat_result) -> list[str]:
        names = {}
        for pid, path in self._open.get(_identity(device), ()):
            with contextlib.suppress(OSError):
                if _identity(Path(path).stat()) == _identity(device):
                    name = Path(f"/proc/{pid}/comm").read_bytes().decode(errors="replace").strip()
                    names[pid] = f"{name} (pid {pid})"
        return list(names.values())

    def _walk(self) -> None:
        self._walked_at, self._open = time.monotonic(), {}
        for pid in _entries("/proc"):
            if pid.isdigit() and int(pid) != os.getpid():
                self._add(pid)

    def _add(self, pid: str) -> None:
        devices, made = [], set()
        for fd in _entries(f"/proc/{pid}/fd"):
            path = f"/proc/{pid}/fd/{fd}"
            with contextlib.suppress(OSError):
                # The name first: a stat of a file on a dead network share would hang.
                target = os.readlink(path)  # noqa: PTH115
                if target.endswith("/ptmx"):
                    made.add(_pty_number(pid, fd))
                elif "/dev/" in target:
                    devices.append((Path(path).stat(), path))
        for device, path in devices:
            # Whoever made a pty keeps it alive by holding our end open too, and does not read that.
            if not (_is_pty(device) and made & {os.minor(device.st_rdev), None}):
                self._open.setdefault(_identity(device), []).append(_Descriptor(pid, path))


def _entries(folder: str) -> list[str]:
    try:
        return os.listdir(folder)  # noqa: PTH208
    except OSError:
        return []


def _pty_number(pid: str, fd: str) -> int | None:
    """None where the kernel does not tell."""
    found = re.search(r"tty-index:\s*(\d+)", Path(f"/proc/{pid}/fdinfo/{fd}").read_text())
    return int(found[1]) if found else None


def _is_pty(device: os.stat_result) -> bool:
    return os.major(device.st_rdev) in _PTY_MAJORS


def _identity(device: os.stat_result) -> tuple[int, int]:
    """A device has one number under all its names, but each container numbers its own ptys."""
    return device.st_rdev, device.st_dev if _is_pty(device) else 0


holders = _Processes().holders
