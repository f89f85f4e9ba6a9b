"""From the file to all that the daemon needs, or to the list of what is wrong."""

import os
import re
import ssl
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from acbridge.bus.spec import BusSpec
from acbridge.config.checks import Checks, peek
from acbridge.config.model import BusConfig, Config, MqttConfig, TlsConfig, UnitConfig, to_broker
from acbridge.dialects.catalog import Catalog
from acbridge.files.problems import Place
from acbridge.files.reading import YamlFile
from acbridge.files.validation import validate
from acbridge.text import decode_file
from acbridge.units.spec import UnitSpec
from acbridge.units.validation import Permissions

_VARIABLE = re.compile(r"\$\{([A-Za-z_][A-Za-z0-9_]*)\}")
_PATHS = ("state_dir", "profiles_dir", "password_file", "ca_file", "cert_file", "key_file", "port")
_MOST_PASSWORD_BYTES = 4096


@dataclass
class Site:
    config: Config
    catalog: Catalog
    buses: list[BusSpec]
    state_dir: Path
    password: str | None = field(repr=False)

    @property
    def root_topic(self) -> str:
        return f"{self.config.mqtt.base_topic}/{self.config.site}"

    @property
    def database(self) -> Path:
        return self.state_dir / f"{self.config.site}.db"

    def effective(self) -> dict[str, Any]:
        """The configuration with every default filled in and every secret masked."""
        data = self.config.model_dump(mode="json")
        data["state_dir"] = str(self.state_dir)
        data["mqtt"]["client_id"] = client_id(self.config)
        for bus, spec in zip(data["buses"], self.buses, strict=True):
            bus["baudrate"] = spec.baudrate
            for unit, unit_spec in zip(bus["units"], spec.units, strict=True):
                unit["poll"] = dict(unit_spec.poll)
        return data


def client_id(config: Config) -> str:
    return config.mqtt.client_id or f"acbridge-{config.site}"


def load(path: Path) -> Site:
    """Raises FileError with every problem in the file and in the user's profiles."""
    return build(YamlFile(path))


def build(file: YamlFile) -> Site:
    unset: set[Place] = set()
    file.data = _expand(file, file.data, (), unset)
    reported = len(file.problems)
    config = validate(file, Config)
    catalog = Catalog(peek(file.data, "profiles_dir", Path))
    password = None
    if isinstance(file.data, dict):
        Checks(file, catalog).run()
        password = _check_mqtt(file, file.data.get("mqtt"))
    file.problems[reported:] = [problem for problem in file.problems[reported:] if problem.place not in unset]
    file.problems += catalog.problems
    file.check()
    assert config is not None
    buses = [_bus(config, bus, catalog) for bus in config.buses]
    return Site(config, catalog, buses, _state_dir(config), password)


def tls_context(tls: TlsConfig) -> ssl.SSLContext:
    context = ssl.create_default_context(cafile=tls.ca_file)
    if tls.cert_file:
        # With no password given, OpenSSL would ask the terminal for an encrypted key's.
        context.load_cert_chain(tls.cert_file, tls.key_file, password="")
    return context


def _expand(file: YamlFile, data: Any, place: Place, unset: set[Place]) -> Any:
    """Fill in ${NAME}, and make paths absolute."""
    if isinstance(data, dict):
        return {key: _expand(file, value, (*place, key), unset) for key, value in data.items()}
    if isinstance(data, list):
        return [_expand(file, value, (*place, index), unset) for index, value in enumerate(data)]
    if not isinstance(data, str):
        return data
    for name in _VARIABLE.findall(data)[:10]:
        if name not in os.environ:
            unset.add(place)
            file.report(place, f"the environment variable {name} is not set; set it, or write the value here")
    text = _VARIABLE.sub(lambda match: os.environ.get(match[1], match[0]), data)
    if "\0" in text:
        unset.add(place)
        file.report(place, "holds a NUL character; delete it")
        return None
    if place and place[-1] in _PATHS and text.strip() and "://" not in text:
        return os.path.abspath(file.path.parent / os.path.expanduser(text.strip()))  # noqa: PTH100, PTH111
    return text


def _check_mqtt(file: YamlFile, data: object) -> str | None:
    """Gives the password, from wherever it is kept."""
    try:
        mqtt = MqttConfig.model_validate(data or {})
    except ValueError:
        return None
    broker, tls = to_broker(mqtt.url), mqtt.tls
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
    if files and not broker.secure:
        file.report(("mqtt", "tls"), "TLS files have no effect on this url; use mqtts:// or wss://")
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


def _state_dir(config: Config) -> Path:
    if given := config.state_dir or os.environ.get("STATE_DIRECTORY", "").partition(":")[0]:
        return Path(given)
    return Path(os.environ.get("XDG_STATE_HOME") or os.path.expanduser("~/.local/state"), "acbridge")  # noqa: PTH111


def _bus(config: Config, bus: BusConfig, catalog: Catalog) -> BusSpec:
    units = tuple(_unit(config, bus, unit, catalog) for unit in bus.units)
    return BusSpec(
        id=bus.id,
        port=bus.port,
        baudrate=bus.baudrate or units[0].profile.spec.baudrate,
        units=units,
        timeout=bus.timeout,
        gap=bus.gap,
        rs485=bus.rs485,
        direct=bus.framing == "daikin",
        listen_only=bus.listen_only,
        broadcast=bus.broadcast,
        command_ttl=config.mqtt.command_ttl,
    )


def _unit(config: Config, bus: BusConfig, unit: UnitConfig, catalog: Catalog) -> UnitSpec:
    return UnitSpec(
        id=unit.id,
        address=unit.address,
        profile=catalog.get(unit.dialect, unit.line, bus.framing == "daikin"),
        catalog=catalog,
        name=unit.name,
        version=unit.version,
        password=unit.password,
        permissions=Permissions("read_only" if bus.listen_only else unit.access, unit.limits),
        timezone=ZoneInfo(config.timezone) if config.timezone else None,
        sync_clock=unit.sync_clock,
        poll=config.poll.model_dump() | unit.poll.model_dump(exclude_unset=True),
    )
