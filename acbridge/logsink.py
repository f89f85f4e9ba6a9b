"""Where the daemon's log goes: a bounded queue before a file descriptor that may be slow, full or gone."""

import io
import os
import select
import threading
import time
from collections import deque
from collections.abc import Callable

MOST_BYTES = 256 * 1024


class Sink(io.TextIOBase):
    """`write` never waits and never raises. A thread does the waiting; what cannot be written is counted."""

    def __init__(self, descriptor: int, on_gap: Callable[[int], None]) -> None:
        """`on_gap` hears how many lines were dropped, once the descriptor takes lines again."""
        self._descriptor, self._on_gap = descriptor, on_gap
        self._terminal = os.isatty(descriptor)
        self._lines: deque[bytes] = deque()
        self._bytes = self._reported = self.dropped = 0
        self._mid_line = False
        self._changed = threading.Condition()
        threading.Thread(target=self._run, name="log", daemon=True).start()

    def isatty(self) -> bool:
        return self._terminal

    def write(self, text: str) -> int:
        line = text.encode(errors="backslashreplace")
        with self._changed:
            if self._bytes + len(line) > MOST_BYTES:
                self.dropped += 1
            elif line:
                self._lines.append(line)
                self._bytes += len(line)
                self._changed.notify()
        return len(text)

    def drain(self, timeout: float) -> None:
        """Give the last lines some time to leave, before the process ends."""
        deadline = time.monotonic() + timeout
        while self._bytes and time.monotonic() < deadline:
            time.sleep(0.002)

    def _run(self) -> None:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._lines)
                line = self._lines.popleft()
            written = self._put(line)
            with self._changed:
                self._bytes -= len(line)
                self.dropped += not written
                if written and self.dropped > self._reported and self._bytes < MOST_BYTES // 2:
                    gap, self._reported = self.dropped - self._reported, self.dropped
                    self._on_gap(gap)

    def _put(self, line: bytes) -> bool:
        # A disk that fills cuts a line short, and the next one must not be joined to it.
        rest = b"\n" + line if self._mid_line else line
        while rest:
            try:
                rest = rest[os.write(self._descriptor, rest) :]
                self._mid_line = bool(rest)
            except BlockingIOError:
                select.select([], [self._descriptor], [])
            except OSError:
                return False
        return True
