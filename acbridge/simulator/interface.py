"""A simulated Daikin interface: its login, and the indoor units behind it."""

import copy
from collections.abc import Sequence

from acbridge.dialects.catalog import LINES, Catalog
from acbridge.dialects.vocabulary import Value
from acbridge.dialects.write import Write
from acbridge.protocol import messages
from acbridge.protocol.messages import Request
from acbridge.simulator.faults import Fault, standing
from acbridge.simulator.unit import Effect, Response, SimulatedUnit

_BEFORE_LOGIN = ("000", "100")
_NAME_A_LINE = ("310", "320", "400", "600", "610", "620", "630", "640")


class IndoorUnit(SimulatedUnit):
    """Keeps a setpoint and a fan speed for each of cooling and heating, and takes only the current mode's."""

    other_mode: dict[str, Value] | None = None

    def remembered(self) -> "IndoorUnit":
        """A copy that no longer changes."""
        memory = copy.copy(self)
        memory.values, memory._room = copy.deepcopy(self.values), None
        return memory

    def prepare(self, write: Write, data: str) -> Effect:
        if write.name in ("setpoint", "fan_speed"):
            half = len(data) // 2
            mine = data[half:] if self.values["settings"]["mode"] == "heat" else data[:half]
            data = mine[: write.codec.size]
        return super().prepare(write, data)

    def obey(self, write: Write, value: Value) -> None:
        settings = self.values["settings"]
        if write.name == "mode" and (value == "heat") != (settings["mode"] == "heat"):
            kept = {name: settings[name] for name in ("setpoint", "fan_speed")}
            settings |= self.other_mode or {"setpoint": 20}
            self.other_mode = kept
        super().obey(write, value)


class SimulatedInterface(SimulatedUnit):
    def __init__(self, catalog: Catalog, name: str, address: int, room: bool, password: str | None) -> None:
        super().__init__(catalog.get(name), address, room=room)
        self.lines = [IndoorUnit(catalog.get(name, line), address + line, room=room) for line in LINES[:2]]
        self.password, self.logged_in = password, False
        self.lost: dict[int, IndoorUnit] = {}
        """What it remembers of each line that it has lost."""
        self._stale_bits = 0

    def suffer(self, faults: Sequence[Fault]) -> None:
        """A line is lost by the fault lost_line, or while its alarm `communication` is set."""
        self.lost = {
            n: self.lost.get(n) or line.remembered()
            for n, line in enumerate(self.lines)
            if n in standing(faults, "lost_line", self.address)
            or line.values["alarm"].get("communication") == "fault"
        }
        kept = self._stale_bits if standing(faults, "stale_410", self.address) else 0
        self._stale_bits = kept | sum(1 << n for n in self.lost)

    def respond(self, request: Request) -> Response:
        if not request.own or "E0" in self.lacking:
            return (messages.RTN_UNKNOWN, "", None) if request.own else super().respond(request)
        code, data, effect = self._respond_to_own(request)
        refusals = {messages.RTN_UNKNOWN: messages.UNKNOWN_ID, messages.RTN_DATA: messages.NOT_NOW}
        return messages.RTN_GOOD, refusals.get(code, request.command + data), effect

    def _respond_to_own(self, request: Request) -> Response:
        command, data = request
        good = messages.RTN_GOOD
        if command == messages.LOGIN:
            self.logged_in = self.password is None or data == self.password.ljust(8, "F")
            return good, "0" if self.password is None else "1" if self.logged_in else "2", None
        if not self.logged_in and command not in _BEFORE_LOGIN:
            return messages.RTN_DATA, "", None
        if command == "300":
            return good, "".join("01" if line < len(self.lines) else "00" for line in LINES), None
        if command == "410":
            lost, faulty = (
                sum(1 << n for n, line in enumerate(self.lines) if line.values["alarm"].get(point) == "fault")
                for point in ("communication", "connection")
            )
            lost |= self._stale_bits
            return good, f"0{8 if lost else 0}{lost}{faulty}", None
        if command in _NAME_A_LINE:
            if data[:1] in map(str, range(len(self.lines))):
                if memory := self.lost.get(int(data[0])):
                    return *memory.respond(request)[:2], None
                return self.lines[int(data[0])].respond(request)
            return (good, "FF", None) if command == "310" else (messages.RTN_DATA, "", None)
        code, info, effect = super().respond(request)
        return code, "00" * 8 if command == "0E0" else info, effect

    def obey(self, write: Write, value: Value) -> None:
        super().obey(write, value)
        if write.name in ("power", "sequential_start"):
            for line in self.lines:
                line.values["switch"]["power"] = value
        elif write.name == "password":
            self.password = str(value) if value else None
        elif write.name == "hang_up":
            self.logged_in = False


def new_unit(
    catalog: Catalog,
    name: str,
    address: int,
    *,
    room: bool = True,
    password: str | None = None,
    submodules: int = 0,
) -> SimulatedUnit:
    profile = catalog.get(name)
    if profile.spec.line:
        return SimulatedInterface(catalog, name, address, room, password)
    return SimulatedUnit(profile, address, room=room, submodules=submodules if profile.spec.submodules else 0)
