"""The sections `mqtt` and `home_assistant`."""

import contextlib
import os
import re
import ssl
from pathlib import Path
from typing import Annotated, Any, NamedTuple
from urllib.parse import quote, unquote, urlsplit

from pydantic import AfterValidator, BeforeValidator, Field, PlainSerializer, PlainValidator, model_validator

from acbridge.config.deadband import METERED, check_deadband
from acbridge.config.types import MASK, Masked, Seconds, Text
from acbridge.files.reading import YamlFile
from acbridge.files.scalars import Boolean, Integer, Number, one_of, plain, quoted, to_boolean
from acbridge.files.validation import Section
from acbridge.text import decode_file

_MOST_PASSWORD_BYTES = 4096
_MOST_NODES = 64
_METERED = {"keepalive": 240, "refresh": 3600}
_BROKER_PORTS = {"mqtt": 1883, "mqtts": 8883, "ws": 80, "wss": 443}


class Broker(NamedTuple):
    scheme: str
    host: str
    port: int
    path: str
    username: str | None
    password: str | None
    query: str

    @property
    def resource(self) -> str:
        """What a WebSocket asks for."""
        target = (self.path or "/mqtt") + (f"?{self.query}" if self.query else "")
        return quote(target, safe="%/?&=+:;,@!$'()*[]", errors="replace")

    @property
    def secure(self) -> bool:
        return self.scheme in ("mqtts", "wss")

    def __str__(self) -> str:
        host = f"[{self.host}]" if ":" in self.host else self.host
        return f"{self.scheme}://{host}:{self.port}{self.path}"


def to_broker(text: str) -> Broker:
    scheme, _, rest = text.strip().partition("://")
    if scheme.lower() in _BROKER_PORTS and re.search(r"[/?#\[\]]", rest.rpartition("@")[0]):
        raise ValueError(
            "the password or user name in it has one of # / ? [ ], or an @ follows the host; "
            "move the password to mqtt.password, or write %23 for #, %2F for /, %3F for ? and %40 for @"
        )
    if re.match(r"[^/?#]*[\s,;]", rest.rpartition("@")[2]) and "://" in rest:
        raise ValueError("write several nodes as a list, like [mqtt://host1, mqtt://host2]")
    with contextlib.suppress(ValueError):
        url = urlsplit(text.strip())
        stray_credentials = "@" in url.path + url.query + url.fragment
        if url.scheme in _BROKER_PORTS and url.hostname and url.port != 0 and not stray_credentials:
            url.hostname.encode("idna")
            username, password = (unquote(part) if part else None for part in (url.username, url.password))
            port, path = url.port or _BROKER_PORTS[url.scheme], url.path.rstrip("/")
            return Broker(url.scheme, url.hostname, port, path, username, password, url.query)
    raise ValueError("write it like mqtt://host:1883; the scheme is mqtt, mqtts, ws or wss")


def _urls(value: object) -> str | list[str]:
    if isinstance(value, str):
        to_broker(value)
        return value.strip()
    if not (isinstance(value, list) and 0 < len(value) <= _MOST_NODES):
        raise ValueError(f"write one url like mqtt://host:1883, or a list of 1 to {_MOST_NODES}")
    logins = set()
    for number, url in enumerate(value, 1):
        try:
            broker = to_broker(url if isinstance(url, str) else "")
        except ValueError as error:
            raise ValueError(f"entry {number}: {error}") from None
        logins.add((broker.username, broker.password))
    if len(logins) > 1:
        raise ValueError("the nodes of a cluster share one login; move it to mqtt.username and password")
    return [url.strip() for url in value]


def _masked_url(url: str | list[str]) -> object:
    """A query is masked whole: it is where a token goes."""
    if isinstance(url, list):
        return list(map(_masked_url, url))
    url = re.sub(r"^([^:]*:[^:]*):.*@", rf"\1:{MASK}@", url, flags=re.DOTALL)
    return re.sub(r"([?#]).+", rf"\1{MASK}", url, count=1, flags=re.DOTALL)


def _topic(text: str) -> str:
    text = text.strip().strip("/")
    if not 0 < len(text) <= 200 or re.search(r"[+#]|^\$|//", text) or not text.isprintable():
        raise ValueError(f"{quoted(text)} cannot start a topic; use no +, # or $, like sites/acbridge")
    return text


def _mqtt_version(value: object) -> object:
    return {"5.0": "5", "311": "3.1.1"}.get(plain(value), value)


Topic = Annotated[str, AfterValidator(_topic)]


class TlsConfig(Section):
    ca_file: Text | None = None
    cert_file: Text | None = None
    key_file: Text | None = None


class MqttConfig(Section):
    url: Annotated[str | list[str], PlainValidator(_urls), PlainSerializer(_masked_url)] = Field(
        default="mqtt://localhost:1883", repr=False
    )
    username: Text | None = None
    password: Annotated[str | None, Masked] = Field(default=None, repr=False)
    password_file: Text | None = None
    tls: TlsConfig = Field(default_factory=TlsConfig)
    version: Annotated[str, one_of("auto", "5", "3.1.1"), BeforeValidator(_mqtt_version)] = "auto"
    client_id: Text | None = None
    base_topic: Topic = "acbridge"
    refresh: Seconds = 60
    command_ttl: Annotated[Seconds, Field(gt=0)] = 30
    keepalive: Annotated[Integer, Field(ge=1, le=65_535)] = 30
    deadband: dict[str, Annotated[Number, Field(ge=0)]] = Field(default_factory=dict)
    metered: Boolean = False

    @property
    def nodes(self) -> list[Broker]:
        return [to_broker(url) for url in ([self.url] if isinstance(self.url, str) else self.url)]

    @model_validator(mode="before")
    @classmethod
    def _metered_defaults(cls, data: Any) -> Any:
        with contextlib.suppress(ValueError):  # the key's own validator reports it
            if isinstance(data, dict) and to_boolean(data.get("metered")):
                data = data | {key: value for key, value in _METERED.items() if data.get(key) is None}
                if isinstance(bands := data.get("deadband"), dict | None):
                    data["deadband"] = METERED | (bands or {})
        return data


class HomeAssistantConfig(Section):
    discovery: Boolean = True
    prefix: Topic = "homeassistant"
    language: Annotated[str, one_of("en", "zh")] = "en"


def tls_context(tls: TlsConfig) -> ssl.SSLContext:
    context = ssl.create_default_context(cafile=tls.ca_file)
    # The same on every Python. 3.13's strict default refuses a CA made as mosquitto-tls(7) shows.
    context.verify_flags = ssl.VERIFY_X509_TRUSTED_FIRST | ssl.VERIFY_X509_PARTIAL_CHAIN
    if tls.cert_file:
        # With no password given, OpenSSL would ask the terminal for an encrypted key's.
        context.load_cert_chain(tls.cert_file, tls.key_file, password="")
    return context


def check_mqtt(file: YamlFile, data: object) -> str | None:
    """Gives the password, from wherever it is kept."""
    try:
        mqtt = MqttConfig.model_validate(data or {})
    except ValueError:
        return None
    check_deadband(file, mqtt.deadband)
    broker, tls = mqtt.nodes[0], mqtt.tls
    password = mqtt.password or broker.password
    if mqtt.password_file and password:
        file.report(("mqtt", "password_file"), "a password is given too; keep one of them")
    elif mqtt.password_file:
        try:
            with Path(mqtt.password_file).open("rb") as secret:
                password = decode_file(secret.read(_MOST_PASSWORD_BYTES)).rstrip("\r\n")
        except (OSError, UnicodeDecodeError) as error:
            reason = error.strerror if isinstance(error, OSError) else "it is not text"
            file.report(("mqtt", "password_file"), f"{mqtt.password_file} cannot be read: {reason}")
    if password and not (mqtt.username or broker.username):
        file.report(("mqtt", "username"), "a password needs a user name; add it")
    files = {key: name for key, name in tls.model_dump().items() if name}
    missing = [key for key, name in files.items() if not os.access(name, os.R_OK)]
    for key in missing:
        file.report(("mqtt", "tls", key), f"{files[key]} is missing, or this user may not read it")
    if files and not all(node.secure for node in mqtt.nodes):
        file.report(("mqtt", "tls"), "TLS files have no effect on this url; use mqtts:// or wss://")
    elif len({node.secure for node in mqtt.nodes}) > 1:
        bare = next(node for node in mqtt.nodes if not node.secure)
        file.warn(("mqtt", "url"), f"{bare} has no TLS, unlike other nodes; the login goes there in clear")
    if tls.key_file and not tls.cert_file:
        file.report(("mqtt", "tls", "cert_file"), "key_file needs its certificate; add it")
    elif files and not missing:
        try:
            tls_context(tls)
        except OSError:
            file.report(
                ("mqtt", "tls"), "the files must be PEM, and the key unencrypted and the certificate's own"
            )
    return password
