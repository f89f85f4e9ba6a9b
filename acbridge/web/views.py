"""A unit as the routes show it: its documents, the labels of its points, and its controls."""

import math
import time
from collections.abc import Iterable

from acbridge.bus.spec import ModemSpec
from acbridge.dialects import thermostat, words
from acbridge.dialects.vocabulary import Point
from acbridge.dialects.write import Write
from acbridge.text import timestamp
from acbridge.units.unit import Unit

_GROUPS = ("analog", "switch", "alarm", "settings", "info", "clock")
_LIVE_GROUPS = ("analog", "switch", "alarm")
_POLLS_MISSED, _GRACE = 3, 30.0
_CALL_GRACE = 600.0
"""Time for a call's three tries."""


def documents(unit: Unit) -> dict[str, object]:
    """A group that the unit lacks is null, as is every group while it is offline."""
    link = unit.link
    return {
        "id": unit.id,
        "name": unit.spec.name or unit.id,
        "dialect": unit.profile.name,
        "availability": "online" if unit.online else "offline",
        "link": link and {"time": timestamp(link.time), "problem": link.problem, "hint": link.hint},
        **{group: unit.documents[group].as_json() if group in unit.documents else None for group in _GROUPS},
    }


def freshness(unit: Unit, modem: ModemSpec | None) -> dict[str, object]:
    """`stale` has the age in seconds of each document that is overdue.

    Behind a modem nothing is live, and only a schedule makes a call overdue. `age` is the oldest document's.
    """
    ages = {g: round(time.time() - unit.documents[g].time) for g in _LIVE_GROUPS if g in unit.documents}
    if modem:
        limits = dict.fromkeys(ages, (modem.dial_every or math.inf) + _CALL_GRACE)
    else:
        limits = {group: _POLLS_MISSED * unit.spec.poll[group] + _GRACE for group in ages}
    stale = {group: age for group, age in ages.items() if age > limits[group]}
    return {"stale": stale, "dial_up": modem is not None, "age": max(ages.values(), default=None)}


def labels(units: Iterable[Unit]) -> dict[str, object]:
    """By dialect, group and point; and the words for values."""
    dialects: dict[str, dict[str, dict[str, object]]] = {}
    for profile in {id(unit.profile): unit.profile for unit in units}.values():
        groups = dialects.setdefault(profile.name, {})
        for group, points in profile.points.items():
            groups.setdefault(group, {}).update((name, _label(point)) for name, point in points.items())
    return {"dialects": dialects, "words": words.tables()}


def _label(point: Point) -> dict[str, object]:
    names = {language: point.label(language) for language in ("en", "zh")}
    return {**names, "unit": point.kind.unit, "words": words.tables_of(point)}


def controls(unit: Unit) -> list[dict[str, object]]:
    """What a command may set just now, inside `access`, `limits` and the unit's own limits."""
    writes, values = unit.profile.writes, unit.readings.values
    in_force = writes.get(thermostat.setpoint_name(writes, thermostat.set_mode(values)))
    return [
        _control(unit, write) | {"main": write is in_force}
        for write in writes.values()
        if not unit.spec.permissions.objection(write) and unit.readings.rules.offers(write.name, values)
    ]


def _control(unit: Unit, write: Write) -> dict[str, object]:
    kind = "clock" if write.name == "clock" else write.point.kind.type
    control: dict[str, object] = {
        "name": write.name,
        "group": write.point.group,
        "type": kind,
        "label": _label(write.point),
        "service": write.access != "control",
    }
    if kind == "choice":
        control["choices"] = list(dict.fromkeys(write.choices))
    elif kind == "number":
        values = unit.readings.values
        low, high = unit.spec.permissions.bounds(write)
        own = unit.readings.rules.bounds(write.name, values, thermostat.set_mode(values)) or (low, high)
        control |= {"min": max(low, own[0]), "max": min(high, own[1]), "step": write.step}
    return control
