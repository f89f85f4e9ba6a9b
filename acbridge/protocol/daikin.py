"""Daikin's own frame: STX id data ETX BCC."""

from collections.abc import Iterator
from functools import reduce
from operator import xor
from typing import NamedTuple

from acbridge.protocol.messages import Broken, FrameError

STX, ETX = 2, 3
MAX_FRAME = 256


class DaikinFrame(NamedTuple):
    id: str
    data: str = ""

    def encode(self) -> bytes:
        text = self.id + self.data
        if len(self.id) != 3 or not (text.isascii() and text.isprintable()):
            raise ValueError("a Daikin frame holds an id of three characters and printable ASCII")
        body = b"\x02%s\x03" % text.encode()
        return body + bytes([reduce(xor, body)])


def parse(raw: bytes) -> DaikinFrame:
    if len(raw) < 6 or raw[0] != STX or raw[-2] != ETX:
        raise FrameError("it is not STX, an id, data, ETX and BCC")
    due = reduce(xor, raw[:-1])
    if raw[-1] != due:
        raise FrameError(f"BCC is {raw[-1]:02X} and should be {due:02X}")
    text = raw[1:-2].decode("latin-1")
    if not (text.isascii() and text.isprintable()):
        raise FrameError("it holds bytes that are not text")
    return DaikinFrame(text[:3], text[3:])


class DaikinSplitter:
    """Cuts a byte stream into frames. BCC can be any byte, STX and ETX included."""

    def __init__(self) -> None:
        self.pending = b""
        self.junk = 0

    def feed(self, chunk: bytes) -> Iterator[tuple[bytes, DaikinFrame] | Broken]:
        for byte in chunk:
            before = self.pending
            raw = before + bytes([byte])
            self.pending = b"\x02" if byte == STX else b""
            if before.endswith(b"\x03"):
                try:
                    frame = parse(raw)
                except FrameError as error:
                    # Where BCC was lost, this byte may be the next frame's STX: it stays pending.
                    yield Broken(before if byte == STX else raw, str(error))
                else:
                    self.pending = b""
                    yield raw, frame
            elif not before:
                self.junk += byte != STX
            elif byte == STX or len(raw) >= MAX_FRAME:
                yield Broken(before, "it has no end")
            else:
                self.pending = raw
