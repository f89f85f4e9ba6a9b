"""A *dialect* is one vendor's use of the protocol, and its *profile* all that acbridge knows of it."""

from dataclasses import dataclass, field, replace
from functools import cached_property

from acbridge.dialects import identity
from acbridge.dialects.codecs import Choice
from acbridge.dialects.layout import Field, Read
from acbridge.dialects.model import ProfileSpec
from acbridge.dialects.rules import Rules
from acbridge.dialects.vocabulary import GROUPS, Point, Value, standard_point
from acbridge.dialects.write import Write
from acbridge.protocol.messages import Request

SCALE_WINDOWS = {"setpoint": (5, 45), "return_temperature_high": (10, 90)}
"""Either setting proves the scale: each window spans less than a factor of ten, so one scale alone passes."""


@dataclass
class Profile:
    """Shared by every unit of its dialect. Two are equal if their files say the same."""

    name: str
    spec: ProfileSpec
    line: int | None
    direct: bool
    reads: tuple[Read, ...] = field(compare=False)
    writes: dict[str, Write] = field(compare=False)
    rules: type[Rules] = field(compare=False)
    scale: int | None = None
    """Where it is not the dialect's own."""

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
    def scale_reads(self) -> tuple[Read, ...]:
        """The reads that can prove the scale."""
        return tuple(
            dict.fromkeys(read for name in SCALE_WINDOWS for read in self.reads_of("settings", name))
        )

    @cached_property
    def by_request(self) -> dict[Request, Read]:
        return {read.request: read for read in self.reads}

    @cached_property
    def writable(self) -> dict[str, Write]:
        """Every name that a command may hold, with the write that decides who may use it."""
        aliases = {"hvac_mode": "power", "target_temperature": "setpoint"}
        return self.writes | {a: self.writes[name] for a, name in aliases.items() if name in self.writes}

    @cached_property
    def submodule(self) -> "Profile":
        """A sub-module is known only by the replies that have a flag to name it."""
        return replace(self, reads=tuple(read for read in self.reads if read.spec.flag), writes={})

    @cached_property
    def _reads_by_point(self) -> dict[tuple[str, str | None], list[Read]]:
        found: dict[tuple[str, str | None], list[Read]] = {}
        for read in self.reads:
            for key in {(f.point.group, name) for f in read.fields for name in (None, f.point.name)}:
                found.setdefault(key, []).append(read)
        return found

    def reads_of(self, group: str, name: str | None = None) -> list[Read]:
        return list(self._reads_by_point.get((group, name), ()))

    def choices(self, group: str, name: str) -> list[Value]:
        """The values that a point can report."""
        codec = self.fields[group, name].codec if (group, name) in self.fields else None
        return list(dict.fromkeys(codec.table.values())) if isinstance(codec, Choice) else []
