"""What the wire's faults do to a reply's bytes and to their timing."""

import random
from collections.abc import Mapping

from acbridge.protocol.frame import HEADER, Frame, checksum

_BATTERY = Frame(0x20, 1, 0x46, 0, "0C" * 20).encode()
_NEIGHBOUR = Frame(0x20, 253, 0x60, 0, "00" * 12).encode()

Pieces = list[tuple[float, bytes]]
"""What to send, each after a pause."""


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
