"""The entities that are not points: the bridge's own, and what sums up a unit's alarms, link and commands.

Each problem is there twice: in words for a person, and as a diagnostic code for automations.
"""

from collections.abc import Iterator
from typing import Any

from acbridge.dialects.profile import Profile
from acbridge.homeassistant import templates

Entity = dict[str, Any]
DIAGNOSTIC = {"entity_category": "diagnostic"}
LABELS = {
    "alarms": {"en": "Alarm", "zh": "告警"},
    "alarms_text": {"en": "Active alarms", "zh": "当前告警"},
    "active_alarms": {"en": "Alarm codes", "zh": "告警代码"},
    "link_text": {"en": "Link", "zh": "通信状态"},
    "link": {"en": "Link code", "zh": "通信代码"},
    "result_text": {"en": "Last command", "zh": "上次命令"},
    "result": {"en": "Result code", "zh": "结果代码"},
    "set_clock": {"en": "Set clock", "zh": "设定时间"},
    "status": {"en": "Connection", "zh": "连接"},
    "events_waiting": {"en": "Events waiting", "zh": "待发事件"},
}
OF_THE_LINK = ("link", "link_text", "result_text")
"""These are wanted most when the unit is offline."""


def _entity(key: str, language: str, topic: str, template: str, platform: str = "sensor") -> Entity:
    name = LABELS[key][language]
    return {"platform": platform, "name": name, "state_topic": f"~/{topic}", "value_template": template}


def of_bridge(language: str) -> dict[str, Entity]:
    status = _entity("status", language, "status", "{{ value }}", "binary_sensor")
    waiting = _entity("events_waiting", language, "stats", "{{ value_json.events_waiting }}")
    return {
        "status": status
        | DIAGNOSTIC
        | {"device_class": "connectivity", "payload_on": "online", "payload_off": "offline"},
        "events_waiting": waiting | DIAGNOSTIC | {"availability_topic": "~/status"},
    }


def of_alarms(profile: Profile, language: str) -> Iterator[tuple[str, Entity]]:
    alarms = _entity("alarms", language, "alarm", templates.ANY_ALARM, "binary_sensor") | {
        "device_class": "problem",
        "json_attributes_topic": "~/alarm",
        "json_attributes_template": "{{ {'active': value_json.active} | tojson }}",
    }
    yield "alarms", alarms
    text = templates.alarms_in_words((profile.points["alarm"][n] for n in profile.alarm_points), language)
    yield "alarms_text", _entity("alarms_text", language, "alarm", text) | {"icon": "mdi:alert-outline"}
    yield "active_alarms", _entity("active_alarms", language, "alarm", templates.ALARM_CODES) | DIAGNOSTIC


def of_link(language: str) -> Iterator[tuple[str, Entity]]:
    code, text = "{{ value_json.problem or 'ok' }}", templates.link_in_words(language)
    return _twice("link", language, code, text, "mdi:serial-port")


def of_results(language: str) -> Iterator[tuple[str, Entity]]:
    code, text = "{{ value_json.status }}", templates.result_in_words(language)
    return _twice("result", language, code, text, "mdi:send-check-outline")


def _twice(topic: str, language: str, code: str, text: str, icon: str) -> Iterator[tuple[str, Entity]]:
    details = {"json_attributes_topic": f"~/{topic}"}
    yield topic, _entity(topic, language, topic, code) | DIAGNOSTIC | details
    yield f"{topic}_text", _entity(f"{topic}_text", language, topic, text) | details | {"icon": icon}
