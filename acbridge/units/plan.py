"""Turns a valid command into the changes that it needs, in order. A *change* is one write with its value."""

from collections.abc import Mapping
from typing import NamedTuple

from acbridge.dialects import fit, thermostat
from acbridge.dialects.layout import Read
from acbridge.dialects.profile import SCALE_WINDOWS, Profile
from acbridge.dialects.vocabulary import Value, Values
from acbridge.dialects.write import Write
from acbridge.units.command import Rejection
from acbridge.units.unit import Unit
from acbridge.units.validation import SETPOINTS, Wanted, check_pairs, check_range, pairs

_ORDER = ("mode", "power on", "setting", "action", "power off", "address")


class Change(NamedTuple):
    write: Write
    value: Value
    asked_as: str
    asked_for: Value
    """Its name and its value in the command, where `hvac_mode` stands for two changes."""


def reads_first(profile: Profile, wanted: Mapping[str, object]) -> list[Read]:
    """What must be read afresh before the command can be planned."""
    names = list(wanted)
    names += [name for pair in pairs(profile, wanted) for name in pair]
    if "target_temperature" in wanted:
        names += [*SETPOINTS, "mode"]
    reads = [read for name in names for read in profile.reads_of("settings", name)]
    if wanted.get("hvac_mode", "off") != "off":
        reads += profile.reads_of("settings", "mode") or profile.reads_of("switch", "mode")
    return list(dict.fromkeys(reads))


def unread_limits(unit: Unit, wanted: Wanted) -> list[Read]:
    """A unit's own limits are read seldom, and that read may have been lost."""
    point = unit.readings.rules.setpoint_limit
    if not (point and wanted.keys() & {*SETPOINTS, "target_temperature"}):
        return []
    return [read for read in unit.profile.reads_of("info", point) if not unit.readings.latest.get(read)]


def plan(unit: Unit, wanted: Wanted) -> list[Change]:
    """Raises a rejection for what the unit's present values forbid."""
    profile, values = unit.profile, unit.readings.values
    changes = _hvac_changes(profile, wanted["hvac_mode"], values) if "hvac_mode" in wanted else []
    new_mode = wanted.get("mode") or next((c.value for c in changes if c.write.name == "mode"), None)
    mode = new_mode or thermostat.set_mode(values)
    for asked_as, value in wanted.items():
        if asked_as != "hvac_mode":
            name = _setpoint_name(profile, wanted, mode) if asked_as == "target_temperature" else asked_as
            changes.append(Change(profile.writes[name], value, asked_as, value))
    for change in changes:
        _check(unit, change.write, change.value, mode)
    settings = values.get("settings", {})
    check_pairs(profile, wanted, settings | wanted)
    _check_scale_stays_proven(changes, settings)
    second = {_second_of(pair, wanted, settings) for pair in pairs(profile, wanted)}
    return sorted(changes, key=lambda change: (_ORDER.index(_stage(change)), change.write.name in second))


def _setpoint_name(profile: Profile, wanted: Wanted, mode: Value) -> str:
    if mode is None and "heat_setpoint" in profile.writes:
        raise Rejection("bad_value", "the unit's mode is not known; write setpoint or heat_setpoint")
    if (name := thermostat.setpoint_name(profile.writes, mode)) in wanted:
        raise Rejection("bad_payload", f"target_temperature is {name} in this mode; send one of them")
    return name


def _check(unit: Unit, write: Write, value: Value, mode: Value) -> None:
    rules, values, kind = unit.readings.rules, unit.readings.values, write.point.kind.type
    if not rules.offers(write.name, values):
        raise Rejection("unknown_setting", f"this unit has no {write.name}")
    try:
        rules.check(write.name, mode)
    except ValueError as error:
        raise Rejection("bad_value", f"{write.name}: {error}") from None
    if kind == "number" and isinstance(value, int | float):
        for bounds in filter(
            None, (unit.spec.permissions.bounds(write), rules.bounds(write.name, values, mode))
        ):
            check_range(write.name, value, bounds)
    if (
        write.point.group == "settings"
        and kind != "action"
        and not write.request.own
        and not unit.scale_proven
    ):
        message = "the unit shows no setpoint or alarm limit that proves its scale, so no setting is written"
        raise Rejection("dialect_mismatch", message)


def _check_scale_stays_proven(changes: list[Change], settings: dict[str, Value]) -> None:
    """Such a write would take, and the unit would never fit its dialect again."""
    after = settings | {change.write.name: change.value for change in changes}
    for write, value, _, _ in changes:
        if write.name in SCALE_WINDOWS and not any(fit.proves_scale(*setting) for setting in after.items()):
            low, high = SCALE_WINDOWS[write.name]
            message = f"{write.name} alone proves the scale, so it must be from {low} to {high}, not {value}"
            raise Rejection("out_of_range", message)


def _second_of(pair: tuple[str, str], wanted: Wanted, settings: dict[str, Value]) -> str:
    """A lower value that rises past the present upper one must wait for it; otherwise it goes first."""
    lower, upper = pair
    low, high = wanted.get(lower), settings.get(upper)
    return lower if isinstance(low, int | float) and isinstance(high, int | float) and low > high else upper


def _stage(change: Change) -> str:
    if change.write.name == "power":
        return "power on" if change.value else "power off"
    if change.write.point.kind.type == "action":
        return "action"
    return change.write.name if change.write.name in _ORDER else "setting"


def _hvac_changes(profile: Profile, hvac_mode: Value, values: Values) -> list[Change]:
    changes = [Change(profile.writes["power"], hvac_mode != "off", "hvac_mode", hvac_mode)]
    if hvac_mode == "off":
        return changes
    write = profile.writes.get("mode")
    for mode, means in thermostat.AS_HVAC_MODE.items():
        if write and means == hvac_mode and mode in write.choices:
            return [Change(write, mode, "hvac_mode", hvac_mode), *changes]
    present = thermostat.hvac_mode(values | {"switch": values["switch"] | {"power": True}})
    if hvac_mode != present:
        message = (
            f"hvac_mode: this unit's mode cannot be set to {hvac_mode}; it takes off, or {present} for on"
        )
        raise Rejection("bad_value", message)
    return changes
