"""Checks a command against a profile, and puts its writes in order."""

from collections.abc import Iterable, Mapping
from datetime import datetime
from decimal import Decimal
from typing import NamedTuple

from acbridge.dialects import thermostat
from acbridge.dialects.layout import Read
from acbridge.dialects.profile import Profile, Write
from acbridge.dialects.vocabulary import Value, Values
from acbridge.files.scalars import plain, quoted, to_boolean, to_decimal, to_number
from acbridge.text import suggestion

Bounds = tuple[float, float]
Wanted = dict[str, Value]
SETPOINTS = ("setpoint", "heat_setpoint")


class Rejection(Exception):
    def __init__(self, code: str, message: str) -> None:
        super().__init__(message)
        self.code = code


class Permissions(NamedTuple):
    access: str = "control"
    limits: Mapping[str, Bounds] = {}
    local: bool = False
    """Whether the command was typed at the gateway, rather than sent over MQTT."""

    def objection(self, write: Write) -> str | None:
        if self.access == "read_only":
            return "the unit is read-only"
        if write.access == "local" and not self.local:
            return f"{write.name} never goes over MQTT; use acbridge set --access service"
        if write.access != "control" and self.access != "service":
            return f"{write.name} needs access: service"
        return None

    def bounds(self, write: Write) -> Bounds:
        assert write.range is not None
        names = (write.name, "target_temperature") if write.name in SETPOINTS else (write.name,)
        ranges = [write.range, *(self.limits[name] for name in names if name in self.limits)]
        return max(low for low, _ in ranges), min(high for _, high in ranges)


class Step(NamedTuple):
    write: Write
    value: Value
    asked_as: str


def writable(profile: Profile) -> dict[str, Write]:
    """Every name that a command may hold, with the write that decides who may use it."""
    aliases = {"hvac_mode": "power", "target_temperature": "setpoint"}
    return profile.writes | {a: profile.writes[name] for a, name in aliases.items() if name in profile.writes}


def validate(profile: Profile, requested: Mapping[str, object], permissions: Permissions) -> Wanted:
    """All that can be checked without the unit. Gives the values in their published form."""
    if not requested:
        raise Rejection("bad_payload", 'the command sets nothing; send for example {"setpoint": 26}')
    if permissions.access == "read_only":
        raise Rejection("not_permitted", "the unit is read-only")
    if "hvac_mode" in requested and {"mode", "power"} & requested.keys():
        raise Rejection("bad_payload", "hvac_mode sets mode and power itself; send it without them")
    writes = writable(profile)
    wanted: Wanted = {}
    for name, value in requested.items():
        if name not in writes:
            message = f"{profile.name} cannot write {quoted(name)}; {suggestion(name, writes)}"
            raise Rejection("unknown_setting", message)
        if objection := permissions.objection(writes[name]):
            raise Rejection("not_permitted", objection)
        try:
            wanted[name] = _read_value(profile, name, writes[name], value, permissions)
        except ValueError as error:
            raise Rejection("bad_value", f"{name}: {error}") from None
    _check_pairs(profile, wanted, wanted)
    return wanted


def _read_value(profile: Profile, name: str, write: Write, value: object, permissions: Permissions) -> Value:
    kind = write.point.kind.type
    if name == "hvac_mode":
        return _choose(value, thermostat.hvac_modes(profile))
    if name == "clock":
        return _read_clock(write, value)
    if kind == "number":
        options = [profile.writes[n] for n in SETPOINTS if n in profile.writes]
        ranges = [permissions.bounds(w) for w in (options if name == "target_temperature" else [write])]
        _check_range(name, to_decimal(value), (min(r[0] for r in ranges), max(r[1] for r in ranges)))
        if to_decimal(value) % Decimal(str(write.step)):
            raise ValueError(f"{quoted(value)} is finer than the unit's step of {write.step:g}")
        return to_number(value)
    if kind == "action" and not to_boolean(value):
        raise ValueError("an action takes the value true")
    if kind in ("boolean", "action"):
        return to_boolean(value)
    return _choose(value, map(str, write.choices)) if kind == "choice" else write.codec.accept(value)


def _choose(value: object, choices: Iterable[str]) -> str:
    if plain(value) not in (known := list(choices)):
        raise ValueError(f"{quoted(value)} is not one of: {', '.join(known)}")
    return plain(value)


def _read_clock(write: Write, value: object) -> str:
    if (text := plain(value).upper()) == "NOW":
        return "now"
    try:
        if ":" not in text:
            raise ValueError
        time = datetime.fromisoformat(text)
    except ValueError:
        raise ValueError(f"{quoted(value)} is neither now nor a time like 2026-03-01T16:00:00") from None
    _check_range("the year", time.year, write.range or (1970, 9998))
    return time.isoformat(timespec="seconds")


def _check_range(name: str, value: Decimal | float, bounds: Bounds) -> None:
    if not bounds[0] <= float(value) <= bounds[1]:
        raise Rejection("out_of_range", f"{name} must be from {bounds[0]:g} to {bounds[1]:g}, not {value}")


def _pairs(profile: Profile, names: Iterable[str]) -> list[tuple[str, str]]:
    """The (lower, upper) pairs of settings that have one of these names."""
    settings, written = profile.points.get("settings", {}), set(names)
    return [
        (lower, upper)
        for lower, point in settings.items()
        if (upper := point.meaning.at_most) and upper in settings and {lower, upper} & written
    ]


def _check_pairs(profile: Profile, wanted: Wanted, after: Mapping[str, Value]) -> None:
    for lower, upper in _pairs(profile, wanted):
        low, high = after.get(lower), after.get(upper)
        absent = high == 0 and upper not in wanted  # units send 0000 for a field that they lack
        if isinstance(low, int | float) and isinstance(high, int | float) and low > high and not absent:
            raise Rejection("out_of_range", f"{lower} ({low:g}) would be above {upper} ({high:g})")


def reads_first(profile: Profile, wanted: Wanted) -> list[Read]:
    """What must be read afresh before the command can be planned."""
    names = [name for name in wanted if name != "hvac_mode"]
    names += [name for pair in _pairs(profile, wanted) for name in pair]
    if "target_temperature" in wanted:
        names += [*SETPOINTS, "mode"]
    reads = [read for name in names for read in profile.reads_of("settings", name)]
    if wanted.get("hvac_mode", "off") != "off":
        reads += profile.reads_of("settings", "mode") or profile.reads_of("switch", "mode")
    return list(dict.fromkeys(reads))


def plan(profile: Profile, wanted: Wanted, values: Values, permissions: Permissions) -> list[Step]:
    """The writes in order: mode, power on, other settings, actions, power off."""
    steps = _hvac_steps(profile, wanted["hvac_mode"], values) if "hvac_mode" in wanted else []
    mode = wanted.get("mode") or next((s.value for s in steps if s.write.name == "mode"), None)
    mode = mode or thermostat.set_mode(values)
    for asked_as, value in wanted.items():
        name = asked_as
        if asked_as == "hvac_mode":
            continue
        if asked_as == "target_temperature":
            name = thermostat.setpoint_name(profile.writes, mode)
            if mode is None and "heat_setpoint" in profile.writes:
                raise Rejection("bad_value", "the unit's mode is not known; write setpoint or heat_setpoint")
            if name in wanted:
                raise Rejection("bad_payload", f"target_temperature is {name} in this mode; send one of them")
        write = profile.writes[name]
        if not profile.rules.offers(name, values):
            raise Rejection("unknown_setting", f"this unit has no {name}")
        if write.point.kind.type == "number" and isinstance(value, int | float):
            _check_range(name, value, permissions.bounds(write))
            _check_range(name, value, profile.rules.bounds(name, values, mode) or permissions.bounds(write))
        steps.append(Step(write, value, asked_as))
    settings = values.get("settings", {})
    _check_pairs(profile, wanted, settings | wanted)

    # A lower value that rises past the present upper one must wait for it; otherwise it goes first.
    later = set()
    for lower, upper in _pairs(profile, wanted):
        low, high = wanted.get(lower), settings.get(upper)
        rising = isinstance(low, int | float) and isinstance(high, int | float) and low > high
        later.add(lower if rising else upper)

    def rank(step: Step) -> int:
        if step.write.name == "power":
            return 1 if step.value else 5
        if step.write.point.kind.type == "action":
            return 4
        return {"mode": 0, "address": 6}.get(step.write.name, 2 + (step.write.name in later))

    return sorted(steps, key=rank)


def _hvac_steps(profile: Profile, hvac_mode: Value, values: Values) -> list[Step]:
    steps = [Step(profile.writes["power"], hvac_mode != "off", "hvac_mode")]
    if hvac_mode == "off":
        return steps
    write = profile.writes.get("mode")
    for mode, means in thermostat.AS_HVAC_MODE.items():
        if write and means == hvac_mode and mode in write.choices:
            return [Step(write, mode, "hvac_mode"), *steps]
    present = thermostat.hvac_mode(values | {"switch": values["switch"] | {"power": True}})
    if hvac_mode != present:
        message = (
            f"hvac_mode: this unit's mode cannot be set to {hvac_mode}; it takes off, or {present} for on"
        )
        raise Rejection("bad_value", message)
    return steps
