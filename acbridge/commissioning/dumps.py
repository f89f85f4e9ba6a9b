"""The bytes in one line of a dump: od's, hexdump's, xxd's, or a terminal program's."""

import re
from typing import NamedTuple

from acbridge.commissioning.joining import LONGEST

_ROW = re.compile(rb"[\s|]*+(0x)?([0-9a-f]{4,16})(h?:|h)?(?=\s|$)", re.I)
_GROUP = re.compile(rb"([ \t,:-]*+)(?:0x)?((?:[0-9a-f]{2})++)h?(?![\w.])", re.I)
_TOKEN = rb"(?:(?:0x)?[0-9a-f]{2}h?)++"
_RUN = re.compile(
    rb"(?<![\w:-])(?:7e|[0-9a-f]{2}[:-][0-9a-f]{2})(?:[:-][0-9a-f]{2})++"
    rb"|(?<![\w~.=-])(?<!\d:)%s(?![\w:.])(?:[ \t,]++%s(?![\w:.]))*+" % (_TOKEN, _TOKEN),
    re.I,
)
_NAMED = {rb"\r": 13, b"cr": 13, rb"\n": 10, b"nl": 10, rb"\0": 0, b"nul": 0, b"sp": 32, b"stx": 2, b"etx": 3}
_CELL = rb"   [ -~]|  \\[0a-z]| [0-3][0-7]{2}|  (?:cr|nl|sp|ht|bs|vt|so|si|em|[fgru]s)| [a-z]{2}[a-z1-4]"
_CELLS = re.compile(rb"(?:%s)++ *" % _CELL)
_OCTAL_WORDS = re.compile(rb"(?: +[01][0-7]{5})++ *")
_EACH_IN_BRACKETS = re.compile(rb"(?:[\[<{][0-9a-f]{2}[\]>}]){2,}+", re.I)
_OFFSET = re.compile(rb"\A0[01][0-9a-f]{2,14}+[ \t]++(?=[0-9a-f]{2}(?:\s|$))", re.I)
"""Before a run of bytes. No frame holds a 00 or a 01."""
_WIDEST_GAP = 4
_WIDEST_ROW = 64


class Row(NamedTuple):
    offset: str
    data: bytes
    of_packet: bool
    """tcpdump marks its offsets with 0x."""


def row_in(line: bytes) -> Row | None:
    """A line that begins with its offset."""
    if not (head := _ROW.match(line)):
        return None
    marked, offset, colon, rest = head[1], head[2].decode(), head[3], line[head.end() :]
    like_od = len(offset) == 7 and not colon
    if like_od and not rest.strip():
        return Row(offset, b"", False)
    if like_od and _CELLS.fullmatch(rest):
        cells = (cell.strip() or b" " for cell in re.findall(_CELL, rest))
        return Row(offset, bytes(map(_character, cells)), False)
    if like_od and _OCTAL_WORDS.fullmatch(rest):
        return Row(offset, b"".join(int(word, 8).to_bytes(2, "little") for word in rest.split()), False)
    groups, column = _groups(rest)
    if not groups or len(groups[0]) > 4:
        return None
    if not colon and (2 * len(groups[0]) == len(offset) or (len(offset) < 6 and offset[0] != "0")):
        return None
    data, swapped = b"".join(groups), b"".join(group[::-1] for group in groups)
    # od and hexdump show words with the low byte first. Of xxd, only the text column tells.
    low_first = like_od or (_as_text(swapped) in column and _as_text(data) not in column)
    return Row(offset, swapped if low_first else data, bool(marked and colon))


def run_in(line: bytes) -> tuple[int, bytes]:
    """The longest run of hexadecimal bytes: where it starts, and those bytes."""
    line = _EACH_IN_BRACKETS.sub(lambda match: re.sub(rb"\W", b" ", match[0]).replace(b"  ", b" "), line)
    if not (run := max(_RUN.finditer(line), key=lambda match: len(match[0]), default=None)):
        return 0, b""
    text = run[0] if re.search(rb"[ ,]", run[0]) else re.sub(rb"(?i)0x|h", b"", run[0])
    return run.start(), b"".join(_groups(_OFFSET.sub(b"", text))[0])


class Repeats:
    """Fills in the rows for which a dump has a `*`. Its offsets may be octal, decimal or hexadecimal."""

    def __init__(self) -> None:
        self.starred = False
        self._last = Row("0", b"", False)
        self._bases = [16, 8, 10]

    def before(self, row: Row) -> bytes:
        last, starred, self._last, self.starred = self._last, self.starred, row, False
        both = last.offset + row.offset
        steps = {
            base: int(row.offset, base) - int(last.offset, base)
            for base in (16, 8, 10)
            if int(max(both.lower()), 16) < base
        }
        if not starred:
            agreeing = [base for base, step in steps.items() if step == len(last.data)]
            self._bases = [base for base in self._bases if base in agreeing] or agreeing or [16, 8, 10]
            return b""
        step = next((steps[base] for base in self._bases if base in steps), 0)
        inside_a_frame = last.data and b"~" not in last.data and b"\x02" not in last.data
        return last.data * (min(step, LONGEST) // len(last.data) - 1) if inside_a_frame else b""


def _groups(text: bytes) -> tuple[list[bytes], bytes]:
    """The groups of digits, and the text column, which can look like more of them."""
    groups: list[bytes] = []
    position = pitch = 0
    while match := _GROUP.match(text, position):
        gap, group = len(match[1].replace(b",", b"")), bytes.fromhex(match[2].decode())
        longer = 0 < len(groups) <= _WIDEST_ROW and len(group) > len(groups[0])
        if longer and b"".join(groups).startswith(match[2]):
            break
        if groups and gap > 1:
            alike = len(group) == len(groups[0])
            in_step = len(match[0]) == pitch if pitch else alike and gap <= _WIDEST_GAP
            halfway = alike and len(group) == 1 and gap <= 3 and len(groups) % 4 == 0
            if not (in_step or halfway) or (len(groups) < 5 and text[position:].strip() == b"".join(groups)):
                break
        pitch = pitch or len(match[0]) * bool(groups)
        groups.append(group)
        position = match.end()
    return groups, text[position:]


def _character(cell: bytes) -> int:
    return cell[0] if len(cell) == 1 else int(cell, 8) if cell.isdigit() else _NAMED.get(cell, 0)


def _as_text(data: bytes) -> bytes:
    return re.sub(rb"[^ -~]", b".", data)
