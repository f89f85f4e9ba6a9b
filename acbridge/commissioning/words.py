"""Cuts a reply of unknown layout into its flag, its words or bytes, and its count (P)."""

from typing import NamedTuple

from acbridge.protocol.messages import hex_value


class Outline(NamedTuple):
    """What the standard says of a read's reply."""

    group: str
    size: int
    before_count: int
    flag: bool


OUTLINES = {
    "42": Outline("analog", 4, 12, True),
    "41": Outline("analog", 8, 12, True),
    "43": Outline("switch", 2, 1, True),
    "44": Outline("alarm", 2, 11, True),
    "47": Outline("settings", 4, 7, False),
    "46": Outline("settings", 8, 7, False),
}


class Part(NamedTuple):
    role: str
    """flag, word, count, or spare: characters that make no word."""
    text: str


def parts_of(command: str, data: str) -> list[Part]:
    _, size, usual, flagged = OUTLINES[command]
    starts = (2, 0) if flagged else (0, 2)

    def is_count(at: int) -> bool:
        count = hex_value(data[at : at + 2])
        return count is not None and count * size == len(data) - at - 2

    def words(text: str) -> list[Part]:
        pieces = (text[at : at + size] for at in range(0, len(text), size))
        return [Part("word" if len(piece) == size else "spare", piece) for piece in pieces]

    def cut(start: int, at: int | None = None, role: str = "spare") -> list[Part]:
        flag = [Part("flag", data[:2])] if start else []
        if at is None:
            return flag + words(data[start:])
        return [*flag, *words(data[start:at]), Part(role, data[at : at + 2]), *words(data[at + 2 :])]

    for start in starts:
        # A few switches that are 00 or 01 look like a P all too easily.
        if is_count(start + usual * size) and len(data) > 8:
            return cut(start, start + usual * size, "count")
    if size == 2:
        return cut(0)
    # Elsewhere a P may be chance, so it only sets where words begin. Words that are cut wrongly look large.
    ways = [cut(start) for start in starts if len(data) > start and (len(data) - start) % size == 0]
    ways += [
        cut(start, at) for start in starts for at in range(start + size, len(data), size) if is_count(at)
    ]
    return min(ways, key=_magnitude, default=cut(0))


def _magnitude(parts: list[Part]) -> int:
    measured = (part.text for part in parts if part.role in ("word", "flag") and part.text.strip("20"))
    return sum((hex_value(text) or 0).bit_length() for text in measured)
