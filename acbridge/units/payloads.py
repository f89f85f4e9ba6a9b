"""Reads a command from the bytes that a client sent."""

import contextlib
import json
import math
from datetime import datetime
from typing import Any

from acbridge.units.command import Command, Rejection

MAX_PAYLOAD = 4096
_MOST_BRACKETS = 64


def parse(data: bytes, name: str | None) -> Command:
    """`name` is the setting that a bare value is for, and None for a JSON command."""
    command = Command({})
    try:
        if len(data) > MAX_PAYLOAD:
            raise ValueError(f"the payload has {len(data)} bytes, over the limit of {MAX_PAYLOAD}")
        text = data.decode("utf-8-sig").strip()
        if not text:
            raise ValueError("the payload is empty")
        if name is None:
            _read_command(text, command)
        else:
            command.requested = {name: _read_value(text)}
    except json.JSONDecodeError as error:
        message = f'not JSON ({error.msg} at character {error.pos + 1}); send for example {{"setpoint": 26}}'
        command.rejection = Rejection("bad_payload", message)
    except ValueError as error:
        reason = "the payload is not UTF-8" if isinstance(error, UnicodeDecodeError) else str(error)
        command.rejection = Rejection("bad_payload", reason)
    return command


def _read_value(text: str) -> object:
    with contextlib.suppress(ValueError):
        value = _load(text)
        # Digits such as 12E3 may be an id: only a number that JSON would write the same way is taken as one.
        if isinstance(value, str) or json.dumps(value) == text:
            return value
    return text


def _read_command(text: str, command: Command) -> None:
    keys = _load(text)
    if not isinstance(keys, dict):
        raise ValueError('send a JSON object like {"setpoint": 26}, or one bare value to set/<name>')
    if isinstance(keys.get("id"), dict | list):
        raise ValueError("id must be text or a number")
    command.id, expires = keys.pop("id", None), keys.pop("expires", None)
    command.requested = keys
    if expires is not None:
        with contextlib.suppress(ValueError, OverflowError):
            if (time := datetime.fromisoformat(str(expires).upper())).tzinfo:
                command.expires = time.timestamp()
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
