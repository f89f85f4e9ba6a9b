"""What goes wrong on a real wire."""

import random
from collections.abc import Mapping
from dataclasses import dataclass

from acbridge.protocol.frame import HEADER, Frame, checksum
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
    "refuse": "the unit answers with RTN VALUE (6)",
    "ignore_write": "a write is acknowledged and not carried out",
    "slow_write": "a write shows only after VALUE s (1.5)",
}
_DEFAULTS = {"pieces": 0.1, "stall": 1.2, "late": 0.8, "refuse": 6, "slow_write": 1.5}
_BATTERY = Frame(0x20, 1, 0x46, 0, "0C" * 20).encode()
_NEIGHBOUR = Frame(0x20, 253, 0x60, 0, "00" * 12).encode()

Pieces = list[tuple[float, bytes]]
"""What to send, each after a pause."""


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

    def strikes(self, address: int, command: str, dice: random.Random) -> bool:
        if self.times == 0 or self.address not in (None, address) or self.command not in (None, command):
            return False
        self._seen += 1
        if self._seen % self.every or dice.random() >= self.chance:
            return False
        self.times = self.times and self.times - 1
        return True


def junk(dice: random.Random, size: int = 12) -> bytes:
    return bytes(dice.choices(b"~\r\x00\xff\xfe0A6 \x80", k=size))


def damage(reply: bytes, faults: Mapping[str, float], dice: random.Random) -> Pieces:
    if reply.startswith(b"~"):
        reply = _rewrite(reply, faults, dice)
    if "flip" in faults:
        at = dice.randrange(len(reply))
        reply = reply[:at] + bytes([reply[at] ^ 1 << dice.randrange(8)]) + reply[at + 1 :]
    if "no_end" in faults:
        reply = reply[:-1]
    pause = faults.get("stall") or faults.get("pieces")
    half = len(reply) // 2
    pieces = [(0.0, reply[:half]), (pause, reply[half:])] if pause else [(0.0, reply)]
    pieces[0] = faults.get("late", 0.0), pieces[0][1]
    if "other_frames" in faults:
        pieces.insert(0, (0.0, _BATTERY + _NEIGHBOUR))
    if "junk" in faults:
        pieces = [(0.0, junk(dice)), *pieces, (0.0, b"\r" + junk(dice))]
    return pieces


def _rewrite(reply: bytes, faults: Mapping[str, float], dice: random.Random) -> bytes:
    """The faults of a unit's firmware, which come with a good checksum."""
    if not faults.keys() & {"lower_case", "length_check", "raw_bytes"}:
        return reply
    body = bytearray(reply[1:-5])
    if "lower_case" in faults and not body.translate(None, b"0123456789ABCDEF "):
        body = body.lower()
    if "length_check" in faults:
        body[8] = ord("1" if body[8] == ord("0") else "0")
    if "raw_bytes" in faults and len(body) > HEADER:
        body[dice.randrange(HEADER - 1, len(body))] = dice.choice(b"\x00\x1b\xfe")
    return b"~%s%04X\r" % (body, checksum(bytes(body)))
