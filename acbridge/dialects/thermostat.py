"""The points that a thermostat card needs, derived alike for every dialect."""

from collections.abc import Container

from acbridge.dialects.profile import Profile
from acbridge.dialects.vocabulary import Point, Value, Values

HVAC_MODES = ("off", "auto", "cool", "heat", "dry", "fan_only")
# Where two modes have one hvac_mode, writing it chooses the first.
AS_HVAC_MODE: dict[Value, str] = {
    "auto": "auto",
    "cool": "cool",
    "heat": "heat",
    "dry": "dry",
    "fan": "fan_only",
    "normal": "auto",
    "fresh_air": "cool",
    "ventilate": "fan_only",
}
HVAC_ACTIONS = ("off", "cooling", "heating", "drying", "fan", "idle")
_COMPRESSOR_ACTIONS: dict[Value, str] = {"cool": "cooling", "heat": "heating", "dry": "drying"}


def _first_mode(values: Values, *groups: str) -> Value:
    return next(filter(None, (values.get(group, {}).get("mode") for group in groups)), None)


def set_mode(values: Values) -> Value:
    """The mode that the unit is set to, which the setpoints follow."""
    return _first_mode(values, "settings", "switch")


def hvac_mode(values: Values) -> Value:
    power = values["switch"]["power"]
    if not power:
        return None if power is None else "off"
    if not any("mode" in points for points in values.values()):
        return "auto"
    return AS_HVAC_MODE.get(_first_mode(values, "switch", "settings"))


def hvac_action(values: Values) -> Value:
    switch = values["switch"]
    if not switch["power"]:
        return None if switch["power"] is None else "off"
    if "cooling" in switch and "mode" not in switch:
        # Such a unit says what it does. Its compressor and its heater run for drying too.
        switch = {name: value for name, value in switch.items() if name not in ("compressor", "heater")}
    if switch.get("compressor"):
        # In auto a running compressor may be cooling or heating, and no unit says which.
        return _COMPRESSOR_ACTIONS.get(switch.get("mode"))
    for point, action in (
        ("cooling", "cooling"),
        ("heating", "heating"),
        ("heater", "heating"),
        ("dehumidifying", "drying"),
    ):
        if switch.get(point):
            return action
    if switch.get("compressor", switch.get("cooling")) is None and switch.get("mode") != "fan":
        return None
    blowing = switch.get("fan") or switch.get("indoor_fan_speed") not in (None, "off")
    return "fan" if blowing else "idle"


def setpoint_name(settings: Container[str], mode: Value) -> str:
    """Which of the settings is the setpoint in force in this mode."""
    return "heat_setpoint" if mode == "heat" and "heat_setpoint" in settings else "setpoint"


def target_temperature(values: Values) -> Value:
    return values["settings"][setpoint_name(values["settings"], set_mode(values))]


def hvac_modes(profile: Profile) -> list[str]:
    """Every hvac_mode that a unit can report or be set to."""
    modes = profile.choices("switch", "mode") + profile.choices("settings", "mode")
    if "mode" in profile.writes:
        modes += profile.writes["mode"].choices
    found = {"off", *(AS_HVAC_MODE.get(mode) for mode in modes or ["auto"])}
    return [mode for mode in HVAC_MODES if mode in found]


def offered_modes(profile: Profile, values: Values) -> list[str]:
    """The hvac_modes that a command can ask for now. The mode that the unit is in needs only power."""
    written = profile.writes["mode"].choices if "mode" in profile.writes else []
    present = hvac_mode(values | {"switch": values["switch"] | {"power": True}})
    found = {"off", present, *map(AS_HVAC_MODE.get, written)}
    return [mode for mode in HVAC_MODES if mode in found]


def choices(profile: Profile, point: Point) -> list[Value]:
    """The values of a choice, whether it is read or derived."""
    if point.name == "hvac_mode":
        return list(hvac_modes(profile))
    return list(HVAC_ACTIONS) if point.name == "hvac_action" else profile.choices(point.group, point.name)
