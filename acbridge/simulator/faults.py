"""What goes wrong on a real wire and in a real unit, and when."""

import random
from collections.abc import Iterable
from dataclasses import dataclass

from acbridge.text import suggestion

FAULTS = {
    "junk": "junk before and after the reply, with ~ and CR in it",
    "endless_junk": "junk whenever the wire would be quiet",
    "no_end": "the reply loses its CR",
    "echo": "the request comes back first",
    "short_echo": "the request comes back without its last character",
    "pieces": "the reply comes in two pieces, VALUE s apart (0.1)",
    "stall": "the reply stalls midway for VALUE s (1.2)",
    "late": "the reply comes after VALUE s (0.8)",
    "silent": "the request is lost",
    "lost_reply": "the unit obeys, and its reply is lost",
    "flip": "one bit of the reply is flipped",
    "lower_case": "the reply is in lower-case hex",
    "length_check": "the reply's length check digit is wrong",
    "raw_bytes": "raw bytes stand where hex belongs, under a good checksum",
    "other_frames": "a battery's frame and another address's come first",
    "other_master": "another master asks the same unit something else, and is answered",
    "second_client": "the same through a serial server, which passes on that reply without its request",
    "partner_call": "a standby pair's call (81H) names the unit every VALUE s (1), and is not answered",
    "until_cr": "the unit collects bytes until CR, so that any before a request spoil it",
    "deaf_after_reply": "the unit hears nothing for VALUE s after its own reply (0.15)",
    "deaf_after_write": "the unit hears nothing for VALUE s after a write (4)",
    "refuse": "the unit answers with RTN VALUE (6)",
    "no_register": "the unit lacks the one register VALUE (127, which is v30's 7F)",
    "scale": "the unit counts in steps of 1/VALUE: 1, 10 or 100 (10)",
    "sentinel": "one measurement reads 7FFF, 8000 or FFFF",
    "starting": "for VALUE s (3), as after a power cut, every measurement, setting and alarm is zero",
    "ignore_write": "a write is acknowledged and not carried out",
    "slow_write": "a write shows only after VALUE s (1.5)",
    "mode_needs_power": "a mode is acknowledged and ignored while the unit is off",
    "drop_settings": "settings are acknowledged and dropped for VALUE s after a mode or power write (1)",
    "reset_setpoint": "the setpoint goes to VALUE at power on (24)",
    "coupled": "setpoint stays VALUE (2) above heat_setpoint, and start above stop_temperature",
    "lost_line": "a Daikin interface loses line VALUE (0): its notice stops, and 400 is from memory",
    "stale_410": "a Daikin interface keeps a lost line's bit in 410 after the line is back",
}
_DEFAULTS = {
    "pieces": 0.1,
    "stall": 1.2,
    "late": 0.8,
    "partner_call": 1,
    "deaf_after_reply": 0.15,
    "deaf_after_write": 4,
    "refuse": 6,
    "no_register": 0x7F,
    "scale": 10,
    "starting": 3,
    "slow_write": 1.5,
    "drop_settings": 1,
    "reset_setpoint": 24,
    "coupled": 2,
}
_ONLY = {"scale": (1, 10, 100), "lost_line": (0, 1, 2)}
STANDING = ("partner_call", "until_cr", "scale", "lost_line", "stale_410")
"""These hold all the time; the others strike one request, and may spare the next."""


@dataclass
class Fault:
    name: str
    value: float | None = None
    every: int = 1
    chance: float = 1.0
    times: int | None = None
    command: str | None = None
    address: int | None = None
    _seen: int = 0

    def __post_init__(self) -> None:
        if self.name not in FAULTS:
            raise ValueError(f"{self.name!r} is not a fault; {suggestion(self.name, FAULTS)}")
        if self.value is None:
            self.value = _DEFAULTS.get(self.name, 0)
        if self.name in _ONLY and self.value not in _ONLY[self.name]:
            raise ValueError(f"{self.name} takes one of {', '.join(map(str, _ONLY[self.name]))}")
        if self.name in STANDING and self.every != 1:
            raise ValueError(f"{self.name} holds all the time, and takes no EVERY")

    def strikes(self, address: int, command: str, dice: random.Random) -> bool:
        if self.times == 0 or self.address not in (None, address) or self.command not in (None, command):
            return False
        self._seen += 1
        if self._seen % self.every or dice.random() >= self.chance:
            return False
        self.times = self.times and self.times - 1
        return True


def standing(faults: Iterable[Fault], name: str, address: int) -> list[float]:
    """The value of each such fault that this unit has."""
    return [f.value or 0 for f in faults if f.name == name and f.address in (None, address)]
