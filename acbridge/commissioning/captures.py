"""Finds frames in what people paste: text, hex dumps, and logs around either."""

import codecs
import io
import re
from collections.abc import Iterable, Iterator

from acbridge.protocol import frame
from acbridge.protocol.messages import FrameError, hex_value
from acbridge.text import marked_encoding

_LONGEST_LINE = 1 << 16
_TOKEN = rb"(?:(?:0x|\\x)?[0-9a-f]{2}h?)++"
_DUMP = re.compile(
    rb"(?<![\w~.:-])%s(?:[ \t,]++%s(?![\w:.]))*+(?![\w:])|7e(?:[:-][0-9a-f]{2})++" % (_TOKEN, _TOKEN), re.I
)
_OFFSET = re.compile(rb"^\s*0[0-9a-f]{3,7}(?::|\s{2,})", re.I)
_OPENING = re.compile(rb"~[0-9A-Fa-f]|\x02[0-9A-F][0-9A-FT]")
_WHOLE = re.compile(rb"\x02[ -~]{3,}\x03.|~[^~\r]*(?:\r|(?=~))", re.DOTALL)
_IN_TEXT = re.compile(rb"~[0-9A-Fa-f]{4}[0-9A-Za-z-]*|\x02[ -~]{3,250}\x03.", re.DOTALL)
_HEADLESS = re.compile(rb"\S?[0-9A-F]{2}[0-9A-F]{22,}")


def lines_of(stream: io.BufferedIOBase) -> Iterator[bytes]:
    """Line by line as they arrive. Bytes stay as they are, since a frame's checksum covers them."""
    chunk, rest = stream.read1(_LONGEST_LINE), b""
    encoding = marked_encoding(chunk)
    decoder = codecs.getincrementaldecoder(encoding)("replace") if encoding else None
    while chunk:
        *lines, rest = re.split(
            rb"(?<!\x03)[\r\n]", rest + (decoder.decode(chunk).encode() if decoder else chunk)
        )
        yield from lines
        if len(rest) > _LONGEST_LINE:
            cut = max(rest.rfind(b"~"), len(rest) - frame.MAX_INFO - frame.OVERHEAD)
            yield rest[:cut]
            rest = rest[cut:]
        chunk = stream.read1(_LONGEST_LINE)
    yield rest


def frames_in(lines: Iterable[bytes]) -> Iterator[bytes]:
    """Every frame, good or bad. A hex dump may run over several lines."""
    unfinished = b""
    for line in filter(bytes.strip, lines):
        in_text = list(_in_text(line))
        dumped = b"" if any(map(_is_good, in_text)) else _undump(line, continuing=bool(unfinished))
        if not dumped:
            yield from filter(None, [unfinished, *(in_text or _HEADLESS.findall(line))])
            unfinished = b""
            continue
        data, end = unfinished + dumped, 0
        for match in _WHOLE.finditer(data):
            end = match.end()
            yield match[0]
        opening = re.search(rb"[~\x02]", data[end:])
        unfinished = data[end + opening.start() :] if opening else b""
        if _is_good(unfinished) or len(unfinished) > frame.MAX_INFO + frame.OVERHEAD:
            yield unfinished
            unfinished = b""
        elif not opening and not end:
            yield from _HEADLESS.findall(data)
    if unfinished:
        yield unfinished


def _is_good(raw: bytes) -> bool:
    try:
        frame.parse(raw)
    except FrameError:
        return False
    return True


def _in_text(line: bytes) -> Iterator[bytes]:
    line = line.replace("～".encode(), b"~").replace(rb"\x02", b"\x02").replace(rb"\x03", b"\x03")
    position = 0
    while match := _IN_TEXT.search(line, position):
        raw = match[0]
        # INFO may hold spaces and any text, so LENID says where the frame ends, if a checksum stands there.
        if raw.startswith(b"~") and (size := hex_value(raw[10:13].decode("latin-1"))) is not None:
            end = match.start() + frame.OVERHEAD - 1 + size
            stated = line[match.start() : end]
            if b"~" not in stated[1:] and (
                _is_good(stated) or re.match(rb"[0-9A-Fa-f]{4}\b", line[end - 4 :])
            ):
                raw = stated
        position = match.start() + len(raw)
        yield raw


def _undump(line: bytes, continuing: bool) -> bytes:
    runs = _DUMP.findall(_OFFSET.sub(b"", line))
    data = bytes.fromhex(re.sub(rb"(?i)0x|\\x|[^0-9a-f]", b"", max(runs, key=len, default=b"")).decode())
    is_text = bool(re.fullmatch(rb"[ -~\r\n\x02\x03]+.?", data, re.DOTALL))
    wanted = _OPENING.search(data) or (
        is_text and (continuing or _HEADLESS.search(data) or data.endswith(b"~"))
    )
    return data if wanted else b""
