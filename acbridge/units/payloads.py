"""Reads a command from the bytes that a client sent."""

import contextlib
import json
import math
from datetime import datetime
from typing import Any

from acbridge.files.scalars import to_boolean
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
    problems: list[str] = []
    with contextlib.suppress(ValueError):
        value = _load(text, problems)
        # Digits such as 12E3 may be an id: only a number that JSON would write the same way is taken as one.
        if not problems and (isinstance(value, str) or json.dumps(value) == text):
            return value
    return text


def _read_command(text: str, command: Command) -> None:
    problems: list[str] = []
    keys = _load(text, problems)
    if not isinstance(keys, dict):
        raise ValueError('send a JSON object like {"setpoint": 26}, or one bare value to set/<name>')
    if isinstance(keys.get("id"), dict | list):
        raise ValueError("id must be text or a number")
    command.id, expires = keys.pop("id", None), keys.pop("expires", None)
    dial, command.requested = keys.pop("dial", None), keys
    if problems:
        raise ValueError(problems[0])
    try:
        command.dial = dial is not None and to_boolean(dial)
    except ValueError as error:
        raise ValueError(f"dial: {error}") from None
    if expires is not None:
        with contextlib.suppress(ValueError):
            if (time := datetime.fromisoformat(str(expires).upper())).tzinfo:
                command.expires = time.timestamp()
                return
        raise ValueError("expires must be an RFC 3339 time with its zone, like 2026-03-01T08:00:00Z")


def _load(text: str, problems: list[str]) -> Any:
    """What is wrong inside valid JSON goes to `problems`, so that the result can still carry the id."""
    if text.count("[") + text.count("{") > _MOST_BRACKETS:
        raise ValueError("the payload is nested too deeply")

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(mapping := dict(pairs)) < len(pairs):
            problems.append("a name is given twice")
        return mapping

    def finite(digits: str) -> float | str:
        if math.isfinite(number := float(digits)):
            return number
        problems.append(f"{digits[:20]} is not a finite number")
        return digits

    return json.loads(text, object_pairs_hook=unique, parse_float=finite, parse_constant=finite)
