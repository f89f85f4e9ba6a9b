"""A simulated air conditioner of any dialect: answers reads from its values, and obeys writes."""

import contextlib
import time
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, timedelta

from acbridge.dialects.layout import FLAG_GROUPS, Read
from acbridge.dialects.profile import Profile
from acbridge.dialects.vocabulary import Value, Values
from acbridge.dialects.write import Write
from acbridge.files.scalars import plain, to_boolean, to_number
from acbridge.protocol import messages
from acbridge.protocol.messages import Request
from acbridge.simulator.room import Room, starting_values
from acbridge.text import suggestion

Effect = Callable[[], None]
Response = tuple[int, str, Effect | None]
"""RTN, INFO, and for a write what it does; the wire decides whether and when that happens."""


@dataclass(frozen=True)
class Obedience:
    """The effect of a write that a profile describes."""

    unit: "SimulatedUnit"
    write: Write
    value: Value

    def __call__(self) -> None:
        self.unit.obey(self.write, self.value)


class SimulatedUnit:
    def __init__(self, profile: Profile, address: int, *, room: bool = True, submodules: int = 0) -> None:
        self.profile, self.address, self.version = profile, address, profile.spec.version
        self.values: Values = starting_values(profile)
        if "address" in self.values.get("settings", {}):
            self.values["settings"]["address"] = address
        self.clock_offset = timedelta()
        self.actions: list[tuple[str, Value]] = []
        """The actions and write-only settings that it has obeyed."""
        self.lacking: set[str] = set()
        self.submodules = [SimulatedUnit(profile, address, room=room) for _ in range(submodules)]
        self.on_read: Callable[[SimulatedUnit, Read], None] = lambda *_: None
        self._room = Room(26 + address % 3) if room else None
        self._pinned: set[tuple[str, str]] = set()
        self._advanced_at = time.monotonic()
        self._reported = {group: dict(self.values.get(group, {})) for group in FLAG_GROUPS}
        self._turns: dict[Read, int] = {}

    def set(self, group: str, name: str, value: Value) -> None:
        """Set a point, as a fault or a hand on the panel would. The room then leaves it alone."""
        self.values[group][name] = value
        self._pinned.add((group, name))

    def set_from_text(self, point: str, text: str) -> None:
        group, _, name = point.partition(".")
        if (field := self.profile.fields.get((group, name))) is None:
            raise ValueError(
                f"no such point; {suggestion(point, ('.'.join(key) for key in self.profile.fields))}"
            )
        readers: dict[str, Callable[[str], Value]] = {"number": to_number, "boolean": to_boolean}
        value = None if plain(text) == "null" else readers.get(field.point.kind.type, str)(text)
        if value is not None:
            field.codec.encode(value)
        self.set(group, name, value)

    def respond(self, request: Request) -> Response:
        if request.command in self.lacking:
            return messages.RTN_UNKNOWN, "", None
        if read := self.profile.by_request.get(request):
            return messages.RTN_GOOD, self._read(read), None
        writes = [write for write in self.profile.writes.values() if write.request.command == request.command]
        for write in sorted(writes, key=lambda write: -len(write.request.data)):
            if request.data.startswith(write.request.data):
                with contextlib.suppress(ValueError):
                    return messages.RTN_GOOD, "", self.prepare(write, request.data[len(write.request.data) :])
        known = writes or any(read.request.command == request.command for read in self.profile.reads)
        return messages.RTN_DATA if known else messages.RTN_UNKNOWN, "", None

    def prepare(self, write: Write, data: str) -> Effect:
        """Raises ValueError for data that the unit refuses."""
        action = write.point.kind.type == "action"
        if len(data) != (0 if action else write.codec.size):
            raise ValueError("wrong length")
        value = True if action else write.codec.decode(data)
        if write.point.kind.type != "text" and (
            value is None or (write.choices and value not in write.choices)
        ):
            raise ValueError("no such code")
        if write.range and isinstance(value, int | float) and not write.range[0] <= value <= write.range[1]:
            raise ValueError("out of range")
        if write.name == "clock" and value is None:
            raise ValueError("no such time")
        return Obedience(self, write, value)

    def obey(self, write: Write, value: Value) -> None:
        if write.read is None:
            self.actions.append((write.name, value))
            if write.name == "sequential_start" and "switch" in self.values:
                self.values["switch"]["power"] = True
            if write.name == "reset_filter":
                self.values["alarm"]["filter"] = "ok"
        elif write.name == "clock":
            text = str(value) if "T" in str(value) else f"{datetime.now():%Y-%m-%d}T{value}"
            self.clock_offset = datetime.fromisoformat(text) - datetime.now()
            self._pinned.discard((write.point.group, write.point.name))
        else:
            shown = value if write.shows(value) else "fan" if value == "ventilate" else "cool"
            self.values[write.point.group][write.name] = shown
            if write.name == "mode" and "mode" in self.values.get("switch", {}):
                self.values["switch"]["mode"] = shown
            if write.name == "address" and isinstance(value, int):
                self.address = value

    def _read(self, read: Read, module: int = 0) -> str:
        if self.submodules and read.spec.flag:
            # The modules take turns, the main one last.
            self._turns[read] = turn = (self._turns.get(read, 0) + 1) % (len(self.submodules) + 1)
            if turn:
                return self.submodules[turn - 1]._read(read, turn)
        self._advance()
        if read.spec.group in FLAG_GROUPS:
            self._reported[read.spec.group] = dict(self.values[read.spec.group])
        flag = sum(
            bit for group, bit in FLAG_GROUPS.items() if self.values.get(group, {}) != self._reported[group]
        )
        self.on_read(self, read)
        return read.encode(self.values, flag | module << 1)

    def _advance(self) -> None:
        elapsed, self._advanced_at = time.monotonic() - self._advanced_at, time.monotonic()
        changes = self._room.advance(self.values, elapsed) if self._room else {}
        if clock := self.profile.writes.get("clock"):
            shown = (datetime.now() + self.clock_offset).isoformat(timespec="seconds")
            changes[clock.point.group] = {clock.point.name: shown}
        for group, points in changes.items():
            for name, value in points.items():
                choices = self.profile.choices(group, name) if isinstance(value, str) else []
                fits = (group, name) in self.profile.fields and (not choices or value in choices)
                if fits and (group, name) not in self._pinned:
                    self.values[group][name] = value
