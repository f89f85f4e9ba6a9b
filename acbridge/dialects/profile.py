"""A compiled profile: all that the rest of acbridge knows about a dialect."""

from dataclasses import dataclass, field, replace
from functools import cached_property

from acbridge.dialects import identity
from acbridge.dialects.codecs import Choice, Codec
from acbridge.dialects.layout import Field, Read
from acbridge.dialects.model import ProfileSpec
from acbridge.dialects.rules import Rules
from acbridge.dialects.vocabulary import GROUPS, Point, Value, standard_point
from acbridge.protocol.messages import Request


@dataclass(eq=False)
class Write:
    name: str
    point: Point
    request: Request
    codec: Codec
    access: str
    range: tuple[float, float] | None
    step: float
    inferred: bool
    read: Read | None = None
    shown_by: Codec | None = None

    @property
    def choices(self) -> list[Value]:
        return list(self.codec.table.values()) if isinstance(self.codec, Choice) else []

    def shows(self, value: Value) -> bool:
        """Whether a read can ever show this value."""
        return self.read is not None and (
            not isinstance(self.shown_by, Choice) or value in self.shown_by.table.values()
        )


@dataclass
class Profile:
    """Shared by every unit of its dialect. Two are equal if their files say the same."""

    name: str
    spec: ProfileSpec
    line: int | None
    direct: bool
    reads: tuple[Read, ...] = field(compare=False)
    writes: dict[str, Write] = field(compare=False)
    rules: Rules = field(compare=False)

    @cached_property
    def fields(self) -> dict[tuple[str, str], Field]:
        return {(f.point.group, f.point.name): f for read in self.reads for f in read.fields}

    @cached_property
    def points(self) -> dict[str, dict[str, Point]]:
        """Every published point by group: those on the wire in its order, then the derived ones."""
        points: dict[str, dict[str, Point]] = {group: {} for group in GROUPS}
        for name in ("dialect", "address", "protocol_version", *identity.POINTS):
            points["info"][name] = standard_point("info", name)
        for (group, name), wire_field in self.fields.items():
            points[group][name] = wire_field.point
        for group, source, name in (
            ("switch", "power", "hvac_mode"),
            ("switch", "power", "hvac_action"),
            ("settings", "setpoint", "target_temperature"),
            ("clock", "clock", "offset"),
        ):
            if source in points[group]:
                points[group][name] = standard_point(group, name)
        return {group: named for group, named in points.items() if named}

    @cached_property
    def alarm_points(self) -> tuple[str, ...]:
        return tuple(n for n, point in self.points.get("alarm", {}).items() if point.kind.type == "alarm")

    @cached_property
    def core_reads(self) -> tuple[Read, ...]:
        """The reads that decide whether a unit fits."""
        return tuple(read for read in self.reads if not read.spec.optional) or self.reads[:1]

    @cached_property
    def by_request(self) -> dict[Request, Read]:
        return {read.request: read for read in self.reads}

    @cached_property
    def submodule(self) -> "Profile":
        """A sub-module is known only by the replies that have a flag to name it."""
        return replace(self, reads=tuple(read for read in self.reads if read.spec.flag), writes={})

    def reads_of(self, group: str, name: str | None = None) -> list[Read]:
        return [
            read
            for read in self.reads
            if any(f.point.group == group and name in (None, f.point.name) for f in read.fields)
        ]

    def choices(self, group: str, name: str) -> list[Value]:
        """The values that a point can report."""
        codec = self.fields[group, name].codec if (group, name) in self.fields else None
        return list(dict.fromkeys(codec.table.values())) if isinstance(codec, Choice) else []
