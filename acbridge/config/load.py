"""From the file to all that the daemon needs, or to the list of what is wrong."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from acbridge.bus.spec import BusSpec, ModemSpec
from acbridge.config.checks import Checks, peek
from acbridge.config.doubts import warn_of_doubts
from acbridge.config.dtu import to_network
from acbridge.config.expansion import Expansion
from acbridge.config.model import BusConfig, Config, UnitConfig
from acbridge.config.modem import MODEM_TIMEOUT, to_interface_id
from acbridge.config.mqtt import check_mqtt
from acbridge.config.web import check_web
from acbridge.dialects.catalog import Catalog
from acbridge.files.problems import Problem
from acbridge.files.reading import YamlFile
from acbridge.files.validation import validate
from acbridge.logs import log
from acbridge.units.spec import UnitSpec
from acbridge.units.validation import Permissions
from acbridge.wire.hello import to_hello


@dataclass
class Site:
    config: Config
    catalog: Catalog
    buses: list[BusSpec]
    state_dir: Path
    password: str | None = field(repr=False)
    web_password: str | None = field(repr=False)
    variables: frozenset[str] = frozenset()
    """Those of the environment that the file uses."""
    warnings: tuple[Problem, ...] = ()

    @property
    def root_topic(self) -> str:
        return f"{self.config.mqtt.base_topic}/{self.config.site}"

    @property
    def database(self) -> Path:
        name = f"{self.config.site}.db"
        try:
            os.fsencode(name)
        except UnicodeEncodeError:  # the locale cannot spell it
            name = os.fsdecode(name.encode())
        return self.state_dir / name

    def log_warnings(self) -> None:
        for warning in self.warnings:
            log.warning("a doubt about the configuration", doubt=str(warning))

    def effective(self) -> dict[str, Any]:
        """The configuration with every default filled in and every secret masked."""
        data = self.config.model_dump(mode="json")
        data["state_dir"] = str(self.state_dir)
        data["mqtt"]["client_id"] = client_id(self.config)
        for bus, spec in zip(data["buses"], self.buses, strict=True):
            bus["baudrate"], bus["timeout"] = spec.baudrate, spec.timeout
            for unit, unit_spec in zip(bus["units"], spec.units, strict=True):
                unit["poll"] = dict(unit_spec.poll)
        return data


def client_id(config: Config) -> str:
    return config.mqtt.client_id or f"acbridge-{config.site}"


def load(path: Path) -> Site:
    """Raises FileError with every problem in the file and in the user's profiles."""
    return build(YamlFile(path))


def build(file: YamlFile) -> Site:
    expansion = Expansion(file)
    file.data = expansion.of(file.data)
    reported = len(file.problems)
    config = validate(file, Config)
    catalog = Catalog(peek(file.data, "profiles_dir", Path))
    password = web_password = None
    if isinstance(file.data, dict):
        Checks(file, catalog).run()
        password = check_mqtt(file, file.data.get("mqtt"))
        web_password = check_web(file, file.data.get("web"))
    file.problems[reported:] = [p for p in file.problems[reported:] if p.place not in expansion.refused]
    file.problems += catalog.problems
    file.check()
    assert config is not None
    buses = [_bus(config, bus, catalog) for bus in config.buses]
    warn_of_doubts(file, config)
    variables, warnings = (
        frozenset(expansion.variables),
        tuple(sorted(file.warnings, key=lambda w: w.line or 0)),
    )
    return Site(config, catalog, buses, _state_dir(config), password, web_password, variables, warnings)


def _state_dir(config: Config) -> Path:
    if given := config.state_dir or os.environ.get("STATE_DIRECTORY", "").partition(":")[0]:
        return Path(given)
    return Path(os.environ.get("XDG_STATE_HOME") or os.path.expanduser("~/.local/state"), "acbridge")  # noqa: PTH111


def _bus(config: Config, bus: BusConfig, catalog: Catalog) -> BusSpec:
    units = tuple(_unit(config, bus, unit, catalog) for unit in bus.units)
    return BusSpec(
        id=bus.id,
        port=bus.port,
        hello=to_hello(bus.hello) if bus.hello else None,
        allow=tuple(map(to_network, bus.allow)),
        baudrate=bus.baudrate or units[0].profile.spec.baudrate,
        units=units,
        timeout=MODEM_TIMEOUT if bus.modem and "timeout" not in bus.model_fields_set else bus.timeout,
        gap=bus.gap,
        rs485=bus.rs485,
        rtscts=bus.rtscts,
        modem=_modem(config, bus),
        direct=bus.framing == "daikin",
        listen_only=bus.listen_only,
        broadcast=bus.broadcast,
        command_ttl=config.mqtt.command_ttl,
    )


def _modem(config: Config, bus: BusConfig) -> ModemSpec | None:
    if (modem := bus.modem) is None:
        return None
    return ModemSpec(
        tuple(modem.init), modem.answer, modem.dial_every, modem.calls_per_day, _state_dir(config)
    )


def _unit(config: Config, bus: BusConfig, unit: UnitConfig, catalog: Catalog) -> UnitSpec:
    return UnitSpec(
        id=unit.id,
        address=unit.address,
        profile=catalog.get(unit.dialect, unit.line, bus.framing == "daikin", unit.scale),
        confirm_within=unit.confirm_within,
        catalog=catalog,
        name=unit.name,
        version=unit.version,
        password=unit.password,
        permissions=Permissions("read_only" if bus.listen_only else unit.access, unit.limits),
        timezone=ZoneInfo(config.timezone) if config.timezone else None,
        sync_clock=unit.sync_clock,
        phone=unit.phone,
        interface_id=to_interface_id(unit.interface_id) if unit.interface_id else None,
        poll=config.poll.model_dump() | unit.poll.model_dump(exclude_unset=True),
    )
