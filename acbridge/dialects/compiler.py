"""Turns a profile's file into layouts and writes, once."""

from collections.abc import Callable

from acbridge.dialects import codecs, rules
from acbridge.dialects.codecs import Choice, Codec, Quantity
from acbridge.dialects.layout import Field, Read, Slot
from acbridge.dialects.model import FieldSpec, ProfileSpec, ReadSpec
from acbridge.dialects.profile import Profile
from acbridge.dialects.vocabulary import Point, Value, vocabulary
from acbridge.dialects.write import Write
from acbridge.files.problems import Place
from acbridge.files.scalars import to_boolean
from acbridge.protocol.messages import Request
from acbridge.text import suggestion

Report = Callable[[Place, str], None]
_BOOLEAN = {0: "false", 1: "true"}
_ALARM_BYTE = {0x00: "ok", 0x01: "low", 0x02: "high", 0xF0: "fault"}
_ALARM_BIT = {0: "ok", 1: "fault"}
_STRANGERS = {"choice": "unknown", "alarm": "vendor"}
_DERIVED = ("hvac_mode", "hvac_action", "target_temperature", "offset", "dialect", "protocol_version")


def compile_profile(name: str, spec: ProfileSpec, line: int | None, direct: bool, report: Report) -> Profile:
    """`direct` keeps only Daikin's own commands, which are all that its own framing carries."""
    compiler = _Compiler(spec, line, report)
    commands, top = (spec.line, ("line",)) if spec.line and line is not None else (spec, ())
    reads = [
        compiler.read(request, read, (*top, "reads", " ".join(request).strip()))
        for request, read in commands.reads.items()
        if request.own or not direct
    ]
    for index, item in enumerate(commands.write_only):
        if item.write is None:
            report((*top, "write_only", index), "needs write, the command that sets it")
        elif item.write.own or not direct:
            compiler.field(item, "settings", item.size or 4, None, (*top, "write_only", index), None)
    return Profile(name, spec, line, direct, tuple(reads), compiler.writes, rules.NAMED[commands.rules])


class _Compiler:
    def __init__(self, spec: ProfileSpec, line: int | None, report: Report) -> None:
        self._spec, self._line, self._report = spec, line, report
        self._placed: set[tuple[str, str]] = set()
        self.writes: dict[str, Write] = {}

    def read(self, request: Request, spec: ReadSpec, place: Place) -> Read:
        read = Read(self._addressed(request, place), spec, (), self._spec.counts == "flexible")
        read.slots = tuple(self._slot(f, read, (*place, "fields", i)) for i, f in enumerate(spec.fields))
        size = sum(slot.size for slot in read.slots)
        if not spec.fields and not spec.identity:
            self._report(place, "needs fields")
        elif size > max(spec.lengths, default=4000):
            self._report(place, f"the fields take {size} characters, more than the reply has")
        return read

    def _addressed(self, request: Request, place: Place) -> Request:
        if "L" in request.data and self._line is None:
            self._report(place, "L stands for the line, and is known only under line")
        return Request(request.command, request.data.replace("L", str(self._line)))

    def _slot(self, spec: FieldSpec, read: Read, place: Place) -> Slot:
        if spec.point in ("count", "echo"):
            return Slot(2 if spec.point == "count" else len(read.request.data), (), spec.point)
        group = spec.group or read.spec.group
        size = spec.size or (4 if group in ("analog", "settings") else 2)
        if spec.bits is None:
            fields = [self.field(spec, group, size, None, place, read)]
            if spec.also:
                also = spec.also
                fields.append(self.field(also, also.group or group, size, None, (*place, "also"), read))
            return Slot(size, tuple(filter(None, fields)))
        fields, shift = [], 0
        for index, bit in enumerate(spec.bits):
            mask = ((1 << (bit.size or 1)) - 1) << shift
            shift += bit.size or 1
            fields.append(self.field(bit, bit.group or group, size, mask, (*place, "bits", index), read))
        if shift > 4 * size:
            self._report(place, f"{shift} bits do not fit {size} characters; raise size")
        return Slot(size, tuple(filter(None, fields)), "bits")

    def field(
        self, spec: FieldSpec, group: str, size: int, mask: int | None, place: Place, read: Read | None
    ) -> Field | None:
        if spec.point == "reserved" or spec.line not in (None, self._line):
            return None
        try:
            point = self._point(group, spec.point)
            if read and point.kind.type == "action":
                raise ValueError("an action cannot be read; list it under write_only")
            codec = self._codec(spec, point, size, mask, spec.values)
            inferred = spec.inferred or self._spec.inferred or bool(read and read.spec.inferred)
            if spec.write:
                write = self._write(spec, point, size, self._addressed(spec.write, place), inferred)
                write.read, write.shown_by = read, codec
                self.writes[write.name] = write
        except ValueError as error:
            self._report(place, str(error))
            return None
        return Field(point, codec, inferred)

    def _point(self, group: str, name: str | None) -> Point:
        if name is None or name in _DERIVED:
            raise ValueError(f"{name} is derived, and has no place on the wire" if name else "needs point")
        known = vocabulary().points[group] | self._spec.points.get(group, {})
        if name not in known:
            raise ValueError(
                f"{name} is no {group} point; define it under points, or {suggestion(name, known)}"
            )
        if (group, name) in self._placed:
            raise ValueError(f"{name} is in {group} twice; keep one")
        self._placed.add((group, name))
        return Point(group, name, vocabulary().kinds[known[name].kind], known[name])

    def _codec(
        self, spec: FieldSpec, point: Point, size: int, mask: int | None, values: str | dict[int, str] | None
    ) -> Codec:
        kind = point.kind
        if spec.codec:
            codec, gives = codecs.NAMED[spec.codec]
            if gives != kind.type:
                raise ValueError(f"the codec {spec.codec} gives {gives}, and {point.name} is {kind.type}")
            return codec(size)
        if kind.type in ("text", "action"):
            return Codec(size)
        if size > 8:
            raise ValueError("a number or a code has at most 8 characters")
        filler = None if isinstance(spec.filler, bool) else spec.filler
        if spec.filler is True and mask is None and size % 2 == 0:
            filler = int("20" * (size // 2), 16)
        bits = mask or spec.mask or 0xFFFFFFFF
        if kind.type == "number":
            scale = spec.scale or (self._spec.scale if kind.scaled else 1)
            return Quantity(size, filler, bits, scale, self._spec.negative if kind.signed else None)
        usual = {"boolean": _BOOLEAN, "alarm": _ALARM_BIT if mask else _ALARM_BYTE}.get(kind.type)
        table = self._spec.tables.get(values) if isinstance(values, str) else values or usual
        if not isinstance(table, dict):
            fix = suggestion(values, self._spec.tables) if isinstance(values, str) else "like {00: off}"
            raise ValueError(f"{point.name} needs a table of values; {fix}")
        typed = {code: _typed(word, point) for code, word in table.items()}
        otherwise = _typed(spec.otherwise, point) if spec.otherwise else None
        return Choice(size, filler, bits, typed, otherwise, _STRANGERS.get(kind.type))

    def _write(self, spec: FieldSpec, point: Point, size: int, request: Request, inferred: bool) -> Write:
        name = spec.write_as or point.name
        if point.group not in ("settings", "clock") and name != "power":
            raise ValueError("only settings, power and the clock can be written")
        for other in self.writes.values():
            if other.request == request and "action" not in (other.point.kind.type, point.kind.type):
                raise ValueError(f"{request} already writes {other.name}")
        codec = self._codec(spec, point, size, None, spec.write_values or spec.values)
        bounds = spec.range or point.kind.range
        if point.kind.type == "number" and bounds is None:
            raise ValueError(f"{name} can be written, so it needs a range, like [0, 100]")
        finest = 1 / codec.scale if isinstance(codec, Quantity) else 1
        write = Write(name, point, request, codec, spec.access, bounds, spec.step or finest, inferred)
        for value in bounds if bounds and point.kind.type == "number" else write.choices:
            try:
                codec.encode(value)
            except ValueError as error:
                raise ValueError(f"{name}: {value} {error}") from None
        return write


def _typed(word: str, point: Point) -> Value:
    if point.kind.type == "alarm" and word not in _ALARM_BYTE.values():
        raise ValueError(f"an alarm is ok, low, high or fault, not {word}")
    return to_boolean(word) if point.kind.type == "boolean" else word
