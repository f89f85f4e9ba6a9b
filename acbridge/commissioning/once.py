"""Reads or commands one unit once, with the daemon's own bus code."""

import asyncio
import contextlib
from collections.abc import AsyncIterator, Callable, Iterable, Mapping
from dataclasses import replace

from acbridge.bus.polling import PollingBus
from acbridge.bus.spec import BusSpec
from acbridge.dialects.vocabulary import Value
from acbridge.units.command import Command, Rejection, Result
from acbridge.units.unit import Unit
from acbridge.units.validation import validate


async def read_once(spec: BusSpec, groups: Iterable[str]) -> Unit:
    """The bus's one unit, with these documents or else offline."""
    session = _Session(spec)
    unit = session.unit
    reads = {read for group in groups for read in unit.profile.reads_of(group)}
    async with session.running():
        await session.until(lambda: not unit.online or reads <= unit.readings.latest.keys())
    return unit


async def command_once(spec: BusSpec, requested: Mapping[str, object]) -> tuple[dict[str, Value], Result]:
    """The unit's settings before the command, and its result. A bad command does not open the port."""
    session = _Session(spec)
    unit = session.unit
    result: asyncio.Future[Result] = asyncio.get_running_loop().create_future()
    command = Command(requested, result.set_result)
    try:
        validate(unit.profile, requested, unit.spec.permissions)
    except Rejection as rejection:
        command.reject(rejection.code, str(rejection))
        return {}, await result
    async with session.running():
        before: dict[str, Value] = {}
        for name, write in unit.profile.writable.items():
            if document := unit.documents.get(write.point.group):
                value = document.points.get(name, document.points.get(write.point.name))
                before[name] = None if isinstance(value, list) else value
        session.bus.submit(unit, command)
        return before, await result


class _Session:
    def __init__(self, spec: BusSpec) -> None:
        local = replace(spec.units[0], permissions=spec.units[0].permissions._replace(local=True))
        self.bus = PollingBus(replace(spec, units=(local,)), self)
        self.unit = self.bus.units[local.id]
        self._changed = asyncio.Event()

    def on_document(self, unit: Unit, group: str, news: bool) -> None:
        self._changed.set()

    def on_status(self, unit: Unit) -> None:
        self._changed.set()

    @contextlib.asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        self.bus.start()
        try:
            await self.until(lambda: self.unit.settled)
            yield
        finally:
            await self.bus.stop()

    async def until(self, condition: Callable[[], bool]) -> None:
        while not condition():
            self._changed.clear()
            await self._changed.wait()
