"""Finds the frames in a *capture*: the bytes of a wire, as any tool shows or saves them."""

import codecs
import io
import re
from collections import deque
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from acbridge.commissioning import dumps, log_lines, packets
from acbridge.commissioning.joining import LONGEST, Joiner, is_good, stated_length
from acbridge.text import marked_encoding

MAX_BYTES = 32 << 20
_CHUNK = 1 << 16
_MOST_WIRES = 64
_OPENING = re.compile(rb"~[0-9A-Fa-f]|~$|\x02[0-9A-F][0-9A-FT]")
_TEXT = re.compile(rb"[ -~\r\n\x02\x03]++.?", re.DOTALL)
_HEADLESS = re.compile(rb"\S?[0-9A-F]{24,}")
_PROBE_TITLE = re.compile(rb"# acbridge probe of address \d+ at (\d{3,6}) baud")
_PACKET_TITLE = re.compile(rb" (\S{1,80}) > (\S{1,80}): (?:Flags|UDP|tcp)(?:.{0,300}length)? (\d{1,5})\b")


class TooLarge(ValueError):
    def __init__(self) -> None:
        super().__init__(f"it is over the limit of {MAX_BYTES >> 20} MiB; give a part, as tail -c 30M does")


class Found(NamedTuple):
    raw: bytes
    """A frame, good or bad."""
    wire: str = ""
    """Tells apart the wires of one capture."""
    bus: str | None = None


class Capture:
    """Gives each frame as soon as it is whole, so it can follow a growing log."""

    def __init__(self) -> None:
        self.frames = self.skipped = 0
        """Skipped are the lines that hold no part of a frame."""
        self.advice: set[str] = set()
        self.baudrate: int | None = None
        """Only probe's capture states it."""
        self._size = 0
        self._joiners: dict[str, Joiner] = {}
        self._dumping = False
        self._column = 0
        self._repeats, self._calls = dumps.Repeats(), log_lines.Calls()
        self._shown_by_call: int | None = None
        self._packet, self._packet_lines = bytearray(), 0
        self._packet_text: tuple[str, int, bytes] | None = None
        self._segments: deque[bytes] = deque(maxlen=64)

    def of_stream(self, stream: io.BufferedReader) -> Iterator[Found]:
        for found in self._in_stream(stream):
            self.frames += 1
            yield found

    def _in_stream(self, stream: io.BufferedReader) -> Iterator[Found]:
        if not packets.is_packet_file(stream.peek(12)):
            yield from self.of_lines(self._lines(stream))
            return
        for packet in packets.packets_in(lambda size: self._counted(stream.read(min(size, MAX_BYTES)))):
            yield from self._payload(packet)
        yield from self.of_lines([])

    def of_lines(self, lines: Iterable[bytes]) -> Iterator[Found]:
        for line in lines:
            if line.strip():
                yield from self._line(line)
        yield from self._end_packet()
        for wire, joiner in self._joiners.items():
            yield from (Found(raw, wire) for raw in joiner.close())

    def _counted(self, chunk: bytes) -> bytes:
        self._size += len(chunk)
        if self._size > MAX_BYTES:
            raise TooLarge
        return chunk

    def _lines(self, stream: io.BufferedReader) -> Iterator[bytes]:
        """Bytes stay as they are, since a frame's checksum covers them."""
        chunk, rest = stream.read1(_CHUNK), b""
        encoding = marked_encoding(chunk)
        decoder = codecs.getincrementaldecoder(encoding)("replace") if encoding else None
        while self._counted(chunk):
            text = rest + (decoder.decode(chunk).encode() if decoder else chunk)
            *lines, rest = re.split(rb"(?<!\x03)[\r\n]", text)
            yield from lines
            if len(rest) > _CHUNK:
                cut = max(rest.rfind(b"~"), len(rest) - LONGEST)
                yield rest[:cut]
                rest = rest[cut:]
            chunk = stream.read1(_CHUNK)
        yield rest

    def _joiner(self, wire: str) -> Joiner:
        if wire not in self._joiners and len(self._joiners) >= _MOST_WIRES:
            idle = (name for name, joiner in self._joiners.items() if not joiner.unfinished)
            del self._joiners[next(idle, next(iter(self._joiners)))]
        return self._joiners.setdefault(wire, Joiner())

    def _feed(self, wire: str, *guesses: bytes, lines: int = 1) -> Iterator[Found]:
        joiner = self._joiner(wire)
        before, frames = joiner.unfinished, list(joiner.feed(*guesses))
        self.skipped += lines * (not frames and before == joiner.unfinished and not (before and any(guesses)))
        return (Found(raw, wire) for raw in frames)

    def _line(self, line: bytes) -> Iterator[Found]:
        row = dumps.row_in(line)
        if row and not row.data and not self._dumping:
            row = None  # seven digits of a wrapped frame look like the offset that ends od's dump
        if row and (row.of_packet and self._packet_text):
            self._packet += row.data
            self._packet_lines += 1
        elif title := b" > " in line and _PACKET_TITLE.search(line[:1000]):
            yield from self._end_packet()
            self._packet_text = (str(sorted(title.group(1, 2))), int(title[3]), b"")
            self._packet_lines = 1
        elif self._packet_text and not self._packet and _may_be_packet(line, self._packet_text[1]):
            self._packet_lines += 1
            if b" IP (" not in line:  # which begins the next packet's title
                wire, size, text = self._packet_text
                self._packet_text = (wire, size, (text + b"\r" + line)[-LONGEST:])
        else:
            yield from self._end_packet()
            yield from self._row(row) if row else self._other(line)

    def _end_packet(self) -> Iterator[Found]:
        if self._packet:
            yield from self._payload(bytes(self._packet), self._packet_lines)
        elif self._packet_text:
            # tcpdump -A shows the headers too, and drops a CR at the end.
            wire, size, text = self._packet_text
            guesses = (text[-size:], text[-size:][1:]) if size else (b"",)
            yield from self._feed(wire, *guesses, lines=self._packet_lines)
        self._packet, self._packet_text = bytearray(), None

    def _payload(self, packet: bytes, lines: int = 0) -> Iterator[Found]:
        payload = packets.payload_of(packet)
        if not payload or not payload.data or payload.segment in self._segments:
            self.skipped += lines
            return
        if payload.segment:
            self._segments.append(payload.segment)
        yield from self._feed(payload.connection, payload.data, lines=lines)

    def _row(self, row: dumps.Row) -> Iterator[Found]:
        self._dumping = True
        if self._shown_by_call is None:
            return self._feed("", self._repeats.before(row) + row.data)
        # strace's dump repeats what its line of the call has shown.
        shown, self._shown_by_call = self._shown_by_call, max(self._shown_by_call - len(row.data), 0)
        self.advice.clear()
        return self._feed(self._calls.descriptor, row.data[shown:])

    def _other(self, line: bytes) -> Iterator[Found]:
        self._shown_by_call = None
        if title := _PROBE_TITLE.match(line):
            self.baudrate = int(title[1])
            return
        if line.strip() == b"*":
            self._repeats.starred = True
            return
        if (data := self._calls.data_in(line)) is not None:
            self._shown_by_call, wire = len(data), self._calls.descriptor
            yield from self._feed(wire, data)
            if self._calls.cut_short and self._joiner(wire).unfinished:
                self.advice.add("strace cut frames short: run it with -s 4200")
            return
        bus, line = log_lines.named_bus(line)
        if bus is not None:
            yield from (Found(raw, f"bus {bus}", bus) for raw in self._in_log(line))
        elif guesses := self._dumped(line):
            if self._repeats.starred and self._joiner("").unfinished:
                self.advice.add("a * stands for rows that the dump left out: run od or hexdump with -v")
            self._dumping, self._repeats.starred = True, False
            yield from self._feed("", *guesses)
        else:
            yield from self._text(line)

    def _in_log(self, line: bytes) -> list[bytes]:
        frames = [raw for _, raw in _best_spelling(line)[1]]
        self.skipped += not frames
        return frames

    def _dumped(self, line: bytes) -> tuple[bytes, ...]:
        """Guesses at the bytes that a line with no offset shows in hexadecimal, if it does."""
        if line.startswith(b"~"):
            return ()
        text, unfinished = log_lines.without_remarks(line), self._joiner("").unfinished
        start, data = dumps.run_in(text)
        if not data or b"~" in text[:start] or (len(data) < 17 and b"~" not in data and _holds_good(text)):
            return ()
        if unfinished and self._dumping:
            if len(data) > 2 and (_TEXT.fullmatch(data) or _OPENING.search(data) or b"\r" in data):
                return (data,)
            return (data, b"") if _TEXT.fullmatch(data) else (b"", data)
        if len(unfinished) > 1 and not is_good(data):
            return ()  # digits that carry a frame's text on
        return (data,) if _OPENING.search(data) else ()

    def _text(self, line: bytes) -> Iterator[Found]:
        line, frames = _best_spelling(line)
        joiner = self._joiner("")
        carried_on = bool(joiner.unfinished) and not (self._dumping and not frames)
        if carried_on and (head := line[: frames[0][0]] if frames else line):
            yield from self._feed("", *log_lines.continuations(head, self._column), lines=not frames)
        elif not frames:
            dumped = dumps.run_in(line)[1]
            headless = _HEADLESS.findall(line) or (_TEXT.fullmatch(dumped) and _HEADLESS.findall(dumped))
            self.skipped += not headless
            yield from map(Found, headless or ())
        if frames and frames[0][0] and log_lines.is_lead(line[: frames[0][0]]):
            self._column = frames[0][0]
        for start, raw in frames:
            self._dumping = False
            if is_good(raw):
                yield from self._feed("", raw + b"\r")
            elif (
                raw[0] == 2 or b"*" in raw or start != frames[-1][0] or len(raw) >= (stated_length(raw) or 99)
            ):
                yield from map(Found, [*joiner.close(), raw])
            else:
                self.skipped += raw == b"~" and start not in (0, self._column)  # as in a shell's prompt
                yield from map(Found, joiner.open(raw, line[start:]))


def _may_be_packet(line: bytes, size: int) -> bool:
    frames = (raw for _, raw in log_lines.frames_in_text(line) if is_good(raw))
    return not re.match(rb"(\^C)?\d+ packets? captured", line) and all(len(raw) <= size for raw in frames)


def _holds_good(line: bytes) -> bool:
    return any(is_good(raw) for _, raw in log_lines.frames_in_text(line))


def _best_spelling(line: bytes) -> tuple[bytes, list[tuple[int, bytes]]]:
    ways = [(way, list(log_lines.frames_in_text(way))) for way in log_lines.spellings(line)]
    return ways[0] if len(ways) == 1 else max(ways, key=lambda way: sum(is_good(raw) for _, raw in way[1]))
