"""All the buses of a site: where any client finds a unit, and hands in a command."""

import asyncio
import math
from collections.abc import Iterable, Iterator

from acbridge.bus.bus import Bus
from acbridge.bus.dial_up import DialUpBus
from acbridge.bus.listening import ListeningBus
from acbridge.bus.polling import PollingBus
from acbridge.bus.spec import BusSpec
from acbridge.monotonic import now
from acbridge.units.command import Command
from acbridge.units.unit import Observer, Unit, main_id
from acbridge.wire.port import Opener, expect_dtus, open_port


class Buses:
    def __init__(self, observer: Observer, opener: Opener = open_port) -> None:
        self.by_id: dict[str, Bus] = {}
        self.started_at = now()
        self._observer, self._opener = observer, opener
        self._last_used_at = -math.inf
        self._by_unit: dict[str, Bus] = {}

    def units(self) -> Iterator[Unit]:
        return (unit for bus in self.by_id.values() for unit in bus.all_units())

    def find(self, unit_id: str) -> tuple[Bus, Unit] | None:
        bus = self._by_unit.get(main_id(unit_id))
        return next(((bus, unit) for unit in bus.all_units() if unit.id == unit_id), None) if bus else None

    def submit(self, unit_id: str, command: Command) -> None:
        if (found := self.find(unit_id)) is None:
            command.reject("unknown_unit", "there is no such unit in the configuration")
        elif command.rejection:
            command.reject(command.rejection.code, str(command.rejection))
        else:
            found[0].submit(found[1], command)

    @property
    def making_progress(self) -> bool:
        return all(bus.making_progress for bus in self.by_id.values())

    def hold(self, seconds_since_last_use: float) -> None:
        """An earlier process used the ports this long ago. A late reply to it must pass before we ask."""
        self._last_used_at = now() - seconds_since_last_use

    async def apply(self, specs: Iterable[BusSpec]) -> list[Bus]:
        """Run these buses, leaving alone those that already run so. Gives the new ones."""
        wanted = {spec.id: spec for spec in specs}
        outdated = [bus for id, bus in self.by_id.items() if bus.spec != wanted.get(id)]
        await asyncio.gather(*(bus.stop() for bus in outdated))
        for bus in outdated:
            del self.by_id[bus.spec.id]
        expect_dtus(wanted.values(), instead_of=(bus.spec for bus in outdated))
        by_way = {bus.spec.way: bus for bus in outdated}
        started: list[Bus] = []
        for spec in wanted.values():
            if spec.id not in self.by_id:
                before = by_way.get(spec.way)
                kind = DialUpBus if spec.modem else ListeningBus if spec.listen_only else PollingBus
                bus = kind(spec, self._observer, self._opener, before)
                bus.wire.guard.owe_all(self._last_used_at)
                bus.start()
                self.by_id[spec.id] = bus
                started.append(bus)
        for unit in {unit for bus in outdated for unit in bus.all_units()} - set(self.units()):
            unit.forget()
        self._by_unit = {unit_id: bus for bus in self.by_id.values() for unit_id in bus.units}
        return started

    async def stop(self) -> None:
        await asyncio.gather(*(bus.stop() for bus in self.by_id.values()))
        expect_dtus((), instead_of=(bus.spec for bus in self.by_id.values()))
