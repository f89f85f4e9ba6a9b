"""A unit's Home Assistant entities, generated from its profile.

Templates are built from point names alone, never from text that a user or a unit supplies.
"""

import json
from collections.abc import Container, Iterator
from typing import Any

from acbridge.dialects import thermostat
from acbridge.dialects.vocabulary import Point, Value
from acbridge.dialects.write import Write
from acbridge.units.unit import Unit

Entity = dict[str, Any]
_LABELS = {
    "alarms": {"en": "Alarm", "zh": "告警"},
    "active_alarms": {"en": "Active alarms", "zh": "当前告警"},
    "link": {"en": "Link problem", "zh": "通信问题"},
    "result": {"en": "Last command", "zh": "上次命令"},
    "set_clock": {"en": "Set clock", "zh": "校时"},
    "status": {"en": "Connection", "zh": "连接"},
    "events_waiting": {"en": "Events waiting", "zh": "待发事件"},
}
_ON_THE_THERMOSTAT = ("switch_hvac_mode", "switch_hvac_action", "settings_target_temperature")
_ALWAYS = ("alarm_fault_code", "alarm_communication")
"""These can be null for good in a healthy unit."""


def key_of(group: str, name: str) -> str:
    return f"{group}_{name}"


def bridge_entities(language: str) -> dict[str, Entity]:
    diagnostic = {"entity_category": "diagnostic"}
    status = _own("status", language, "binary_sensor", "status", "value")
    waiting = _own("events_waiting", language, "sensor", "stats", "value_json.events_waiting")
    return {
        "status": status
        | diagnostic
        | {"device_class": "connectivity", "payload_on": "online", "payload_off": "offline"},
        "events_waiting": waiting | diagnostic | {"availability_topic": "~/status"},
    }


def _own(key: str, language: str, platform: str, topic: str, value: str) -> Entity:
    """An entity that is not one of the profile's points."""
    name, template = _LABELS[key][language], f"{{{{ {value} }}}}"
    return {"platform": platform, "name": name, "state_topic": f"~/{topic}", "value_template": template}


def _only(name: str, test: str) -> str:
    """The point's value if it passes the test. Home Assistant reads None as unknown."""
    return f"{{% set v = value_json.get('{name}') %}}{{{{ v if {test} else None }}}}"


def _either(name: str, on: str) -> str:
    return f"{{% set v = value_json.get('{name}') %}}{{{{ None if v is none else 'ON' if {on} else 'OFF' }}}}"


def _dial(name: str) -> str:
    """Sliders send many values a second, and in °F none of them is on the unit's step."""
    return f'{{"{name}": {{{{ value }}}}, "dial": true}}'


class Entities:
    """`known` holds the keys that were announced before: a sensor that has failed since keeps its entity."""

    def __init__(self, unit: Unit, known: Container[str], language: str) -> None:
        self._unit, self._profile, self._known, self._language = unit, unit.profile, known, language
        self._values = unit.readings.values
        self._writes = {
            name: write
            for name, write in unit.profile.writable.items()
            if not unit.spec.permissions.objection(write) and unit.readings.rules.offers(name, self._values)
        }

    def diagnostics(self) -> Iterator[tuple[str, Entity]]:
        for key, template in (("link", "value_json.problem or 'ok'"), ("result", "value_json.status")):
            if key == "link" or self._writes:
                entity = _own(key, self._language, "sensor", key, template)
                yield key, entity | {"entity_category": "diagnostic", "json_attributes_topic": f"~/{key}"}

    def all(self) -> Iterator[tuple[str, Entity]]:
        if climate := "hvac_mode" in self._writes:
            yield "climate", self._climate()
        if self._profile.alarm_points:
            yield from self._summary()
        for group, points in self._profile.points.items():
            for name, point in points.items():
                key = key_of(group, name)
                if (
                    group != "info"
                    and self._shown(group, name)
                    and not (climate and key in _ON_THE_THERMOSTAT)
                ):
                    yield key, self._point(point)
        for name, write in self._writes.items():
            if name == "clock":
                yield "set_clock", self._button(name, _LABELS["set_clock"][self._language], "now")
            elif write.read is None and write.point.kind.type == "action":
                yield name, self._button(name, write.point.label(self._language), "true")
            elif write.read is None and (control := self._control(write)):
                # Nothing can show a write-only setting, so it stays unknown rather than optimistic.
                state = {"state_topic": "~/availability", "value_template": "{{ None }}"}
                yield name, {"name": write.point.label(self._language), **control, **state}
        yield from self.diagnostics()

    def _shown(self, group: str, name: str) -> bool:
        key = key_of(group, name)
        return self._values.get(group, {}).get(name) is not None or key in self._known or key in _ALWAYS

    def _point(self, point: Point) -> Entity:
        kind, name = point.kind, point.name
        entity: Entity = {"name": point.label(self._language), "state_topic": f"~/{point.group}"}
        if point.meaning.rare:
            entity["enabled_by_default"] = False
        write = self._writes.get(name)
        if write and write.point == point and name != "clock" and (control := self._control(write)):
            return entity | control
        if point.group in ("settings", "clock"):
            entity["entity_category"] = "diagnostic"
        if kind.type in ("alarm", "boolean"):
            template = _either(name, "v != 'ok'" if kind.type == "alarm" else "v")
            device_class = "problem" if kind.type == "alarm" else kind.device_class
            return entity | _given(
                platform="binary_sensor", value_template=template, device_class=device_class
            )
        entity |= {"platform": "sensor", "value_template": f"{{{{ value_json.get('{name}') }}}}"}
        if kind.type == "number":
            entity |= _given(
                unit_of_measurement=kind.unit, device_class=kind.device_class, state_class=kind.state_class
            )
        return entity

    def _control(self, write: Write) -> Entity | None:
        name, kind = write.name, write.point.kind
        entity: Entity = {"command_topic": f"~/set/{name}"}
        if name != "power":
            entity["entity_category"] = "config"
        if kind.type == "boolean":
            return entity | {"platform": "switch", "value_template": _either(name, "v")}
        if kind.type == "choice":
            template = _only(name, f"v in {json.dumps(write.choices)}")
            return entity | {"platform": "select", "options": write.choices, "value_template": template}
        if kind.type != "number":
            return None
        low, high = self._bounds(write)
        return entity | _given(
            platform="number",
            command_topic="~/set",
            command_template=_dial(name),
            min=low,
            max=high,
            step=max(write.step, 0.5),
            mode="box",
            unit_of_measurement=kind.unit,
            device_class=kind.device_class,
            value_template=_only(name, f"v is number and {low} <= v <= {high}"),
        )

    def _bounds(self, write: Write) -> tuple[float, float]:
        """In the mode that the unit is in; it is announced again when that changes the range."""
        low, high = self._unit.spec.permissions.bounds(write)
        own = self._unit.readings.rules.bounds(write.name, self._values, thermostat.set_mode(self._values))
        if own and max(low, own[0]) <= min(high, own[1]):
            return max(low, own[0]), min(high, own[1])
        return low, high

    def _button(self, name: str, label: str, payload: str) -> Entity:
        entity = {"platform": "button", "name": label, "command_topic": f"~/set/{name}"}
        return entity | _given(payload_press=payload, entity_category="config" if name == "clock" else None)

    def _climate(self) -> Entity:
        modes = thermostat.hvac_modes(self._profile)
        entity: Entity = {
            "platform": "climate",
            "name": None,
            "modes": modes,
            "mode_state_topic": "~/switch",
            "mode_state_template": _only("hvac_mode", f"v in {json.dumps(modes)}"),
            "mode_command_topic": "~/set/hvac_mode",
            "power_command_topic": "~/set/power",
            "action_topic": "~/switch",
            "action_template": "{{ value_json.get('hvac_action') }}",
            "temperature_unit": "C",
            "precision": 0.1,
        }
        for feature, name in (("temperature", "return_temperature"), ("humidity", "return_humidity")):
            if self._shown("analog", name):
                entity[f"current_{feature}_topic"] = "~/analog"
                entity[f"current_{feature}_template"] = f"{{{{ value_json.get('{name}') }}}}"
        if "target_temperature" in self._writes and self._shown("settings", "setpoint"):
            write = self._writes[thermostat.setpoint_name(self._writes, thermostat.set_mode(self._values))]
            entity["min_temp"], entity["max_temp"] = self._bounds(write)
            entity |= {
                "temp_step": max(write.step, 0.5),
                "temperature_state_topic": "~/settings",
                "temperature_state_template": "{{ value_json.get('target_temperature') }}",
                "temperature_command_topic": "~/set",
                "temperature_command_template": _dial("target_temperature"),
            }
        if "fan_speed" in self._writes and self._shown("settings", "fan_speed"):
            speeds: list[Value] = self._writes["fan_speed"].choices
            entity |= {
                "fan_modes": speeds,
                "fan_mode_state_topic": "~/settings",
                "fan_mode_state_template": _only("fan_speed", f"v in {json.dumps(speeds)}"),
                "fan_mode_command_topic": "~/set/fan_speed",
            }
        return entity

    def _summary(self) -> Iterator[tuple[str, Entity]]:
        # With no point at ok, an empty list means that nothing is known.
        clear = "'ok' in value_json.values()"
        names = "(value_json.active | join(', '))[:255]"
        state = f"'ON' if value_json.active else 'OFF' if {clear} else None"
        alarms = _own("alarms", self._language, "binary_sensor", "alarm", state) | {
            "device_class": "problem",
            "json_attributes_topic": "~/alarm",
            "json_attributes_template": "{{ {'active': value_json.active} | tojson }}",
        }
        yield "alarms", alarms
        text = f"{names} or ('ok' if {clear} else None)"
        yield "active_alarms", _own("active_alarms", self._language, "sensor", "alarm", text)


def _given(**options: object) -> Entity:
    return {key: value for key, value in options.items() if value is not None}
