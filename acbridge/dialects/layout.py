"""A *read* is a request for values, with the layout of its reply, by which that is decoded."""

from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple

from acbridge.dialects import identity
from acbridge.dialects.codecs import Codec, Quantity
from acbridge.dialects.model import ReadSpec
from acbridge.dialects.vocabulary import Point, Value, Values, standard_point
from acbridge.protocol.messages import Request, hex_value

FLAG_GROUPS = {"alarm": 0x01, "switch": 0x10}
_NEVER_ZERO = {
    ("analog", "return_temperature"),
    ("settings", "setpoint"),
    ("settings", "return_temperature_high"),
}
_FEW_FIELDS = 4
"""So few others may all be zero by right."""
_SENTINELS = ("7FFF", "8000", "FFFF")
"""What firmware sends for a failed sensor."""


class Misfit(ValueError):
    """A good frame whose INFO does not have the layout that the profile states."""


class Field(NamedTuple):
    point: Point
    codec: Codec
    inferred: bool


class Slot(NamedTuple):
    """Some characters of a reply, and the fields that are read from them."""

    size: int
    fields: tuple[Field, ...] = ()
    role: str = "data"
    """data, bits, count (P) or echo (the request's data again)."""


class Decoded(NamedTuple):
    flag: int
    values: Values
    unphysical: Values
    """What was sent for points that are null because no sensor could have measured it."""
    blank: frozenset[str] = frozenset()
    """The groups of which the reply holds nothing but zeros and fillers, as that of a starting unit does."""
    body: str = ""
    offsets: tuple[int, ...] = ()
    stated_count: int | None = None
    """P."""

    @property
    def words(self) -> tuple[str, ...]:
        """Each field's characters, reserved ones too. Cut when asked for: kept, they take 8 KiB a unit."""
        return _cut(self.body, self.offsets)

    @property
    def module(self) -> int:
        return self.flag >> 1 & 7


def _cut(body: str, offsets: tuple[int, ...]) -> tuple[str, ...]:
    return tuple(body[start:end] for start, end in pairwise(offsets))


@dataclass(eq=False)
class Read:
    request: Request
    spec: ReadSpec
    slots: tuple[Slot, ...]
    flexible: bool

    @cached_property
    def fields(self) -> tuple[Field, ...]:
        if self.spec.identity:
            return tuple(Field(standard_point("info", name), Codec(0), False) for name in identity.POINTS)
        return tuple(field for slot in self.slots for field in slot.fields)

    @cached_property
    def groups(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(field.point.group for field in self.fields))

    @property
    def lenient(self) -> bool:
        """A reply that does not fit costs only its own points."""
        return self.spec.optional or self.spec.inferred

    @cached_property
    def measures(self) -> bool:
        """Whether a reply of nothing but zeros is impossible in a unit that runs."""
        page = self.spec.group in ("analog", "settings") and len(self.fields) > _FEW_FIELDS
        return page or any((field.point.group, field.point.name) in _NEVER_ZERO for field in self.fields)

    @cached_property
    def checks_itself(self) -> bool:
        """Whether a reply can be told by more than its length."""
        return any(slot.role in ("count", "echo") for slot in self.slots)

    @cached_property
    def _counts(self) -> dict[int, int]:
        """For each count's slot, how many slots it counts."""
        marks = [index for index, slot in enumerate(self.slots) if slot.role == "count"]
        return {a: b - a - 1 for a, b in zip(marks, [*marks[1:], len(self.slots)], strict=False)}

    @cached_property
    def _offsets(self) -> tuple[int, ...]:
        return tuple(accumulate((slot.size for slot in self.slots), initial=0))

    def decode(self, data: str) -> Decoded:
        if self.spec.identity:
            return Decoded(0, {"info": identity.decode(data, self.spec.identity)}, {})
        flag, body = self._without_flag(data)
        values: Values = {group: {} for group in self.groups}
        unphysical: Values = {}
        blank = set(self.groups)
        for slot, text in zip(self.slots, _cut(body, self._offsets), strict=True):
            for point, codec, _ in slot.fields:
                value = codec.decode(text) if len(text) == slot.size else None
                if value is not None and text.strip("0"):
                    blank.discard(point.group)
                if isinstance(value, int | float) and not _is_physical(point, codec, text, value):
                    unphysical.setdefault(point.group, {})[point.name] = value
                    value = None
                values[point.group][point.name] = value
        if self.measures and len(blank) == len(self.groups):
            values = {group: dict.fromkeys(points) for group, points in values.items()}
        count = next(iter(self._stated_counts(body)), None)
        return Decoded(flag, values, unphysical, frozenset(blank), body, self._offsets, count)

    def fits(self, data: str) -> bool:
        try:
            return bool(self.spec.identity or self._without_flag(data))
        except Misfit:
            return False

    def is_exact(self, data: str) -> bool:
        """Whether a reply has just the fields that the profile lists."""
        bodies = (data, data[2:]) if self.spec.flag else (data,)
        return bool(self.spec.identity) or any(map(self._fits_exactly, bodies))

    def _without_flag(self, data: str) -> tuple[int, str]:
        """Units send or omit the flag as they please: take the reading in which P agrees with the length."""
        unlike = self.spec.unlike
        if unlike and len(data) == unlike.length and unlike.count in self._stated_counts(data):
            raise Misfit(f"{len(data)} characters with no flag and P={unlike.count}, like another dialect's")
        readings = [(0, data)]
        if self.spec.flag and len(data) >= 2:
            readings.insert(0, (hex_value(data[:2]) or 0, data[2:]))
        fitting = [r for r in readings if self._fits_exactly(r[1])]
        if not fitting and self.flexible:
            fitting = [r for r in readings if self._fits_own_count(r[1])]
        if fitting:
            return fitting[0]  # where both agree, the documented one
        lengths = self.spec.lengths or [self._offsets[-1]]
        due = " or ".join(str(length + 2 * self.spec.flag) for length in lengths)
        counts = "".join(f", P={count}" for count in self._counts.values())
        raise Misfit(f"{len(data)} characters that do not have the layout ({due} characters{counts})")

    def _stated_counts(self, body: str) -> list[int | None]:
        return [hex_value(body[self._offsets[i] : self._offsets[i + 1]]) for i in self._counts]

    def _fits_exactly(self, body: str) -> bool:
        lengths = self.spec.lengths or self._offsets[-1:]
        if len(body) not in lengths and not (self.spec.longer and len(body) > max(lengths)):
            return False
        if self.slots[0].role == "echo" and not body.upper().startswith(self.request.data):
            return False
        # A unit that is starting may send even P as zero.
        return self._stated_counts(body) == list(self._counts.values()) or not body.strip("0")

    def _fits_own_count(self, body: str) -> bool:
        if len(self._counts) != 1 or (stated := self._stated_counts(body)[0]) is None:
            return False
        ((index, known),) = self._counts.items()
        extra = max(0, stated - known) * self.slots[-1 if known else index - 1].size
        return len(body) == self._offsets[index + 1 + min(stated, known)] + extra

    def encode(self, values: Values, flag: int = 0) -> str:
        """The reply that a unit with these values gives."""
        if self.spec.identity:
            return identity.encode(values["info"], self.spec.identity)
        body = "".join(self._encode_slot(index, values) for index in range(len(self.slots)))
        body = body.ljust(next(iter(self.spec.lengths), 0), "0")
        return f"{flag:02X}{body}" if self.spec.flag else body

    def _encode_slot(self, index: int, values: Values) -> str:
        slot = self.slots[index]
        if slot.role in ("count", "echo"):
            return f"{self._counts[index]:02X}" if slot.role == "count" else self.request.data
        texts = []
        for point, codec, _ in slot.fields:
            value: Value = values[point.group].get(point.name)
            if value is not None:
                texts.append(codec.encode(value))
        if slot.role == "bits":
            return f"{sum(int(text, 16) for text in texts):0{slot.size}X}"
        if texts:
            return texts[-1]
        if self.request.own:
            return ("F" if slot.fields else "0") * slot.size
        return ("20" * slot.size)[: slot.size]


def _is_physical(point: Point, codec: Codec, text: str, value: float) -> bool:
    kind = point.kind
    if kind.physical and not kind.physical[0] <= value <= kind.physical[1]:
        return False
    if text.upper() not in _SENTINELS or not isinstance(codec, Quantity) or (kind.signed and text[0] in "Ff"):
        return True
    # An hour counter passes through every value, and a setting with no unit may be any code.
    return kind.unit == "h" if point.group == "analog" else kind.unit is None
