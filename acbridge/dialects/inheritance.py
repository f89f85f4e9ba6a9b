"""`extends`: a profile that states only its difference from another."""

from typing import Any

from acbridge.dialects.compiler import Report
from acbridge.dialects.model import FieldSpec, ProfileSpec, ReadSpec
from acbridge.files.problems import Place
from acbridge.protocol.messages import Request
from acbridge.text import suggestion

_DIFFERENCES: dict[str, Any] = {"change": {}, "add": {}, "without": []}


def _stated(spec: ProfileSpec | FieldSpec) -> dict[str, Any]:
    return {key: getattr(spec, key) for key in spec.model_fields_set}


def extend(base: ProfileSpec, child: ProfileSpec, report: Report) -> tuple[ProfileSpec, dict[Place, Place]]:
    """The whole profile, and for each changed or added field, its place in the child's file."""
    origins: dict[Place, Place] = {}
    reads = base.reads | child.reads
    commands = [" ".join(request).strip() for request in reads]
    for key, listed in (("without", child.without), ("add", list(child.add))):
        for request in listed:
            if request not in reads:
                name = " ".join(request).strip()
                report((key, name), f"there is no such read; {suggestion(name, commands)}")

    names: list[str] = []
    merged: dict[Request, ReadSpec] = {}
    for command, (request, read) in zip(commands, reads.items(), strict=True):
        if request in child.without:
            continue
        fields = []
        for index, field in enumerate([*read.fields, *child.add.get(request, [])]):
            place = ("reads", command, "fields", index)
            touched: list[str] = []
            fields.append(_changed(field, read.group, child.change, touched))
            names += touched
            if index >= len(read.fields):
                origins[place] = ("add", command, index - len(read.fields))
            elif hits := [name for name in touched if name in child.change]:
                origins[place] = ("change", hits[0])
        merged[request] = read.model_copy(update={"fields": fields})
    write_only = [_changed(f, "settings", child.change, names) for f in (*base.write_only, *child.write_only)]
    for name in child.change.keys() - names:
        report(("change", name), f"there is no such point; {suggestion(name, names)}")

    groups = base.points.keys() | child.points.keys()
    whole = {
        "title": child.title or (f"Based on {child.extends}" if child.extends else ""),
        # A profile that extends another is often made for just the unit that the other turns away.
        "lookalikes": child.lookalikes,
        "reads": merged,
        "write_only": write_only,
        "tables": base.tables | child.tables,
        "points": {group: base.points.get(group, {}) | child.points.get(group, {}) for group in groups},
    }
    return base.model_copy(update=_stated(child) | whole | _DIFFERENCES), origins


def _changed(field: FieldSpec, group: str, changes: dict[str, FieldSpec], names: list[str]) -> FieldSpec:
    """The field with its change, if it has one. Every name that could be changed is added to `names`."""
    group = field.group or group
    update: dict[str, Any] = {}
    if field.also:
        update["also"] = _changed(field.also, group, changes, names)
    if field.bits:
        update["bits"] = [_changed(bit, group, changes, names) for bit in field.bits]
    if field.point not in (None, "reserved", "count", "echo"):
        names.append(name := f"{group}.{field.point}")
        update |= _stated(changes[name]) if name in changes else {}
    return field.model_copy(update=update)
