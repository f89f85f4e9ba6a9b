"""A *hello* is what a DTU sends first, to say which one it is."""

import bisect
import contextlib

from acbridge.files.scalars import quoted
from acbridge.text import printable

LONGEST_HELLO = 256
_WHOLE_NUMBER = 15
"""So many digits are an IMEI, an IMSI or an ICCID, which begins no other DTU's."""


def to_hello(text: str) -> bytes:
    """From text, or from "hex:..."."""
    hello = b""
    with contextlib.suppress(ValueError):
        hello = bytes.fromhex(text[4:]) if text[:4].lower() == "hex:" else text.encode()
    if not hello:
        raise ValueError(f"{quoted(text)} is no hello; write text, or pairs of hex digits like hex:7B01")
    if len(hello) > LONGEST_HELLO:
        raise ValueError(f"a hello has at most {LONGEST_HELLO} bytes; give only its beginning")
    return hello


def as_text(hello: bytes) -> str:
    return printable(hello.decode(errors="backslashreplace"))


def as_hex(hello: bytes) -> str:
    return f"hex:{hello.hex().upper()}"


def written(hello: bytes) -> str:
    """The plainest spelling that a configuration file takes."""
    text = as_text(hello)
    plain = text.encode() == hello and text[:4].lower() != "hex:" and "$" not in text
    return text if plain else as_hex(hello)


class Hellos:
    """Those of one port. One may begin another, as site1 does site10."""

    def __init__(self, hellos: list[bytes]) -> None:
        self._sorted, self._all = sorted(hellos), set(hellos)
        self._lengths = sorted({len(hello) for hello in hellos}, reverse=True)

    def match(self, received: bytes) -> bytes | None:
        """The longest hello with which these bytes begin. What follows it may be a heartbeat."""
        for length in self._lengths:
            hello, rest = received[:length], received[length:]
            # site12 is not site1 with a heartbeat, though no bus has it.
            number_goes_on = hello[-1:].isalnum() and rest[:1].isdigit() and not rest.startswith(hello)
            is_whole = length >= _WHOLE_NUMBER and hello[-_WHOLE_NUMBER:].isdigit()
            if hello in self._all and (is_whole or not number_goes_on):
                return hello
        return None

    def may_grow(self, received: bytes) -> bool:
        """Whether these bytes may be the first piece of a longer hello."""
        after = bisect.bisect_right(self._sorted, received)
        return after < len(self._sorted) and self._sorted[after].startswith(received)
