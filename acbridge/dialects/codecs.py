"""Between a field's characters and its value."""

import re
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from acbridge.dialects.vocabulary import Value
from acbridge.files.scalars import plain, quoted
from acbridge.protocol.messages import hex_value


@dataclass
class Codec:
    """Text as it is. `decode` gives None for anything that it cannot be sure of."""

    size: int

    def decode(self, text: str) -> Value:
        return text

    def encode(self, value: Any) -> str:
        return str(value).ljust(self.size, "0")

    def accept(self, value: object) -> Value:
        """A text value from a command in its published form, or ValueError."""
        raise ValueError("this text cannot be written")


@dataclass
class Coded(Codec):
    """A hexadecimal code, or some of its bits."""

    filler: int | None = None
    mask: int = 0xFFFFFFFF

    def __post_init__(self) -> None:
        self.shift = (self.mask & -self.mask).bit_length() - 1

    def code(self, text: str) -> int | None:
        code = hex_value(text)
        return None if code is None or code == self.filler else (code & self.mask) >> self.shift

    def spell(self, code: int) -> str:
        if not 0 <= code << self.shift < 16**self.size:
            raise ValueError(f"does not fit {self.size} characters")
        return f"{code << self.shift:0{self.size}X}"


@dataclass
class Quantity(Coded):
    scale: int = 1
    negative: str | None = None

    def decode(self, text: str) -> Value:
        if (code := self.code(text)) is None:
            return None
        sign = 1 << (4 * self.size - 1)
        if self.negative and code >= sign:
            # Units that should send sign and magnitude also send two's complement; the two do not overlap.
            magnitude = self.negative == "sign_magnitude" and code < sign + sign // 2
            code = sign - code if magnitude else code - 2 * sign
        return code if self.scale == 1 else code / self.scale

    def encode(self, value: Any) -> str:
        code = round(value * self.scale)
        sign = 1 << (4 * self.size - 1)
        if self.negative and not -sign // 2 < code < sign:
            raise ValueError(f"does not fit {self.size} characters")
        if self.negative and code < 0:
            code = sign - code if self.negative == "sign_magnitude" else code + 2 * sign
        return self.spell(code)


@dataclass
class Choice(Coded):
    table: dict[int, Value] = field(default_factory=dict)
    otherwise: Value = None
    stranger: str | None = None
    """The prefix for a code that the table lacks. A boolean has none, and is null."""

    def decode(self, text: str) -> Value:
        if (code := self.code(text)) is None:
            return None
        if code in self.table:
            return self.table[code]
        if self.otherwise is None and self.stranger:
            return f"{self.stranger}_{code:02X}"
        return self.otherwise

    def encode(self, value: Any) -> str:
        for code, known in self.table.items():
            if known == value:
                return self.spell(code)
        if self.stranger and (match := re.fullmatch(self.stranger + "_([0-9A-F]+)", str(value))):
            return self.spell(int(match[1], 16))
        raise ValueError(f"{quoted(value)} is not one of: {', '.join(map(str, self.table.values()))}")


class Decimal(Codec):
    def decode(self, text: str) -> Value:
        return int(text) if text.isascii() and text.isdigit() else None

    def encode(self, value: Any) -> str:
        if not 0 <= round(value) < 10**self.size:
            raise ValueError(f"does not fit {self.size} digits")
        return f"{round(value):0{self.size}}"


class InverterHertz(Codec):
    """01 is a fixed-speed compressor that runs."""

    def decode(self, text: str) -> Value:
        code = hex_value(text)
        return None if code == 1 else code

    def encode(self, value: Any) -> str:
        return Quantity(self.size).encode(value)


class FaultCode(Codec):
    """The code that a Daikin remote control shows."""

    _FIRST = " ACEHFJLPUM3456 "
    _SECOND = "0123456789AHCJEF"

    def decode(self, text: str) -> Value:
        if not (code := hex_value(text)):
            return None
        first = self._FIRST[code >> 4 & 15]
        return f"unknown_{code:02X}" if first == " " else first + self._SECOND[code & 15]

    def encode(self, value: Any) -> str:
        for code in range(1, 256):
            if self.decode(f"{code:02X}") == value:
                return f"{code:02X}"
        raise ValueError(f"{quoted(value)} is not a fault code like E3")


class DateTime(Codec):
    def decode(self, text: str) -> Value:
        if len(text) != 14 or (code := hex_value(text)) is None:
            return None
        month, day, hour, minute, second = code.to_bytes(7)[2:]
        try:
            return datetime(code >> 40, month, day, hour, minute, second).isoformat()
        except ValueError:
            return None

    def encode(self, value: Any) -> str:
        time = datetime.fromisoformat(value)
        return f"{time.year:04X}" + bytes(time.timetuple()[1:6]).hex().upper()


class TimeOfDay(Codec):
    def decode(self, text: str) -> Value:
        return f"{text[:2]}:{text[2:]}" if re.fullmatch("([01][0-9]|2[0-3])[0-5][0-9]", text) else None

    def encode(self, value: Any) -> str:
        """From HH:MM, or from a full date and time."""
        return str(value).rpartition("T")[2][:5].replace(":", "")

    def accept(self, value: object) -> Value:
        match = re.fullmatch("([0-9]{1,2}):?([0-9]{2})", plain(value))
        if not match or not (time := self.decode(match[1].zfill(2) + match[2])):
            raise ValueError(f"{quoted(value)} is not a time like 18:35")
        return time


class Digits(Codec):
    """Up to `size` of 0-9 and A-F, padded with F. It may be a password, so no error quotes it."""

    def decode(self, text: str) -> Value:
        return None if hex_value(text) is None else text.upper().rstrip("F") or None

    def encode(self, value: Any) -> str:
        return str(value or "").ljust(self.size, "F")

    def accept(self, value: object) -> Value:
        text = plain(value).upper()
        if isinstance(value, bool) or hex_value(text) is None or len(text) > self.size:
            raise ValueError(f"takes up to {self.size} of the characters 0-9 and A-F")
        return self.decode(text)


class Hex(Codec):
    def accept(self, value: object) -> Value:
        if hex_value(text := plain(value).upper()) is None or len(text) != self.size:
            raise ValueError(f"takes exactly {self.size} hexadecimal digits")
        return text


NAMED: dict[str, tuple[type[Codec], str]] = {
    "decimal": (Decimal, "number"),
    "inverter_hertz": (InverterHertz, "number"),
    "fault_code": (FaultCode, "text"),
    "date_time": (DateTime, "text"),
    "time_of_day": (TimeOfDay, "text"),
    "digits": (Digits, "text"),
    "hex": (Hex, "text"),
}
"""Each with the type of point that it gives."""
