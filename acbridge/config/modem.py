"""The keys of a bus whose port is a modem, and the rules between them."""

import contextlib
import math
import re
from collections.abc import Iterator
from typing import Annotated, Any

from pydantic import AfterValidator, Field, PlainSerializer

from acbridge.config.types import Seconds
from acbridge.files.problems import Place
from acbridge.files.scalars import Boolean, Integer, quoted, to_boolean
from acbridge.files.validation import Section
from acbridge.wire.modem import shown_command
from acbridge.wire.spec import is_listen_port

MODEM_TIMEOUT = 2.0
_DAY = 86_400
_SCHEDULE = ("dial_every", "calls_per_day")
_NOT_A_BASIC_COMMAND = re.compile(r"[+#$^*!][^;]*|[&\\%][A-Z]")


def to_phone(text: str) -> str:
    phone = text.strip().upper()
    if not re.fullmatch(r"[0-9*#+,()\-TPW ]{1,60}", phone) or not re.search("[0-9]", phone):
        raise ValueError(f"{quoted(text)} is not a number to dial; use digits, *#+,()-, T, P, W and spaces")
    return phone


def to_interface_id(text: str) -> str:
    """Without the Fs that pad it."""
    if not re.fullmatch("[0-9A-Fa-f]{1,16}", text.strip()) or not (id := text.strip().upper().rstrip("F")):
        raise ValueError(f"{quoted(text)} is not an interface's id; use 1 to 16 of 0-9 and A-F, not all F")
    return id


def _to_init_line(text: str) -> str:
    line = text.strip()
    if not re.fullmatch("(?i)AT[ -~]{0,200}", line, re.ASCII):
        raise ValueError("an AT line begins with AT and holds printable ASCII alone, like ATX3")
    if "D" in _NOT_A_BASIC_COMMAND.sub("", line.upper().replace(" ", "")):
        raise ValueError("this line would dial (D), past calls_per_day; give the number as a unit's phone")
    return line


class ModemConfig(Section):
    init: Annotated[
        list[Annotated[str, AfterValidator(_to_init_line), PlainSerializer(shown_command)]],
        Field(max_length=20),
    ] = Field(default_factory=list)
    answer: Boolean = True
    dial_every: Seconds = 0
    calls_per_day: Annotated[Integer, Field(ge=1, le=10_000)] = 50


def bus_mistakes(bus: dict[str, Any]) -> Iterator[tuple[Place, str]]:
    """From the raw data, so that they are listed with the mistakes in single values."""
    if _is_on(bus, "rtscts") and _is_on(bus, "rs485"):
        yield ("rtscts",), "rs485 needs RTS for the transmit enable; remove one of the two"
    if bus.get("modem") is None:
        return
    if str(bus.get("framing")).strip().lower() != "daikin":
        yield ("framing",), "a modem carries Daikin's own framing alone; set framing: daikin"
    if is_listen_port(str(bus.get("port"))):
        yield ("port",), "a modem is on a device or on tcp://host:port, not on listen://"
    for key in ("listen_only", "broadcast", "rs485"):
        if _is_on(bus, key):
            yield (key,), f"a bus with a modem cannot have {key}; remove it"
    with contextlib.suppress(ValueError, AttributeError):  # a bad value is the model's to report
        modem = ModemConfig.model_validate({key: bus["modem"].get(key) for key in _SCHEDULE})
        if modem.dial_every and _DAY / modem.dial_every > modem.calls_per_day:
            fix = f"make it at least {math.ceil(_DAY / modem.calls_per_day)}, or raise that"
            yield (
                ("modem", "dial_every"),
                f"this needs more than calls_per_day ({modem.calls_per_day}); {fix}",
            )


def unit_mistakes(unit: dict[str, Any], modem: bool) -> Iterator[tuple[str, str]]:
    for key in ("phone", "interface_id"):
        if modem and unit.get(key) is None:
            yield key, "a unit behind a modem needs this key; add it"
        elif not modem and unit.get(key) is not None:
            yield key, f"only a unit behind a modem has {key}; remove it, or give the bus modem: {{}}"


def _is_on(bus: dict[str, Any], key: str) -> bool:
    with contextlib.suppress(ValueError):
        return to_boolean(bus.get(key))
    return False
