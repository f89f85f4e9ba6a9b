"""Types for values that arrive as text, read the way people type them."""

import re
import unicodedata
from decimal import Decimal
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from acbridge.text import suggestion

_TRUTHS = dict.fromkeys(("true", "on", "yes", "1"), True) | dict.fromkeys(("false", "off", "no", "0"), False)
_NUMBER = re.compile(r"[+-]?([0-9]{1,20}\.?[0-9]{0,30}|\.[0-9]{1,30})(e[+-]?[0-9]{1,3})?")
_HEX = re.compile(r"0x([0-9a-f]{1,8})|([0-9a-f]{1,8})h")


def quoted(value: object) -> str:
    if isinstance(value, dict | list):
        return "a list" if isinstance(value, list) else "a mapping"
    return "an empty value" if value is None else repr(value[:40] if isinstance(value, str) else value)[:48]


def plain(value: object) -> str:
    """Lower case, trimmed, with full-width characters made plain."""
    if isinstance(value, dict | list) or value is None:
        raise ValueError(f"expected one value, not {quoted(value)}")
    return unicodedata.normalize("NFKC", str(value)[:200]).strip().lower()


def to_decimal(value: object) -> Decimal:
    if not _NUMBER.fullmatch(text := plain(value)):
        raise ValueError(f"{quoted(value)} is not a number; write it like 26 or 0.5, with no unit")
    return Decimal(text)


def to_number(value: object) -> int | float:
    number = to_decimal(value)
    if abs(number) > 10**15:
        raise ValueError(f"{quoted(value)} is too large")
    return int(number) if number == int(number) else float(number)


def to_integer(value: object) -> int:
    """10, 010, 0x0A and 0AH are all ten."""
    if match := _HEX.fullmatch(text := plain(value)):
        return int(match[1] or match[2], 16)
    if not _NUMBER.fullmatch(text) or not isinstance(number := to_number(text), int):
        raise ValueError(f"{quoted(value)} is not a whole number; write it like 10, 0x0A or 0AH")
    return number


def to_boolean(value: object) -> bool:
    truth = _TRUTHS.get(plain(value).removesuffix(".0"))
    if truth is None:
        raise ValueError(f"{quoted(value)} is neither true nor false")
    return truth


def to_version(value: object) -> int:
    """The VER byte: 2.1, or as on the wire, 21, 21H or 0x21."""
    text = plain(value)
    if (match := re.fullmatch(r"([0-9]{1,2})\.([0-9]{1,2})", text)) and max(map(int, match.groups())) < 16:
        return int(match[1]) << 4 | int(match[2])
    if match := re.fullmatch(r"(?:0x)?([0-9a-f]{2})h?", text):
        return int(match[1], 16)
    raise ValueError(f"{quoted(value)} is not a protocol version; write it like 2.1")


def one_of(*choices: str) -> BeforeValidator:
    def choose(value: object) -> str:
        if plain(value) not in choices:
            raise ValueError(f"{quoted(value)} is not known; {suggestion(plain(value), choices)}")
        return plain(value)

    return BeforeValidator(choose)


def to_range(value: Any) -> tuple[int | float, int | float]:
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise ValueError("a range is two numbers, like [20, 30]")
    low, high = map(to_number, value)
    if low > high:
        raise ValueError(f"the lower end comes first: [{high}, {low}]")
    return low, high


Boolean = Annotated[bool, BeforeValidator(to_boolean)]
Integer = Annotated[int, BeforeValidator(to_integer)]
Number = Annotated[float, BeforeValidator(to_number)]
Range = Annotated[tuple[int | float, int | float], BeforeValidator(to_range)]
Version = Annotated[int, BeforeValidator(to_version)]
Baudrate = Annotated[Integer, Field(ge=300, le=921_600)]
