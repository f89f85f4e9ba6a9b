"""The keys of the configuration file, with their types and defaults."""

import contextlib
import re
import unicodedata
from typing import Annotated
from zoneinfo import ZoneInfo, available_timezones

from pydantic import AfterValidator, Field, PlainSerializer

from acbridge.config.dtu import Allowed, Hello
from acbridge.config.modem import ModemConfig, to_interface_id, to_phone
from acbridge.config.mqtt import HomeAssistantConfig, MqttConfig
from acbridge.config.types import Masked, Seconds, Text, checked_by
from acbridge.config.web import HistoryConfig, MetricsConfig, WebConfig
from acbridge.dialects.catalog import SCALES
from acbridge.dialects.codecs import Digits
from acbridge.files.scalars import Baudrate, Boolean, Integer, Number, Range, Version, one_of, plain, quoted
from acbridge.files.validation import Section
from acbridge.protocol.messages import version_text
from acbridge.text import closest
from acbridge.units.spec import DEFAULT_POLL
from acbridge.wire.port import server_address


def to_id(text: str) -> str:
    text = text.strip()
    if not 0 < len(text) <= 64 or not all(c in "_-" or unicodedata.category(c)[0] in "LMN" for c in text):
        raise ValueError(f"{quoted(text)} is not an id; use up to 64 letters, digits, _ and -")
    return text


def to_zone(name: str) -> str:
    with contextlib.suppress(KeyError, ValueError, OSError):
        return ZoneInfo(name.strip()).key
    zones = {zone.lower(): zone for zone in available_timezones()}
    if zone := zones.get(plain(name)):
        return zone
    close = closest(name, zones)
    fix = f"did you mean {zones[close]}?" if close else "write it like Asia/Shanghai"
    raise ValueError(f"{quoted(name)} is not a time zone; {fix}")


def to_password(text: str) -> str:
    Digits(8).accept(text)
    return plain(text).upper()


def to_scale(scale: int) -> int:
    if scale not in SCALES:
        raise ValueError("must be 1, 10 or 100: what the unit's word for 1 °C is")
    return scale


def _unit_id(text: str) -> str:
    if text in ("bridge", "bus") or re.search(r"-sub[0-9]+$", text):
        raise ValueError(
            f"{quoted(text)} is reserved (bridge, bus, and the ending -sub<n>); choose another id"
        )
    return text


def _bus_id(text: str) -> str:
    if text == "set":
        raise ValueError("'set' would make the bus's topic look like a unit's; choose another id")
    return text


Id = Annotated[str, AfterValidator(to_id)]


class LogConfig(Section):
    level: Annotated[str, one_of("debug", "info", "warning", "error")] = "info"
    format: Annotated[str, one_of("auto", "console", "json")] = "auto"


class PollConfig(Section):
    alarm: Seconds = DEFAULT_POLL["alarm"]
    switch: Seconds = DEFAULT_POLL["switch"]
    analog: Seconds = DEFAULT_POLL["analog"]
    settings: Seconds = DEFAULT_POLL["settings"]
    setpoint: Seconds = DEFAULT_POLL["setpoint"]


class UnitConfig(Section):
    id: Annotated[Id, AfterValidator(_unit_id)]
    name: Text | None = None
    address: Annotated[Integer, Field(ge=0, le=254)]
    dialect: Annotated[str, AfterValidator(plain)]
    scale: Annotated[Integer, AfterValidator(to_scale)] | None = None
    confirm_within: Annotated[Number, Field(gt=0, le=300)] = 10
    version: Annotated[Version, PlainSerializer(version_text)] | None = None
    line: Annotated[Integer, Field(ge=0, le=2)] | None = None
    password: Annotated[Annotated[str, AfterValidator(to_password)] | None, Masked] = Field(
        default=None, repr=False
    )
    phone: Annotated[str, AfterValidator(to_phone)] | None = None
    interface_id: Annotated[str, checked_by(to_interface_id)] | None = None
    access: Annotated[str, one_of("read_only", "control", "service")] = "control"
    limits: dict[str, Range] = Field(default_factory=dict)
    sync_clock: Boolean = False
    poll: PollConfig = Field(default_factory=PollConfig)


class BusConfig(Section):
    id: Annotated[Id, AfterValidator(_bus_id)]
    port: Annotated[Text, checked_by(server_address)]
    hello: Hello | None = None
    allow: list[Allowed] = Field(default_factory=list)
    modem: ModemConfig | None = None
    rtscts: Boolean = False
    baudrate: Baudrate | None = None
    timeout: Annotated[Number, Field(gt=0, le=30)] = 0.5
    gap: Annotated[Number, Field(ge=0, le=5)] | None = None
    rs485: Boolean = False
    framing: Annotated[str, one_of("ydt1363", "daikin")] = "ydt1363"
    listen_only: Boolean = False
    broadcast: Boolean = False
    units: Annotated[list[UnitConfig], Field(min_length=1)]


class Config(Section):
    site: Id
    state_dir: Text | None = None
    timezone: Annotated[str, AfterValidator(to_zone)] | None = None
    profiles_dir: Text | None = None
    log: LogConfig = Field(default_factory=LogConfig)
    mqtt: MqttConfig = Field(default_factory=MqttConfig)
    home_assistant: HomeAssistantConfig = Field(default_factory=HomeAssistantConfig)
    metrics: MetricsConfig = Field(default_factory=MetricsConfig)
    web: WebConfig = Field(default_factory=WebConfig)
    history: HistoryConfig = Field(default_factory=HistoryConfig)
    poll: PollConfig = Field(default_factory=PollConfig)
    buses: Annotated[list[BusConfig], Field(min_length=1)]
