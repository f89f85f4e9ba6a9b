"""Text on its way in from people and out to terminals and JSON."""

import codecs
import json
from collections.abc import Iterable
from datetime import UTC, datetime

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_encode_json = json.JSONEncoder(ensure_ascii=False, separators=(",", ":")).encode


def marked_encoding(head: bytes) -> str | None:
    """The encoding that a byte-order mark, or the zero bytes of UTF-16, give away."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[0:512:2].count(0), head[1:512:2].count(0)
    if abs(even - odd) > len(head[:512]) // 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def decode_file(data: bytes) -> str:
    """Read a file as UTF-8, UTF-16 or GBK. Raises UnicodeDecodeError if it is none of them."""
    if encoding := marked_encoding(data):
        return data.decode(encoding)
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("gb18030")


def printable(text: str) -> str:
    """Spell out control characters, so that the text cannot steer a terminal."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() or c == "\u3000" else ascii(c)[1:-1] for c in text)


def closest(word: str, choices: Iterable[str]) -> str | None:
    import difflib  # only mistakes pay for the import

    return next(iter(difflib.get_close_matches(word[:64].lower(), list(choices), n=1)), None)


def suggestion(word: str, choices: Iterable[str]) -> str:
    """The likeliest fix for a word that is not among the choices."""
    names = list(choices)
    if close := closest(word, names):
        return f"did you mean {close}?"
    return f"use one of: {', '.join(names)}" if names else "there are none"


def timestamp(seconds: float) -> str:
    """RFC 3339 in UTC, with milliseconds."""
    return datetime.fromtimestamp(seconds, UTC).isoformat(timespec="milliseconds")[:-6] + "Z"


def to_json(value: object) -> bytes:
    # A lone surrogate has no UTF-8 form; spelled out, it is a valid JSON escape.
    return _encode_json(value).encode(errors="backslashreplace")


def printable_json(value: object, encoding: str | None, *, spaced: bool = False) -> str:
    """One line of JSON that cannot steer a terminal, and that stays JSON in a stream of this encoding."""
    is_utf8 = codecs.lookup(encoding or "utf-8").name == "utf-8"
    text = json.dumps(value, ensure_ascii=not is_utf8, separators=None if spaced else (",", ":"))
    # JSON escapes the C0 controls alone, and a terminal obeys others too.
    return (
        text if text.isprintable() else "".join(c if c.isprintable() else json.dumps(c)[1:-1] for c in text)
    )
