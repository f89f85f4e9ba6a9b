"""Checks all of a command that can be checked without its unit."""

from collections.abc import Iterable, Mapping
from datetime import datetime
from decimal import ROUND_HALF_UP, Decimal
from typing import NamedTuple

from acbridge.dialects import thermostat
from acbridge.dialects.profile import Profile
from acbridge.dialects.vocabulary import Value
from acbridge.dialects.write import Write
from acbridge.files.scalars import plain, quoted, to_boolean, to_decimal, to_number
from acbridge.text import suggestion
from acbridge.units.command import Rejection

Bounds = tuple[float, float]
Wanted = dict[str, Value]
_FLOAT_NOISE = Decimal("1e-9")
SETPOINTS = ("setpoint", "heat_setpoint")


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


def validate(
    profile: Profile, requested: Mapping[str, object], permissions: Permissions, dial: bool = False
) -> Wanted:
    """Gives the values in their published form, or raises a rejection."""
    if not requested:
        raise Rejection("bad_payload", 'the command sets nothing; send for example {"setpoint": 26}')
    if permissions.access == "read_only":
        raise Rejection("not_permitted", "the unit is read-only")
    if "hvac_mode" in requested and {"mode", "power"} & requested.keys():
        raise Rejection("bad_payload", "hvac_mode sets mode and power itself; send it without them")
    writes = profile.writable
    wanted: Wanted = {}
    for name, value in requested.items():
        if name not in writes:
            fix = suggestion(name, writes) if writes else "it is read only"
            message = f"{profile.name} cannot write {quoted(name)}; {fix}"
            raise Rejection("unknown_setting", message)
        if objection := permissions.objection(writes[name]):
            raise Rejection("not_permitted", objection)
        try:
            on_step = _nearest_step(writes[name], value, dial)
            wanted[name] = _read_value(profile, name, writes[name], on_step, permissions)
        except ValueError as error:
            raise Rejection("bad_value", f"{name}: {error}") from None
    check_pairs(profile, wanted, wanted)
    return wanted


def _nearest_step(write: Write, value: object, dial: bool) -> object:
    """A dial's number is rounded. Any other is kept as it is, but for a float's last digits."""
    if write.point.kind.type != "number":
        return value
    number, step = to_decimal(value), Decimal(str(write.step))
    nearest = (number / step).to_integral_value(ROUND_HALF_UP) * step
    return (
        f"{float(nearest):.15g}"
        if abs(number) < 10**9 and (dial or abs(nearest - number) < _FLOAT_NOISE)
        else value
    )


def _read_value(profile: Profile, name: str, write: Write, value: object, permissions: Permissions) -> Value:
    kind = write.point.kind.type
    if name == "hvac_mode":
        return _choose(value, thermostat.hvac_modes(profile))
    if name == "clock":
        return _read_clock(write, value)
    if kind == "number":
        options = [profile.writes[n] for n in SETPOINTS if n in profile.writes]
        ranges = [permissions.bounds(w) for w in (options if name == "target_temperature" else [write])]
        check_range(name, to_decimal(value), (min(r[0] for r in ranges), max(r[1] for r in ranges)))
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
    check_range("the year", time.year, write.range or (1970, 9998))
    return time.isoformat(timespec="seconds")


def check_range(name: str, value: Decimal | float, bounds: Bounds) -> None:
    if not bounds[0] <= float(value) <= bounds[1]:
        raise Rejection("out_of_range", f"{name} must be from {bounds[0]:g} to {bounds[1]:g}, not {value}")


def pairs(profile: Profile, names: Iterable[str]) -> list[tuple[str, str]]:
    """The (lower, upper) pairs of settings that have one of these names."""
    settings, written = profile.points.get("settings", {}), set(names)
    return [
        (lower, upper)
        for lower, point in settings.items()
        if (upper := point.meaning.at_most) and upper in settings and {lower, upper} & written
    ]


def check_pairs(profile: Profile, wanted: Wanted, after: Mapping[str, Value]) -> None:
    for lower, upper in pairs(profile, wanted):
        low, high = after.get(lower), after.get(upper)
        absent = high == 0 and upper not in wanted  # units send 0000 for a field that they lack
        if isinstance(low, int | float) and isinstance(high, int | float) and low > high and not absent:
            raise Rejection("out_of_range", f"{lower} ({low:g}) would be above {upper} ({high:g})")
