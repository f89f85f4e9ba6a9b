"""Joins the pieces in which a capture shows one wire's bytes into frames."""

import re
from collections.abc import Iterator

from acbridge.protocol import frame
from acbridge.protocol.messages import FrameError, hex_value

LONGEST = frame.MAX_INFO + frame.OVERHEAD
_END = re.compile(rb"[~\r]")
_FRAME = re.compile(
    rb"(?P<whole>\x02[ -~]{3,250}\x03.|~[0-9A-Fa-f]{2}[^~\r]{0,%d}+(?=.))"
    rb"|(?:\x02[ -}]{0,250}\x03?|~[0-9A-Fa-f]?|~[0-9A-Fa-f]{2}[^~\r]*+)\Z" % LONGEST,
    re.DOTALL,
)
_MOST_GUESSES = 6


def is_good(raw: bytes) -> bool:
    try:
        frame.parse(raw)
    except FrameError:
        return False
    return True


def stated_length(raw: bytes) -> int | None:
    """How long LENID says that a frame is, without its CR."""
    size = hex_value(raw[10 : frame.HEADER].decode("latin-1")) if len(raw) >= frame.HEADER else None
    return None if size is None else frame.OVERHEAD - 1 + size


class Joiner:
    """Where text does not show what is a piece and what is a remark, the checksum picks among the guesses."""

    def __init__(self) -> None:
        self._guesses: list[bytes] = []
        self._interrupter = b""

    @property
    def unfinished(self) -> bytes:
        return self._guesses[0] if self._guesses else b""

    def feed(self, piece: bytes, *other_guesses: bytes) -> Iterator[bytes]:
        """Gives the frames, good or bad, that end in this piece."""
        if self.unfinished.startswith(b"\x02"):
            piece, self._guesses = self._guesses[0] + piece, []
        elif self._guesses:
            if not self._interrupter and piece.startswith(b"~") and is_good(piece):
                # A tool may show what it sent between two pieces of what it received.
                self._interrupter = piece.removesuffix(b"\r")
                return
            heads = [_END.split(guess, maxsplit=1)[0] for guess in (piece, *other_guesses)]
            grown = list(dict.fromkeys(guess + head for guess in self._guesses for head in heads))
            # The first guess at each piece and the last are the likeliest, so their two runs always stay.
            last = self._guesses[-1] + heads[-1]
            self._guesses = [*grown[:_MOST_GUESSES], last] if len(grown) > 1 else grown
            piece = piece[len(heads[0]) :]
            if piece or self._good() or len(grown[0]) > LONGEST:
                yield from self.close()
        for match in _FRAME.finditer(piece):
            if match["whole"]:
                yield match[0]
            else:
                yield from self.open(match[0])

    def open(self, *guesses: bytes) -> Iterator[bytes]:
        yield from self.close()
        self._guesses = list(guesses)
        if self._good():
            yield from self.close()

    def close(self) -> Iterator[bytes]:
        if len(raw := self._good() or self.unfinished) > 2 and raw.startswith(b"~"):
            yield raw
        if self._interrupter:
            yield self._interrupter
        self._guesses, self._interrupter = [], b""

    def _good(self) -> bytes:
        long_enough = (g[:size] for g in self._guesses if (size := stated_length(g)) and len(g) >= size)
        return next(filter(is_good, long_enough), b"")
