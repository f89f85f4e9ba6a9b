"""Every key of the configuration file, with its type and default."""

import contextlib
import re
import unicodedata
from collections.abc import Callable
from typing import Annotated, NamedTuple
from urllib.parse import unquote, urlsplit
from zoneinfo import ZoneInfo, available_timezones

from pydantic import AfterValidator, BeforeValidator, Field, PlainSerializer

from acbridge.dialects.codecs import Digits
from acbridge.files.scalars import Baudrate, Boolean, Integer, Number, Range, Version, one_of, plain, quoted
from acbridge.files.validation import Section
from acbridge.protocol.messages import version_text
from acbridge.text import closest
from acbridge.units.spec import DEFAULT_POLL
from acbridge.wire.port import server_address

MASK = "********"
_BROKER_PORTS = {"mqtt": 1883, "mqtts": 8883, "ws": 80, "wss": 443}


class Broker(NamedTuple):
    scheme: str
    host: str
    port: int
    path: str
    username: str | None
    password: str | None

    @property
    def secure(self) -> bool:
        return self.scheme in ("mqtts", "wss")

    def __str__(self) -> str:
        host = f"[{self.host}]" if ":" in self.host else self.host
        return f"{self.scheme}://{host}:{self.port}{self.path}"


def to_broker(text: str) -> Broker:
    with contextlib.suppress(ValueError):
        url = urlsplit(text.strip())
        stray_credentials = "@" in url.path + url.query + url.fragment
        if url.scheme in _BROKER_PORTS and url.hostname and url.port != 0 and not stray_credentials:
            url.hostname.encode("idna")
            username, password = (unquote(part) if part else None for part in (url.username, url.password))
            port = url.port or _BROKER_PORTS[url.scheme]
            return Broker(url.scheme, url.hostname, port, url.path.rstrip("/"), username, password)
    raise ValueError("write it like mqtt://host:1883; the scheme is mqtt, mqtts, ws or wss")


def to_listen_address(text: str) -> tuple[str, int]:
    match = re.fullmatch(r"\[?([\w.:-]*?)\]?:([0-9]{1,5})", text.strip())
    if not match or not match[1] or not 0 < int(match[2]) < 65536:
        raise ValueError(f"{quoted(text)} is not a host and port; write it like 127.0.0.1:9363")
    return match[1], int(match[2])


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


def _topic(text: str) -> str:
    text = text.strip().strip("/")
    if not 0 < len(text) <= 200 or re.search(r"[+#]|^\$|//", text) or not text.isprintable():
        raise ValueError(f"{quoted(text)} cannot start a topic; use no +, # or $, like sites/acbridge")
    return text


def _checked_by(parse: Callable[[str], object]) -> AfterValidator:
    """Keeps the text as it is written, once it is known to parse."""

    def check(text: str) -> str:
        parse(text.strip())
        return text.strip()

    return AfterValidator(check)


def _mqtt_version(value: object) -> object:
    return {"5.0": "5", "311": "3.1.1"}.get(plain(value), value)


Id = Annotated[str, AfterValidator(to_id)]
Text = Annotated[str, Field(min_length=1, max_length=1024)]
Seconds = Annotated[Number, Field(ge=0, le=7 * 86_400)]
Topic = Annotated[str, AfterValidator(_topic)]
Masked = PlainSerializer(lambda _: MASK, when_used="unless-none")


class LogConfig(Section):
    level: Annotated[str, one_of("debug", "info", "warning", "error")] = "info"
    format: Annotated[str, one_of("auto", "console", "json")] = "auto"


class TlsConfig(Section):
    ca_file: Text | None = None
    cert_file: Text | None = None
    key_file: Text | None = None


class MqttConfig(Section):
    url: Annotated[
        str,
        _checked_by(to_broker),
        PlainSerializer(lambda url: re.sub(r"(//[^:/]*):.*@", rf"\1:{MASK}@", url)),
    ] = Field(default="mqtt://localhost:1883", repr=False)
    username: Text | None = None
    password: Annotated[str | None, Masked] = Field(default=None, repr=False)
    password_file: Text | None = None
    tls: TlsConfig = Field(default_factory=TlsConfig)
    version: Annotated[str, one_of("auto", "5", "3.1.1"), BeforeValidator(_mqtt_version)] = "auto"
    client_id: Text | None = None
    base_topic: Topic = "acbridge"
    refresh: Seconds = 60
    command_ttl: Annotated[Seconds, Field(gt=0)] = 30


class HomeAssistantConfig(Section):
    discovery: Boolean = True
    prefix: Topic = "homeassistant"
    language: Annotated[str, one_of("en", "zh")] = "en"


class MetricsConfig(Section):
    listen: Annotated[str, _checked_by(to_listen_address)] | None = None


class PollConfig(Section):
    alarm: Seconds = DEFAULT_POLL["alarm"]
    switch: Seconds = DEFAULT_POLL["switch"]
    analog: Seconds = DEFAULT_POLL["analog"]
    settings: Seconds = DEFAULT_POLL["settings"]


class UnitConfig(Section):
    id: Annotated[Id, AfterValidator(_unit_id)]
    name: Text | None = None
    address: Annotated[Integer, Field(ge=1, le=254)]
    dialect: Annotated[str, AfterValidator(plain)]
    version: Annotated[Version, PlainSerializer(version_text)] | None = None
    line: Annotated[Integer, Field(ge=0, le=2)] | None = None
    password: Annotated[Annotated[str, AfterValidator(to_password)] | None, Masked] = Field(
        default=None, repr=False
    )
    access: Annotated[str, one_of("read_only", "control", "service")] = "control"
    limits: dict[str, Range] = Field(default_factory=dict)
    sync_clock: Boolean = False
    poll: PollConfig = Field(default_factory=PollConfig)


class BusConfig(Section):
    id: Annotated[Id, AfterValidator(_bus_id)]
    port: Annotated[Text, _checked_by(server_address)]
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
    poll: PollConfig = Field(default_factory=PollConfig)
    buses: Annotated[list[BusConfig], Field(min_length=1)]
