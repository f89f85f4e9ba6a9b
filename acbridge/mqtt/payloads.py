"""Reads the payload of a command."""

import contextlib
import json
import math
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from acbridge.bus.command import CommandId
from acbridge.dialects.commands import Rejection

MAX_PAYLOAD = 4096
_MOST_BRACKETS = 64


@dataclass
class Payload:
    """As much as could be read, so that even a rejection carries its id."""

    id: CommandId = None
    expires: float | None = None
    requested: dict[str, object] = field(default_factory=dict)
    rejection: Rejection | None = None


def parse(data: bytes, name: str | None) -> Payload:
    """`name` is the topic's last part for one bare value, and None for a JSON command."""
    payload = Payload()
    try:
        if len(data) > MAX_PAYLOAD:
            raise ValueError(f"the payload has {len(data)} bytes, over the limit of {MAX_PAYLOAD}")
        text = data.decode("utf-8-sig").strip()
        if not text:
            raise ValueError("the payload is empty")
        if name is None:
            _read_command(text, payload)
        else:
            payload.requested = {name: _read_value(text)}
    except json.JSONDecodeError as error:
        message = f'not JSON ({error.msg} at character {error.pos + 1}); send for example {{"setpoint": 26}}'
        payload.rejection = Rejection("bad_payload", message)
    except ValueError as error:
        reason = "the payload is not UTF-8" if isinstance(error, UnicodeDecodeError) else str(error)
        payload.rejection = Rejection("bad_payload", reason)
    return payload


def _read_value(text: str) -> object:
    with contextlib.suppress(ValueError):
        value = _load(text)
        # Digits such as 12E3 may be an id: only a number that JSON would write the same way is taken as one.
        if isinstance(value, str) or json.dumps(value) == text:
            return value
    return text


def _read_command(text: str, payload: Payload) -> None:
    command = _load(text)
    if not isinstance(command, dict):
        raise ValueError('send a JSON object like {"setpoint": 26}, or one bare value to set/<name>')
    if isinstance(command.get("id"), dict | list):
        raise ValueError("id must be text or a number")
    payload.id, expires = command.pop("id", None), command.pop("expires", None)
    payload.requested = command
    if expires is not None:
        with contextlib.suppress(ValueError, OverflowError):
            if (time := datetime.fromisoformat(str(expires).upper())).tzinfo:
                payload.expires = time.timestamp()
                return
        raise ValueError("expires must be an RFC 3339 time with its zone, like 2026-03-01T08:00:00Z")


def _load(text: str) -> Any:
    if text.count("[") + text.count("{") > _MOST_BRACKETS:
        raise ValueError("the payload is nested too deeply")
    return json.loads(text, object_pairs_hook=_unique, parse_float=_finite, parse_constant=_finite)


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(mapping := dict(pairs)) < len(pairs):
        raise ValueError("a name is given twice")
    return mapping


def _finite(text: str) -> float:
    if not math.isfinite(number := float(text)):
        raise ValueError(f"{text[:20]} is not a finite number")
    return number
