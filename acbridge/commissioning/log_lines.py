"""What logs and terminal programs put round a frame: times, directions, escapes, and the bus's name."""

import contextlib
import json
import re
from collections.abc import Iterator

from acbridge.commissioning.joining import is_good, stated_length

# Colours, and socat's titles, which follow a piece with nothing between.
_INTRUDER = re.compile(rb"\x1b\[[0-9;]*m|[<>] \d{4}/\d\d/\d\d [\d:.]{8,20} +length=\d+ from=\d+ to=\d+")
_REMARK = re.compile(
    rb"(?<![\w:.-])(?:\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?/\d\d?/\d{2,4})(?:T|\b)"
    rb"|(?<![\d:])\d\d?:\d\d:\d\d(?:[.,]\d{1,9}|:\d{3})?(?:Z|[+-]\d\d:?\d\d\b)?(?!:?\w)"
    rb"|\b(?i:[rt]x:\d{3,6}-|(?:ascii|hex)/\d++)|(?<![\w.])\d{1,3}(?:\.\d{1,3}){3} ?:\d++"
    rb"|(?<![\w.])\d++\.\d++\b|\b\d++ ?(?i:bytes?)\b|\b(?i:len|length|size)\s?[=:]\s?\d++"
)
_LEAD = re.compile(
    rb"(?:\[[^\]]{0,60}\]|\([^)]{0,60}\)|[\x80-\xff]|[\s<>:#|,;]|[-=]+>|<[-=]+"
    rb"|(?i:rxd?|txd?|recv|received?|sen[dt]|read|write|in|out|ascii|data|from|to)\b)*+"
)
_BRACKETED = re.compile(rb"\[[^\]]{0,12}\]|\([^)]{0,12}\)")
_DIGITS = re.compile(rb"(?<![\w\\=])(?:[0-9A-F-]++|[0-9a-f]{4,}+)(?![\w=:])")
_ESCAPE = re.compile(rb"\\(?:x([0-9a-fA-F]{2})|([0-3]?[0-7]{1,2})|([rntvf\\\"']))")
_LETTERS = dict(zip(b"rntvf", b"\r\n\t\v\f", strict=True))
_IN_TEXT = re.compile(
    rb"\x02[ -~]{3,250}\x03.|~[0-9A-Fa-f]{4}[0-9A-Za-z*-]*|~[0-9A-F]{0,3}(?=[\s\"'\\]*+$)", re.DOTALL
)
_CONSOLE_BUS = re.compile(rb" bus=(\S{1,200}) ")
_CALL = re.compile(
    rb"(?:\[pid +)?(\d*)[^(<\"]{0,60}?"
    rb"(?:\b(?:read|write|recv|send)(?:v|from|to|msg)?\((\d+)|<\.\.\. \w+ resumed>)"
)
_STRING = re.compile(rb'"((?:[^"\\]|\\.)*+)"(\.\.\.)?')


def unescaped(text: bytes) -> bytes:
    def byte(match: re.Match[bytes]) -> bytes:
        if match[3]:
            return bytes([_LETTERS.get(match[3][0], match[3][0])])
        return bytes([int(match[1], 16) if match[1] else int(match[2], 8)])

    return _ESCAPE.sub(byte, text)


def named_bus(line: bytes) -> tuple[str | None, bytes]:
    """For a line of our own log: its bus, and its frame or else all of it."""
    line = _INTRUDER.sub(b"", line)
    if b'"frame"' in line:
        with contextlib.suppress(ValueError, KeyError, TypeError, RecursionError):
            entry = json.loads(line[line.index(b"{") :])
            return str(entry["bus"])[:64], str(entry["frame"]).encode()
    if b" frame=" in line and (bus := _CONSOLE_BUS.search(line)):
        shown = line.partition(b" frame=")[2]
        return bus[1].decode(errors="replace"), unescaped(shown) if shown[:1] in b"'\"" else shown
    return None, line


def without_remarks(line: bytes) -> bytes:
    return _REMARK.sub(b"", line)


def spellings(line: bytes) -> list[bytes]:
    """What a line's bytes may have been on the wire, the likeliest first."""
    plain = line.replace("～".encode(), b"~").replace("～".encode("gbk"), b"~")
    ways = [unescaped(plain).replace(b"^M", b"\r"), line]
    with contextlib.suppress(UnicodeError):
        ways.append(ways[0].decode().encode("latin-1"))
    return list(dict.fromkeys(ways))


def frames_in_text(line: bytes) -> Iterator[tuple[int, bytes]]:
    """Each with its place. The last may be only a beginning."""
    position = 0
    while match := _IN_TEXT.search(line, position):
        raw, start = match[0], match.start()
        # INFO may hold spaces and any text, so LENID says where the frame ends, if a checksum stands there.
        if (
            raw.startswith(b"~")
            and (size := stated_length(raw))
            and line.find(b"~", start + 1, start + size) < 0
        ):
            stated = line[start : start + size]
            if len(stated) == size and (
                is_good(stated) or re.match(rb"[0-9A-F]{4}\b", line[start + size - 4 :][:5])
            ):
                raw = stated
        position = start + len(raw)
        yield start, raw


def is_lead(text: bytes) -> bool:
    """Whether it is only what tools put before a piece."""
    return bool(_LEAD.fullmatch(without_remarks(text)))


def continuations(line: bytes, column: int) -> tuple[bytes, ...]:
    """Guesses at what part of a line carries on a frame that began at this column of an earlier one."""
    text = without_remarks(line)
    digits = max(_DIGITS.findall(_BRACKETED.sub(b" ", text)), key=len, default=b"")
    lead = _LEAD.match(text)
    assert lead is not None
    if not column and text != line and lead.end() == len(text):
        return (b"",)  # a title, where the pieces have lines of their own
    return digits, b"", text[lead.end() :], line[column:] if is_lead(line[:column]) else line


class Calls:
    """Reads strace's lines."""

    def __init__(self) -> None:
        self.descriptor = ""
        self.cut_short = False
        self._waiting: dict[bytes, bytes] = {}

    def data_in(self, line: bytes) -> bytes | None:
        if not (call := _CALL.match(line)):
            return None
        descriptor = call[2] or self._waiting.pop(call[1], b"")
        if line.endswith(b"<unfinished ...>"):
            self._waiting[call[1]] = descriptor
        string = _STRING.match(line, max(line.find(b'"'), 0))
        self.descriptor, self.cut_short = descriptor.decode(), bool(string and string[2])
        return unescaped(string[1]) if string else b""
