"""A unit's Home Assistant entities, generated from its profile."""

from collections.abc import Container, Iterable, Iterator

from acbridge.dialects import thermostat, words
from acbridge.dialects.vocabulary import Point, Value, vocabulary
from acbridge.dialects.write import Write
from acbridge.homeassistant import summaries, templates
from acbridge.homeassistant.summaries import DIAGNOSTIC, Entity
from acbridge.units.unit import Unit

_ON_THE_THERMOSTAT = {
    "switch_hvac_mode": "power",
    "switch_hvac_action": "power",
    "settings_target_temperature": "setpoint",
}
"""Each with the point that it is derived from. A unit that has no thermostat gets them as sensors."""
_ON_THE_DASHBOARD = (
    *_ON_THE_THERMOSTAT,
    "switch_power",
    *(f"analog_{air}_temperature" for air in ("return", "supply", "outdoor")),
    "analog_return_humidity",
    *(f"analog_temperature_{probe}" for probe in (1, 2, 3, 4)),
)
"""With the measurements that a user's profile adds. The rest is on the device's page."""
_ALWAYS = ("alarm_fault_code", "alarm_communication")
"""These can be null for good in a healthy unit."""
_STANDARD_FAN_MODES = ("off", "auto", "low", "medium", "high")
"""Home Assistant translates these itself, and has icons for them."""
_UTF_8 = dict(zip(thermostat.HVAC_MODES, ("utf-8", "utf8", "utf_8", "UTF-8", "UTF8", "UTF_8"), strict=True))
"""A unit's new mode arrives before the discovery that allows it. Home Assistant reads the retained state
again only if a subscription changes, and another spelling of the encoding is such a change."""


def key_of(group: str, name: str) -> str:
    return f"{group}_{name}"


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
        yield from summaries.of_link(self._language)
        if self._writes:
            yield from summaries.of_results(self._language)

    def all(self) -> Iterator[tuple[str, Entity]]:
        if climate := "hvac_mode" in self._writes:
            yield "climate", self._climate()
        if self._profile.alarm_points:
            yield from summaries.of_alarms(self._profile, self._language)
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
                yield "set_clock", self._button(name, summaries.LABELS["set_clock"][self._language], "now")
            elif write.read is None and write.point.kind.type == "action":
                yield name, self._button(name, write.point.label(self._language), "true")
            elif write.read is None and (control := self._control(write)):
                # Nothing can show a write-only setting, so it stays unknown rather than optimistic.
                state = {"state_topic": "~/availability", "value_template": "{{ None }}"}
                yield name, {"name": write.point.label(self._language), **control, **state}
        yield from self.diagnostics()

    def _shown(self, group: str, name: str) -> bool:
        key = key_of(group, name)
        value = self._values.get(group, {}).get(_ON_THE_THERMOSTAT.get(key, name))
        return value is not None or key in self._known or key in _ALWAYS

    def _point(self, point: Point) -> Entity:
        kind, name = point.kind, point.name
        entity: Entity = {"name": point.label(self._language), "state_topic": f"~/{point.group}"}
        if point.meaning.rare:
            entity["enabled_by_default"] = False
        write = self._writes.get(name)
        if write and write.point == point and name != "clock" and (control := self._control(write)):
            return entity | control
        if not _on_the_dashboard(point):
            entity |= DIAGNOSTIC
        if kind.type in ("alarm", "boolean"):
            template = templates.on_off(name, "ok" if kind.type == "alarm" else False)
            device_class = "problem" if kind.type == "alarm" else kind.device_class
            return entity | _given(
                platform="binary_sensor", value_template=template, device_class=device_class
            )
        shown = self._words(point, thermostat.choices(self._profile, point)) if kind.type == "choice" else {}
        entity |= {"platform": "sensor", "value_template": templates.value(name, shown)}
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
            return entity | {"platform": "switch", "value_template": templates.on_off(name, False)}
        if kind.type == "choice":
            shown = self._words(write.point, write.choices)
            return entity | _given(
                platform="select",
                options=list(shown.values()),
                value_template=templates.one_of(name, shown),
                command_template=templates.chosen(shown),
            )
        if kind.type != "number":
            return None
        low, high = self._bounds(write)
        return entity | _given(
            platform="number",
            command_topic="~/set",
            command_template=templates.dial(name),
            min=low,
            max=high,
            step=max(write.step, 0.5),
            mode="box",
            unit_of_measurement=kind.unit,
            device_class=kind.device_class,
            value_template=templates.within(name, low, high),
            **_springs_back(name),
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
        return entity | {"payload_press": payload, "entity_category": "config"}

    def _climate(self) -> Entity:
        modes = thermostat.offered_modes(self._profile, self._values)
        entity: Entity = {
            "platform": "climate",
            "name": None,
            "modes": modes,
            "mode_state_topic": "~/switch",
            "mode_state_template": templates.one_of("hvac_mode", {mode: mode for mode in modes}),
            "mode_command_topic": "~/set/hvac_mode",
            "power_command_topic": "~/set/power",
            "action_topic": "~/switch",
            "action_template": templates.value("hvac_action"),
            "temperature_unit": "C",
            "precision": 0.1,
            **_springs_back("hvac_mode", "target_temperature", "fan_speed"),
        }
        if modes != thermostat.hvac_modes(self._profile):
            entity["encoding"] = _UTF_8[modes[-1]]
        for feature, name in (("temperature", "return_temperature"), ("humidity", "return_humidity")):
            if self._shown("analog", name):
                entity[f"current_{feature}_topic"] = "~/analog"
                entity[f"current_{feature}_template"] = templates.value(name)
        if "target_temperature" in self._writes and self._shown("settings", "setpoint"):
            write = self._writes[thermostat.setpoint_name(self._writes, thermostat.set_mode(self._values))]
            entity["min_temp"], entity["max_temp"] = self._bounds(write)
            entity |= {
                "temp_step": max(write.step, 0.5),
                "temperature_state_topic": "~/settings",
                "temperature_state_template": templates.value("target_temperature"),
                "temperature_command_topic": "~/set",
                "temperature_command_template": templates.dial("target_temperature"),
            }
        if "fan_speed" in self._writes and self._shown("settings", "fan_speed"):
            write = self._writes["fan_speed"]
            speeds = self._words(write.point, write.choices)
            speeds |= {speed: speed for speed in _STANDARD_FAN_MODES if speed in speeds}
            entity |= _given(
                fan_modes=list(speeds.values()),
                fan_mode_state_topic="~/settings",
                fan_mode_state_template=templates.one_of("fan_speed", speeds),
                fan_mode_command_topic="~/set/fan_speed",
                fan_mode_command_template=templates.chosen(speeds),
            )
        return entity

    def _words(self, point: Point, values: Iterable[Value]) -> dict[str, str]:
        """In English a value is its own word: automations compare with it."""
        plain = {str(value): str(value) for value in values}
        shown = {value: words.word(point, value, self._language) for value in plain}
        return plain if self._language == "en" or len(set(shown.values())) < len(shown) else shown


def _on_the_dashboard(point: Point) -> bool:
    own = point.group == "analog" and point.name not in vocabulary().points["analog"]
    return own or key_of(point.group, point.name) in _ON_THE_DASHBOARD


def _springs_back(*names: str) -> Entity:
    return {"json_attributes_topic": "~/result", "json_attributes_template": templates.failure(*names)}


def _given(**options: object) -> Entity:
    return {key: value for key, value in options.items() if value is not None}
