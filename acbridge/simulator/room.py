"""A room full of equipment, and the thermostat that fights it."""

import math

from acbridge.dialects import thermostat
from acbridge.dialects.profile import Profile
from acbridge.dialects.vocabulary import Point, Value, Values

_START: dict[str, Value] = {
    "power": True,
    "mode": "cool",
    "fan_speed": "high",
    "setpoint": 25,
    "heat_setpoint": 18,
    "start_temperature": 28,
    "stop_temperature": 23,
    "assist_temperature": 35,
    "return_temperature": 27,
    "outdoor_temperature": 33,
    "discharge_temperature": 68,
    "compressor_hours": 1439,
    "rotation_hours": 24,
    "mains_frequency": 50,
    "humidifier_current": 0,
    "unit_state": "running",
    "fan_steps": 3,
    "indoor_units": 1,
    "fan_2_steps": 0,
    "unit_number": 0,
    "cool_setpoint_min": 16,
    "cool_setpoint_max": 32,
    "heat_setpoint_min": 12,
    "heat_setpoint_max": 30,
    "minimum_running": 1,
    "ring_count": 2,
    "report_time": "02:00",
    "report_number": None,
    "interface_id": "0218793131",
    "fault_code": None,
    "raw": "",
    "manufacturer": "ACBRIDGE SIMULATOR",
}
_BY_KIND: dict[str, Value] = {
    "temperature": 22,
    "setpoint": 24,
    "temperature_band": 2,
    "humidity": 45,
    "humidity_band": 5,
    "voltage": 221,
    "current": 6,
    "pressure": 12,
    "running_hours": 11024,
    "rpm": 900,
    "percent": 15,
}
_LIMITS = {"temperature_limit": (5, 38), "humidity": (20, 90), "setpoint": (16, 32)}
_UNCOOLED, _COLDEST, _HOTTEST = 38.0, 8.0, 48.0
_TIME_CONSTANT = 240.0
_HYSTERESIS = 0.8


def starting_values(profile: Profile) -> Values:
    values = {
        group: {name: _starting_value(profile, point) for name, point in points.items()}
        for group, points in profile.points.items()
    }
    values["info"]["model"] = profile.spec.model or f"SIM-{profile.name}".upper()[:10]
    lettered = any(read.spec.identity == "lettered" for read in profile.reads)
    values["info"]["firmware"] = "V1" if lettered else "1.0"
    return values


def _starting_value(profile: Profile, point: Point) -> Value:
    kind, name = point.meaning.kind, point.name
    if point.kind.type == "alarm":
        return "ok"
    if point.kind.type == "choice":
        choices = profile.choices(point.group, name) or [None]
        return _START[name] if _START.get(name, "") in choices else choices[0]
    if name in _START:
        return _START[name]
    if kind in _LIMITS and name.endswith(("_low", "_min", "_high", "_max")):
        return _LIMITS[kind][name.endswith(("_high", "_max"))]
    return {"boolean": False, "number": _BY_KIND.get(kind, 0)}.get(point.kind.type)


class Room:
    def __init__(self, temperature: float = 27.0) -> None:
        self._temperature = temperature
        self._working = False

    def advance(self, values: Values, seconds: float) -> Values:
        """What the unit measures and does after this long, for whichever of these points it has."""
        settings = values.get("settings", {})
        on, mode = bool(values.get("switch", {}).get("power")), thermostat.set_mode(values)
        target = settings.get(thermostat.setpoint_name(settings, mode), settings.get("stop_temperature"))
        heating = mode == "heat"
        excess = (self._temperature - (target if isinstance(target, int | float) else 25)) * (
            -1 if heating else 1
        )
        if not on or mode == "fan" or abs(excess) > _HYSTERESIS:
            self._working = on and mode != "fan" and excess > 0
        toward = (
            (_HOTTEST if heating else _COLDEST) if self._working else 15.0 if heating and on else _UNCOOLED
        )
        self._temperature += (toward - self._temperature) * (1 - math.exp(-min(seconds, 30) / _TIME_CONSTANT))
        working, room = self._working, round(self._temperature, 1)
        speed = settings.get("fan_speed")
        return {
            "analog": {
                "return_temperature": room,
                "supply_temperature": round(room + (9 if heating else -9) * working, 1),
                **{f"current_{phase}": 6 if working else 1 if on else 0 for phase in "abc"},
            },
            "switch": {
                "compressor": working,
                "compressor_frequency": 48 if working else 0,
                "cooling": working and not heating,
                "heating": working and heating,
                "four_way_valve": on and heating,
                "fan": on,
                "swing": on and bool(settings.get("swing")),
                "indoor_fan_speed": (speed if speed in ("low", "medium") else "high") if on else "off",
                "outdoor_fan_speed": "high" if working else "off",
                "unit_state": "running" if on else "off",
            },
        }
