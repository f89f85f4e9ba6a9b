"""The keys of a listen:// port, and the rules between the buses that share one."""

import ipaddress
from typing import Annotated, Any

from pydantic import AfterValidator

from acbridge.config.types import Text, checked_by
from acbridge.config.web import is_loopback
from acbridge.files.problems import Place
from acbridge.files.reading import YamlFile
from acbridge.files.scalars import quoted
from acbridge.wire.hello import to_hello
from acbridge.wire.spec import Network


def to_network(text: str) -> Network:
    try:
        return ipaddress.ip_network(text.strip(), strict=False)
    except ValueError:
        raise ValueError(f"{quoted(text)} is no address or network; write it like 10.64.0.0/16") from None


def _checked_hello(text: str) -> str:
    to_hello(text)  # blanks are part of it, so it is not stripped
    return text


Hello = Annotated[str, AfterValidator(_checked_hello)]
Allowed = Annotated[Text, checked_by(to_network)]


class DtuChecks:
    def __init__(self, file: YamlFile) -> None:
        self._file = file
        self._hellos: dict[tuple[str, int], set[bytes | None]] = {}

    def other_port(self, place: Place, bus: dict[str, Any]) -> None:
        for key in ("hello", "allow"):
            if bus.get(key):
                self._file.report((*place, key), f"only a listen:// port has {key}; remove it")

    def listen_port(
        self, place: Place, bus: dict[str, Any], address: tuple[str, int], hello: bytes | None
    ) -> None:
        if bus.get("hello") is not None and hello is None:
            return  # the model reports it
        host, number = address
        if not (hello or bus.get("allow") or is_loopback(host)):
            self._file.report((*place, "port"), "anyone could connect as this DTU; set hello, allow or both")
        everywhere = "::" if ":" in host else "0.0.0.0"
        for other, _ in (each for each in self._hellos if each[1] == number and each != address):
            if everywhere in (host, other) and (":" in host) == (":" in other):
                self._file.report(
                    (*place, "port"), f"another bus listens on {other} at this port; use one host"
                )
        taken = self._hellos.setdefault(address, set())
        if taken and (hello is None or None in taken):
            self._file.report((*place, "port"), "another bus uses this port; give each of them its own hello")
        elif hello in taken:
            self._file.report(
                (*place, "hello"), "another bus on this port has this hello; each needs its own"
            )
        taken.add(hello)
