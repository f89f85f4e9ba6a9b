"""From a unit's replies to the nearest dialects, and to a profile for a person to finish.

The draft writes nothing: a write that is guessed can cook a room.
"""

import contextlib
import json
import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from pydantic import BaseModel

from acbridge.commissioning.probe import READS, Record
from acbridge.commissioning.words import OUTLINES, parts_of
from acbridge.dialects.catalog import SCALES, Catalog, UnknownDialect
from acbridge.dialects.fit import Replies, judge
from acbridge.dialects.layout import Read
from acbridge.dialects.model import FieldSpec
from acbridge.dialects.profile import Profile
from acbridge.protocol.messages import Request, hex_value, version_text
from acbridge.text import printable

_OF_WRITES = {"write", "write_values", "write_as", "range", "step", "access"}
_PLAUSIBLE = {"return_temperature": (7, 69), "setpoint": (5, 45), "return_temperature_high": (10, 90)}


class Likeness(NamedTuple):
    profile: Profile
    fitting: list[Request]
    """The replies that have its layout."""
    objection: str | None
    doubtful: list[Request]
    """Those of `fitting` whose temperatures are unlikely."""


def likenesses(catalog: Catalog, replies: Replies) -> list[Likeness]:
    """Every dialect, the nearest first."""
    found = []
    for profile in catalog.all():
        objection = judge(profile, replies, strict=True, partial=True).objection
        for read in profile.reads if objection is None else ():
            if read.spec.required and read.request not in replies:
                unasked = f"only {read.request} can tell, a vendor's read that acbridge scan sends"
                objection = judge(profile, replies).objection if read.request.command in READS else unasked
        fitting, believable = _fitting(profile, replies), _believable(profile, replies)
        doubtful = [read.request for read in fitting if read not in believable]
        found.append(Likeness(profile, [read.request for read in fitting], objection, doubtful))

    def nearness(likeness: Likeness) -> tuple[bool, int, int, int]:
        profile = likeness.profile
        exact = sum(profile.by_request[request].is_exact(replies[request]) for request in likeness.fitting)
        return likeness.objection is None, len(likeness.fitting), exact, -len(likeness.doubtful)

    return sorted(found, key=nearness, reverse=True)


def draft(catalog: Catalog, record: Record) -> str | None:
    """None if no reply holds values."""
    replies = record.replies
    if not (given := [request for request in replies if request.command in OUTLINES]):
        return None
    nearest = likenesses(catalog, replies)[0]
    base = _at_best_scale(catalog, nearest.profile, replies)
    is_akin = 2 * len(nearest.fitting) >= len(given)  # one reply among several may fit by chance
    named = {read.request: read for read in _believable(base, replies) if is_akin}
    own = {group: dict[str, object](points) for group, points in base.spec.points.items() if named}
    reads: list[str] = []
    for request in given:
        data = replies[request]
        reads += _named(base, named[request], data) if request in named else _numbered(request, data, own)
    if len(replies.get(Request("4D"), "")) == 14:
        reads.append(
            "  4D: {group: clock, optional: true, fields: [{point: clock, size: 14, codec: date_time}]}"
        )
    if Request("51") in replies:
        style = next((read.spec.identity for read in base.reads if named and read.spec.identity), "standard")
        reads.append(f"  51: {{group: info, optional: true, identity: {style}}}")
    lines = [
        "# A draft by acbridge probe. It writes nothing. Check each value against the unit's own panel.",
        "title: A draft",
        f"version: {version_text(record.version)}",
        f"baudrate: {record.baudrate}",
        "inferred: true",
    ]
    lines.append(f"scale: {base.spec.scale if named else 1}  # the word for 1 °C, 1 % or 1 V: 1, 10 or 100")
    if named:
        lines += [f"{key}: {getattr(base.spec, key)}" for key in ("negative", "counts")]
        used = {
            name: table for name, table in base.spec.tables.items() if f"values: {name}" in "".join(reads)
        }
        lines += [f"tables: {_flow(used)}"] if used else []
    lines += ["reads:", *reads]
    lines += ["points:"] if own else []
    for group, points in own.items():
        lines += [f"  {group}:", *(f"    {name}: {_flow(meaning)}" for name, meaning in points.items())]
    return "\n".join(map(printable, lines)) + "\n"


def _fitting(profile: Profile, replies: Replies) -> list[Read]:
    reads = (read for read in profile.reads if read.request.command in OUTLINES)
    return [read for read in reads if read.request in replies and read.fits(replies[read.request])]


def _believable(profile: Profile, replies: Replies) -> list[Read]:
    """The reads whose layout fits, and whose temperatures could be a room's."""

    def is_believable(read: Read) -> bool:
        decoded = read.decode(replies[read.request])
        return all(
            not isinstance(value, int | float)
            or not value
            or _PLAUSIBLE[name][0] <= value <= _PLAUSIBLE[name][1]
            for values in (decoded.values, decoded.unphysical)
            for group in ("analog", "settings")
            for name, value in values.get(group, {}).items()
            if name in _PLAUSIBLE
        )

    return list(filter(is_believable, _fitting(profile, replies)))


def _at_best_scale(catalog: Catalog, profile: Profile, replies: Replies) -> Profile:
    scaled = [profile]
    for scale in SCALES:
        with contextlib.suppress(UnknownDialect):
            scaled.append(catalog.get(profile.name, scale=scale))
    return max(scaled, key=lambda candidate: len(_believable(candidate, replies)))


def _named(base: Profile, read: Read, data: str) -> Iterator[str]:
    decoded = read.decode(data)
    yield f"  {read.request.command}:  # it has {base.name}'s layout, so the names are guessed from that"
    for key in ("group", "flag", "lengths", "longer"):
        if value := getattr(read.spec, key):
            yield f"    {key}: {_flow(value)}"
    yield "    fields:"
    for spec, slot, word in zip(read.spec.fields, read.slots, decoded.words, strict=True):
        note = word or "not sent"
        if word and slot.fields and slot.role == "data":
            point = slot.fields[0].point
            value = decoded.values[point.group][point.name]
            note += " is null" if value is None else f" is {_flow(value)} {point.kind.unit or ''}".rstrip()
        if spec.write:
            writing = {"write": spec.write, "write_values": spec.write_values, "range": spec.range}
            note += f"; {base.name} has {_flow({key: v for key, v in writing.items() if v})[1:-1]}"
        yield _field(_flow(spec), note)


def _numbered(request: Request, data: str, own: dict[str, dict[str, object]]) -> Iterator[str]:
    group, size, _, _ = OUTLINES[request.command]
    parts = parts_of(request.command, data)
    yield f"  {request.command}:  # its layout is unknown: name the points that you recognise"
    yield f"    group: {group}"
    if parts[0].role == "flag":
        yield "    flag: true"
    if len(data) > 4000:
        yield f"    lengths: [{len(data) - 2 * (parts[0].role == 'flag')}]"
    yield "    fields:"
    number = 0
    for role, text in parts:
        if role == "word":
            name = f"{'byte' if size == 2 else 'word'}_{(number := number + 1)}"
            own.setdefault(group, {})[name] = {"kind": "alarm" if group == "alarm" else "number"}
            note = text if (value := hex_value(text)) is None else f"{text} is {value}"
            # An alarm of unknown meaning must still be raised: as vendor_XX.
            keys = {"values": {0: "ok"}} if group == "alarm" else {"size": size} if size > 4 else {}
            yield _field(_flow({"point": name, **keys}) if keys else name, note)
        elif role != "flag":
            yield _field(
                "count" if role == "count" else _flow({"point": "reserved", "size": len(text)}), text
            )


def _field(text: str, note: str) -> str:
    return f"      - {text:<26}  # {note}"


def _flow(value: object) -> str:
    """YAML on one line, with codes in hexadecimal as a profile has them."""
    if isinstance(value, BaseModel):
        stated = {key: v for key, v in value if key in value.model_fields_set - _OF_WRITES and v is not None}
        if isinstance(value, FieldSpec) and list(stated) == ["point"]:
            return str(value.point)
        codes = {key: f"{v:02X}" for key in ("mask", "filler") if type(v := stated.get(key)) is int}
        return _flow(stated | codes)
    if isinstance(value, Request):
        return " ".join(value).strip()
    if isinstance(value, Mapping):
        pairs = (f"{f'{key:02X}' if isinstance(key, int) else key}: {_flow(v)}" for key, v in value.items())
        return f"{{{', '.join(pairs)}}}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_flow, value))}]"
    return (
        value
        if isinstance(value, str) and re.fullmatch(r"\w+", value)
        else json.dumps(value, ensure_ascii=False)
    )
