"""What a stored value must look like. Whatever the file holds passes through here before it is believed."""

import json
import re
import sys
from collections.abc import Callable
from typing import Any, NamedTuple

_MOST_SEQ = 2**53
_MOST_PAYLOAD_BYTES = 4096
_TOPIC_LEVEL = re.compile(r"[^/+#]{1,100}")
_TOPIC = re.compile(r"[^+#]{1,1000}")


class Event(NamedTuple):
    id: str
    seq: int
    """Its place in the journal, and the `seq` of its payload unless two runs gave out the same number."""
    unit: str
    payload: bytes


def to_event(id: object, seq: object, unit: object, payload: object) -> Event:
    """Raises ValueError if the event cannot be sent. A spoilt number costs only its place in the order."""
    if not isinstance(payload, bytes) or len(payload) > _MOST_PAYLOAD_BYTES:
        raise ValueError("its payload is no event")
    if not isinstance(document := _json(payload.decode()), dict):
        raise ValueError("its payload is no event")
    if not _is_topic(unit := _text(unit), _TOPIC_LEVEL):
        raise ValueError("its unit is no id")
    place = next((n for n in (seq, document.get("seq")) if isinstance(n, int) and 0 < n < _MOST_SEQ), 0)
    return Event(_text(id), place, sys.intern(unit), payload)


def to_fact(key: object, value: object) -> tuple[str, str]:
    """Raises ValueError. A fact of a kind that is not listed here need only be text."""
    key, value = _text(key), _text(value)
    is_sound = _FACTS.get(key.partition("/")[0])
    if is_sound and not is_sound(value):
        raise ValueError("it is not what such a fact holds")
    return key, value


def _text(value: object) -> str:
    if not isinstance(value, bytes):
        raise ValueError("it is not text")
    return value.decode()


def _json(text: str) -> Any:
    try:
        return json.loads(text)
    except RecursionError:
        raise ValueError("it is nested too deep") from None


def _is_topic(value: object, pattern: re.Pattern[str] = _TOPIC) -> bool:
    return isinstance(value, str) and value.isprintable() and bool(pattern.fullmatch(value))


def _is_word(value: object) -> bool:
    return isinstance(value, str) and bool(re.fullmatch(r"\w{1,100}", value))


def _is_count(text: str) -> bool:
    return bool(re.fullmatch(r"[0-9]{1,16}", text)) and int(text) < _MOST_SEQ


def _is_alarm_states(text: str) -> bool:
    states = _json(text)
    return isinstance(states, dict) and all(state is None or _is_word(state) for state in states.values())


def _is_discovery(text: str) -> bool:
    match _json(text):
        case {"topic": topic, "entities": dict(entities)}:
            return _is_topic(topic) and all(map(_is_word, entities.values()))
    return False


_FACTS: dict[str, Callable[[str], bool]] = {
    "seq": _is_count,
    "dropped": _is_count,
    "alarms": _is_alarm_states,
    "availability": ("online", "offline").__contains__,
    "discovery": _is_discovery,
}
