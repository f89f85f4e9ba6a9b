"""Commands and gets, from their topics to their buses. Each command gets exactly one result."""

import codecs
import math
from collections.abc import Callable, Iterable

from acbridge.bus.buses import Buses
from acbridge.logs import log
from acbridge.monotonic import now
from acbridge.mqtt.outbox import Outbox
from acbridge.mqtt.publisher import Publisher, documents_beside
from acbridge.text import suggestion, to_json
from acbridge.units import payloads
from acbridge.units.command import Command, Result
from acbridge.units.unit import Unit

OnRequest = Callable[[Unit, Command], None]
SUBSCRIPTIONS = ("+/set", "+/set/+", "+/get", "bus/+/set")
_BLANKS = codecs.BOM_UTF8 + b" \t\r\n"
_LONGEST_NAME = 256
_REJECTIONS_LOGGED_A_SECOND = 5
_RETAINED = (
    "retained",
    "a retained command is never run; publish it without retain, and clear the retained one",
)


class Inbox:
    def __init__(
        self, root: str, buses: Buses, outbox: Outbox, publisher: Publisher, on_history_request: OnRequest
    ) -> None:
        self._on_history_request = on_history_request
        self._root, self._buses, self._outbox, self._publisher = root, buses, outbox, publisher
        self.on_dial_failed: Callable[[str, Iterable[str]], None] = lambda *_: None
        """Told the unit, and the names in the command."""
        self._second, self._rejections = -math.inf, 0

    def receive(self, topic: list[str], data: bytes, retained: bool) -> None:
        if any(len(part) > _LONGEST_NAME for part in topic):
            return
        match topic:
            case ["bus", bus_id, "set"]:
                self._set_bus(bus_id, data, retained)
            case [unit_id, "set"]:
                self._set(unit_id, payloads.parse(data, None), retained)
            case [unit_id, "set", name]:
                self._set(unit_id, payloads.parse(data, name), retained)
            case [unit_id, "get"] if not retained and data.lstrip(_BLANKS).startswith(b"{"):
                self._get_history(unit_id, self._answered(unit_id, payloads.parse(data, None)))
            case [unit_id, "get"] if not retained:
                self._get(unit_id, data[:100].decode(errors="replace").strip().strip('"').lower())

    def report(self, unit_id: str, result: Result, client: str | None = None) -> None:
        """Publishes and logs a result. `client` is the address of a sender that did not use MQTT."""
        document = result.as_json()
        topic = f"{self._root}/{unit_id}/result"
        self._outbox.put_result(topic, to_json(document), behind=documents_beside(topic))
        if result.status != "rejected" or self._may_log():
            write = log.warning if result.code else log.info
            details = {"client": client} | {key: document[key] for key in ("id", "requested", "error")}
            write(f"command {result.status}", unit=unit_id, **{k: v for k, v in details.items() if v})

    def _set(self, unit_id: str, command: Command, retained: bool) -> None:
        if retained:
            self._answered(unit_id, command).reject(*_RETAINED)
        else:
            self._buses.submit(unit_id, self._answered(unit_id, command))

    def _set_bus(self, bus_id: str, data: bytes, retained: bool) -> None:
        command = payloads.parse(data, None)
        if (bus := self._buses.by_id.get(bus_id)) is None:
            reason = _RETAINED if retained else ("unknown_unit", "there is no such bus")
            self._answered(f"bus/{bus_id}", command).reject(*reason)
        elif retained or command.rejection:
            for unit_id in bus.units:
                self._set(unit_id, payloads.parse(data, None), retained)
        else:
            bus.submit_to_all(lambda unit: self._answered(unit.id, payloads.parse(data, None)))

    def _get(self, unit_id: str, group: str) -> None:
        refusal = self._answered(unit_id, Command({"get": group}))
        if (found := self._buses.find(unit_id)) is None:
            refusal.reject("unknown_unit", "there is no such unit in the configuration")
            return
        bus, unit = found
        if group and group not in unit.profile.points:
            refusal.reject(
                "bad_payload", f"this unit has no such group; {suggestion(group, unit.profile.points)}"
            )
        elif unit.online or bus.spec.modem:  # behind a modem, only a call brings a unit back
            bus.get(unit, (group,) if group else tuple(unit.profile.points))
        else:
            self._publisher.status(unit)

    def _get_history(self, unit_id: str, request: Command) -> None:
        if found := self._buses.find(unit_id):
            self._on_history_request(found[1], request)
        else:
            request.reject("unknown_unit", "there is no such unit in the configuration")

    def _answered(self, unit_id: str, command: Command) -> Command:
        """The command, with its result bound for the unit's topic."""

        def answer(result: Result) -> None:
            self.report(unit_id, result)
            if command.dial and result.code not in (None, "superseded"):
                self.on_dial_failed(unit_id, result.requested)

        command.on_result = answer
        return command

    def _may_log(self) -> bool:
        """A flood must not fill the disk with its rejections."""
        if now() - self._second > 1:
            self._second, self._rejections = now(), 0
        self._rejections += 1
        return self._rejections <= _REJECTIONS_LOGGED_A_SECOND
