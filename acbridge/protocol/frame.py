"""The YD/T 1363 frame: ~ VER ADR CID1 CID2 LENGTH INFO CHKSUM CR."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from acbridge.protocol.messages import Broken, FrameError, hex_value

AIR_CONDITIONER = 0x60
HEADER = 13
OVERHEAD = 18
MAX_INFO = 0xFFF
_BOUNDARY = re.compile(rb"[~\r]")


def checksum(body: bytes) -> int:
    return -sum(body) & 0xFFFF


def length_field(size: int) -> int:
    return (-((size >> 8) + (size >> 4 & 15) + (size & 15)) & 15) << 12 | size


class Frame(NamedTuple):
    version: int
    address: int
    cid1: int
    cid2: int
    info: str = ""
    length_check_good: bool = True

    def encode(self) -> bytes:
        head = bytes(self[:4]).hex().upper()
        if len(self.info) > MAX_INFO or "~" in self.info or "\r" in self.info:
            raise ValueError("INFO is too long, or holds ~ or CR")
        body = f"{head}{length_field(len(self.info)):04X}{self.info}".encode("latin-1")
        return b"~%s%04X\r" % (body, checksum(body))


def parse(raw: bytes) -> Frame:
    """Check one frame, with or without its CR."""
    text = raw.removesuffix(b"\r").decode("latin-1")
    if not text.startswith("~"):
        raise FrameError("it does not start with ~")
    if len(text) < OVERHEAD - 1:
        raise FrameError(f"it has {len(text)} characters before CR, and the shortest frame has 17")
    header, stated = hex_value(text[1:HEADER]), hex_value(text[-4:])
    if header is None:
        raise FrameError("the header (VER to LENGTH) is not hexadecimal")
    info = text[HEADER:-4]
    if len(info) != header & MAX_INFO:
        raise FrameError(f"LENID says {header & MAX_INFO} characters of INFO, and there are {len(info)}")
    due = checksum(raw[1 : len(text) - 4])
    if stated != due:
        found = "not hexadecimal" if stated is None else f"{stated:04X}"
        raise FrameError(f"the checksum is {found} and should be {due:04X}")
    version, address, cid1, cid2 = (header >> 16).to_bytes(4)
    return Frame(version, address, cid1, cid2, info, header & 0xFFFF == length_field(len(info)))


class Splitter:
    """Cuts a byte stream into frames, the same however it is chunked."""

    def __init__(self) -> None:
        self.pending = b""
        self.junk = 0

    def feed(self, chunk: bytes) -> Iterator[tuple[bytes, Frame] | Broken]:
        position = 0
        while position < len(chunk):
            if not self.pending:
                start = chunk.find(b"~", position)
                self.junk += (len(chunk) if start < 0 else start) - position
                if start < 0:
                    return
                self.pending, position = b"~", start + 1
                continue
            limit = min(len(chunk), position + MAX_INFO + OVERHEAD - len(self.pending))
            boundary = _BOUNDARY.search(chunk, position, limit)
            ended = boundary is not None and boundary[0] == b"\r"
            stop = boundary.start() + ended if boundary else limit
            raw, self.pending, position = self.pending + chunk[position:stop], b"", stop
            if ended:
                try:
                    yield raw, parse(raw)
                except FrameError as error:
                    yield Broken(raw, str(error))
            elif boundary or len(raw) == MAX_INFO + OVERHEAD:
                yield Broken(raw, "it has no end")
            else:
                self.pending = raw
