"""The rules that span several keys.

They read the file's raw data, so that they are reported together with the mistakes in single values.
"""

import contextlib
import errno
import os
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar

from acbridge.config.dtu import DtuChecks
from acbridge.config.model import to_password, to_scale
from acbridge.config.modem import bus_mistakes, to_interface_id, to_phone, unit_mistakes
from acbridge.dialects.catalog import Catalog, UnknownDialect
from acbridge.dialects.profile import Profile
from acbridge.files.problems import FileError, Place
from acbridge.files.reading import YamlFile
from acbridge.files.scalars import plain, to_boolean, to_integer, to_range
from acbridge.text import suggestion
from acbridge.wire.hello import to_hello
from acbridge.wire.port import server_address
from acbridge.wire.spec import is_listen_port

T = TypeVar("T")
Raw = dict[str, Any]


def peek(data: object, key: str, parse: Callable[[Any], T]) -> T | None:
    """A key's value if it is good; a bad one is the model's to report."""
    with contextlib.suppress(ValueError, TypeError):
        if isinstance(data, dict) and data.get(key) is not None:
            return parse(data[key])
    return None


def _entries(data: Raw, key: str, place: Place) -> Iterator[tuple[Place, Raw]]:
    for index, entry in enumerate(data[key] if isinstance(data.get(key), list) else ()):
        if isinstance(entry, dict):
            yield (*place, key, index), entry


def _is_link_loop(port: str) -> bool:
    try:
        Path(port).stat()
    except OSError as error:
        return error.errno == errno.ELOOP
    return False


class Checks:
    def __init__(self, file: YamlFile, catalog: Catalog) -> None:
        self._file, self._catalog = file, catalog
        self._taken: set[tuple[object, ...]] = set()
        self._dtus = DtuChecks(file)

    def run(self) -> None:
        for place, bus in _entries(self._file.data, "buses", ()):
            self._bus(place, bus)

    def _claim(self, place: Place, key: tuple[object, ...], message: str) -> None:
        if None not in key and key in self._taken:
            self._file.report(place, message)
        self._taken.add(key)

    def _port(self, port: str) -> object:
        return server_address(port.strip()) or os.path.realpath(self._file.path.parent / port.strip())

    def _bus(self, place: Place, bus: Raw) -> None:
        self._claim(
            (*place, "id"), ("bus", peek(bus, "id", str.strip)), "another bus has this id; rename one"
        )
        if not is_listen_port(port := str(bus.get("port"))):
            message = "another bus uses this port; put all its units under one bus"
            self._claim((*place, "port"), ("port", peek(bus, "port", lambda _: self._port(port))), message)
            self._dtus.other_port(place, bus)
        elif address_to_listen := peek(bus, "port", lambda _: server_address(port.strip())):
            hello = peek(bus, "hello", lambda text: to_hello(str(text)))
            self._dtus.listen_port(place, bus, address_to_listen, hello)
        if peek(bus, "port", _is_link_loop):
            self._file.report((*place, "port"), "its symbolic links lead in a circle; mend them")
        direct = peek(bus, "framing", plain) == "daikin"
        modem = bus.get("modem") is not None
        for keys, message in bus_mistakes(bus):
            self._file.report((*place, *keys), message)
        rates: dict[int, str] = {}
        interfaces: dict[tuple[str, object], object] = {}
        for unit_place, unit in _entries(bus, "units", place):
            for key, message in unit_mistakes(unit, modem):
                self._file.report((*unit_place, key), message)
            # Behind a modem no address is sent, and the interface's id takes its place.
            named_by = "interface_id" if modem else "address"
            address = peek(unit, named_by, lambda v: to_interface_id(str(v)) if modem else to_integer(v))
            line = peek(unit, "line", to_integer)
            message = "another unit has this id; rename one"
            self._claim((*unit_place, "id"), ("unit", peek(unit, "id", str.strip)), message)
            message = f"another unit on this bus has this {named_by}" + (
                " and line" if line is not None else ""
            )
            self._claim(
                (*unit_place, named_by), (place, address, str(line)), f"{message}; each needs its own"
            )
            profile = self._profile(unit_place, unit, line, direct)
            if profile:
                rates[profile.spec.baudrate] = profile.name
                self._unit(unit_place, unit, profile, bool(peek(bus, "listen_only", to_boolean)), modem)
            for key, value, scope in (
                ("dialect", profile.name if profile and profile.spec.line else profile and "", address),
                ("password", peek(unit, "password", to_password), address),
                ("phone", peek(unit, "phone", lambda phone: to_phone(str(phone))), address),
                ("address", address if direct and not modem else None, "port"),
            ):
                if (
                    value is not None
                    and scope is not None
                    and interfaces.setdefault((key, scope), value) != value
                ):
                    self._file.report((*unit_place, key), f"the units of one interface share one {key}")
        if len(rates) > 1 and bus.get("baudrate") is None:
            defaults = ", ".join(f"{name} {rate}" for rate, name in rates.items())
            self._file.report(
                (*place, "baudrate"), f"the dialects' defaults differ ({defaults}); set baudrate"
            )

    def _profile(self, place: Place, unit: Raw, line: int | None, direct: bool) -> Profile | None:
        try:
            if (name := peek(unit, "dialect", plain)) is None:
                return None
            profile = self._catalog.get(
                name, scale=peek(unit, "scale", lambda scale: to_scale(to_integer(scale)))
            )
        except UnknownDialect as error:
            self._file.report((*place, "dialect"), str(error))
            return None
        except FileError:
            return None  # the catalog has the profile's own problems
        if profile.spec.line:
            return self._catalog.get(name, line if line in (0, 1, 2) else None, direct)
        for key in ("line", "password"):
            if unit.get(key) is not None:
                self._file.report((*place, key), f"only a Daikin interface has a {key}; remove it")
        if direct:
            self._file.report((*place, "dialect"), f"framing: daikin cannot carry {name}; remove framing")
        return profile

    def _unit(self, place: Place, unit: Raw, profile: Profile, listening: bool, modem: bool) -> None:
        if peek(unit, "sync_clock", to_boolean):
            # In a call, a line's sync_clock sets the clock of its interface.
            clocked = self._catalog.get(profile.name, direct=True) if modem else profile
            if "clock" not in clocked.writes:
                self._file.report((*place, "sync_clock"), "this unit has no clock to set; remove sync_clock")
            elif listening or peek(unit, "access", plain) == "read_only":
                self._file.report(
                    (*place, "sync_clock"), "a read-only unit is never written; remove sync_clock"
                )
        if not (limits := peek(unit, "limits", dict)):
            return
        ranges = {
            n: w.range for n, w in profile.writable.items() if w.range and w.point.kind.type == "number"
        }
        for name in limits:
            if name not in ranges:
                message = f"{profile.name} has no such number to write; {suggestion(name, ranges)}"
                self._file.report((*place, "limits", name), message)
            elif given := peek(limits, name, to_range):
                low, high = ranges[name]
                if given[0] < low or given[1] > high:
                    message = f"limits can only narrow the range; stay within [{low:g}, {high:g}]"
                    self._file.report((*place, "limits", name), message)
