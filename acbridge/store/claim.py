"""A daemon's *claim* on a state database: a lock that keeps a second daemon out, and a note for the next.

The note says in which boot this daemon ran and when it stopped, by the monotonic clock: all containers of a
boot share that one, and NTP does not set it. It is written at the start and the end alone.
"""

import contextlib
import fcntl
import os
import re
import time
from pathlib import Path

from acbridge.store.database import FILE_MODE, FOLDER_MODE

_DYING = 1.0
"""A daemon that was just killed may hold its lock this much longer."""
_NOTE_BYTES = 100
_NOTE = re.compile(rb"pid ([0-9]+) boot (\S+) (?:running|stopped ([0-9]+\.[0-9]+)) *\n")


class Claimed(Exception):
    """Another daemon has this state database."""


class Claim:
    """Where the lock file cannot be had, the daemon runs without it: alarms matter more."""

    def __init__(self, database: Path) -> None:
        self._database = database
        self._path = _lock_file(database)
        self._descriptor: int | None = None
        self._boot = _boot_id()
        self._last_use: float | None = None
        self._noted = False
        note = self._take()
        if note and note[2].decode(errors="replace") == self._boot:
            self._last_use = float(note[3]) if note[3] else time.monotonic()
        self._write("running")
        if not self._noted or (not note and os.path.exists(database)):  # noqa: PTH110
            self._last_use = time.monotonic()  # the last daemon could leave no note, or was 0.1.0

    @property
    def seconds_since_last_use(self) -> float | None:
        """The least time since an earlier daemon used the ports. None if none has since the boot."""
        return None if self._last_use is None else max(time.monotonic() - self._last_use, 0.0)

    def is_for(self, database: Path) -> bool:
        return self._path == _lock_file(database)

    def renew(self) -> None:
        """Take the lock again if its file was deleted, or could not be made before."""
        if not self._holds():
            self._noted = False
            self._take()
        if not self._noted:
            self._write("running")

    def note_stop(self) -> None:
        """For when the ports are closed. The lock stays."""
        self._write(f"stopped {time.monotonic():.3f}")

    def release(self) -> None:
        descriptor, self._descriptor = self._descriptor, None
        if descriptor is not None:
            os.close(descriptor)

    def _holds(self) -> bool:
        try:
            return self._descriptor is not None and os.path.samestat(
                os.fstat(self._descriptor), self._path.stat()
            )
        except OSError:
            return False

    def _take(self) -> re.Match[bytes] | None:
        """Gives the note that was there."""
        self.release()
        with contextlib.suppress(OSError):
            self._descriptor = descriptor = self._open()
            deadline = time.monotonic() + _DYING
            while not _lock(descriptor):
                if time.monotonic() > deadline:
                    note = _read(descriptor)
                    holder = f"another acbridge (pid {int(note[1])})" if note else "another acbridge"
                    self.release()
                    raise Claimed(
                        f"{holder} runs with {self._database}; "
                        "stop it, or give this one its own site or state_dir"
                    )
                time.sleep(0.02)
            return _read(descriptor)
        return None

    def _open(self) -> int:
        try:
            self._path.parent.mkdir(FOLDER_MODE, parents=True, exist_ok=True)
            return os.open(self._path, os.O_RDWR | os.O_CREAT, FILE_MODE)
        except OSError:
            return os.open(self._path, os.O_RDONLY)  # on a read-only disk, a lock still holds

    def _write(self, state: str) -> None:
        # Of one length and written in place, so that a full disk takes it too.
        note = f"pid {os.getpid()} boot {self._boot} {state}".ljust(_NOTE_BYTES - 1) + "\n"
        with contextlib.suppress(OSError):
            if self._holds():
                with self._path.open("r+b") as file:
                    file.write(note.encode())
                self._noted = True


def _lock_file(database: Path) -> Path:
    return Path(f"{os.path.realpath(database).removesuffix('.db')}.lock")


def _lock(descriptor: int) -> bool:
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


def _read(descriptor: int) -> re.Match[bytes] | None:
    return _NOTE.fullmatch(os.pread(descriptor, _NOTE_BYTES, 0))


def _boot_id() -> str:
    try:
        return Path("/proc/sys/kernel/random/boot_id").read_text().strip()
    except OSError:
        return "unknown"
