"""Takes what a DTU adds by itself, its heartbeats and its repeated hello, out of the units' frames.

Nothing is guessed: a frame is mended only by leaving out bytes that the DTU is known to send, and must then
pass its own checks.
"""

from collections import deque
from collections.abc import Iterator

from acbridge.protocol.daikin import DaikinSplitter
from acbridge.protocol.frame import Splitter
from acbridge.protocol.messages import Broken

_REMEMBERED = 4
_LONGEST = 256
_MOST_FRAMES = 16
"""Of one packet. The rest of a flood is not worth mending."""


class Heartbeats:
    """A frame is passed on when it is whole. Its first byte goes ahead, so that the wire waits for it."""

    def __init__(self, hello: bytes, direct: bool) -> None:
        self._hello = hello
        self._seen: deque[bytes] = deque(maxlen=_REMEMBERED)
        """What came between frames."""
        self._packets: deque[bytes] = deque(maxlen=_REMEMBERED)
        """Those within the unfinished frame. Any may be a heartbeat that has not been seen before."""
        self.use_framing(direct)

    def use_framing(self, direct: bool) -> None:
        self.start = b"\x02" if direct else b"~"
        self._splitter: type[DaikinSplitter | Splitter] = DaikinSplitter if direct else Splitter
        self.start_over()

    def start_over(self) -> None:
        self._held, self._begun = b"", False
        self._packets.clear()

    def strip(self, packet: bytes) -> bytes | None:
        """The bytes for the wire: none while a frame is arriving, and None if no frame is."""
        if self._held:
            self._packets.append(packet)
        self._held += packet
        passed = b""
        for _ in range(_MOST_FRAMES):
            self._skip_to_frame()
            if not self._held:
                return passed or None
            if not self._begun:
                passed, self._begun = passed + self.start, True
            if (frame := self._take_frame()) is None:
                return passed
            passed, self._begun = passed + frame[1:], False
            self._packets.clear()
        passed += self._held
        self.start_over()
        return passed

    def _skip_to_frame(self) -> None:
        if self._begun:
            return
        if len(self._hello) > 1:  # a hello in hex may hold the byte that starts a frame
            self._held = self._held.removeprefix(self._hello)
        between, start, rest = self._held.partition(self.start)
        self._held = start + rest
        self._remember(between)

    def _remember(self, heartbeat: bytes) -> None:
        if 0 < len(heartbeat) <= _LONGEST:
            if heartbeat in self._seen:
                self._seen.remove(heartbeat)
            self._seen.append(heartbeat)

    def _take_frame(self) -> bytes | None:
        """The frame at the head of what is held, mended or else as it came; None if it has not ended."""
        as_it_came = next(self._splitter().feed(self._held), None)
        if as_it_came is None:
            return None
        if isinstance(as_it_came, Broken):
            may_go_on = False
            for mended, is_known in self._mendings():
                item = next(self._splitter().feed(mended), None)
                if item is None:
                    may_go_on |= is_known  # what looked like its end was in a heartbeat
                elif not isinstance(item, Broken):
                    self._held = mended[len(item[0]) :]
                    return item[0]
            if may_go_on and len(self._held) < _MOST_FRAMES * _LONGEST:
                return None
        self._held = self._held[len(as_it_came[0]) :]
        return as_it_came[0]

    def _mendings(self) -> Iterator[tuple[bytes, bool]]:
        for body in dict.fromkeys((_without(self._held[1:], self._hello), self._held[1:])):
            yield self.start + body, True
            for heartbeat in (*self._seen, *self._packets):
                if heartbeat in body:
                    yield self.start + _without(body, heartbeat), heartbeat in self._seen


def _without(data: bytes, heartbeat: bytes) -> bytes:
    """A checksum is blind to order. So where it matters from which end one looks, nothing is left out."""
    if not heartbeat:
        return data
    from_left = data.replace(heartbeat, b"")
    return from_left if from_left == b"".join(data.rsplit(heartbeat)) else data
