"""The *history* is a row for each online unit every so often, and every event, kept on the gateway.

Rows wait in memory and go to the file in batches, since the disk is an SD card.
"""

import asyncio
import contextlib
import json
import math
import time
from collections import OrderedDict, deque
from collections.abc import AsyncIterator, Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import TypeVar

from acbridge.logs import log
from acbridge.monotonic import now
from acbridge.store.history_blocks import Row
from acbridge.store.history_file import HistoryError, HistoryFile, KeptEvent
from acbridge.store.history_query import Snapshot, kept_points, milliseconds_now, to_time
from acbridge.store.values import Event
from acbridge.tasks import spawn
from acbridge.units.unit import Document, Unit

T = TypeVar("T")
EVERY, SIMULATED = "_every", "_simulated"
"""Columns that no point can be named: the seconds that a row stands for, and whether the demo made it up."""
MOST_UNWRITTEN = 5000
_ROWS_A_BATCH, _LONGEST_BATCH = 5, 300.0
_LOOK_AT_DISK = 10.0
_BETWEEN_WRITES = 0.2
"""Events that come in a burst share a write."""
_PRUNE_EVERY = 3600.0
_READ_PATIENCE = 20.0


class History:
    """Made and run inside the event loop."""

    def __init__(self, units: Callable[[], Iterable[Unit]], path: Path, days: float, every: float) -> None:
        self._units, self._file = units, HistoryFile(path)
        self.days, self.every = days, every
        self.problem: str | None = None
        self.on_events_settled: Callable[[], None] = lambda: None
        """`will_write` may have turned false for some."""
        self._disk_is_full = False
        self._rows: deque[tuple[str, Row]] = deque(maxlen=MOST_UNWRITTEN)
        self._events: OrderedDict[str, KeptEvent] = OrderedDict()
        self._sampled: dict[str, dict[str, float]] = {}
        """For each unit behind a modem, the times of the documents that have had their row."""
        # Threads of its own: stuck on a dead disk, they must not be those that events and DNS need.
        self._writing, self._reading = ThreadPoolExecutor(1, "history"), ThreadPoolExecutor(1, "query")
        self._write_now, self._closing = asyncio.Event(), False
        self._written_at = self._pruned_at = -math.inf
        self._sampler = spawn(self._sample_regularly(), "history rows")
        self._writer = spawn(self._write_batches(), "history")

    def configure(self, path: Path, days: float, every: float) -> None:
        if (path, days, every) == (self._file.path, self.days, self.every):
            return
        self._file, self.days, self.every = HistoryFile(path), days, every
        if not days:
            self._rows.clear()
            self._events.clear()
            self.on_events_settled()
        self._pruned_at = -math.inf
        self._write_now.set()
        self._sampler.cancel()
        self._sampler = spawn(self._sample_regularly(), "history rows")

    def add_row(self, unit_id: str, row: Row) -> None:
        self._rows.append((unit_id, row))

    def add_event(self, event: Event) -> None:
        """It is written at once. One that is there already is left as it is."""
        with contextlib.suppress(ValueError, LookupError, TypeError):  # spoilt in the state database
            if self.days:
                when = to_time("time", json.loads(event.payload)["time"])
                self._events[event.id] = KeptEvent(event.id, event.unit, when, event.payload)
                if len(self._events) > MOST_UNWRITTEN:
                    self._events.popitem(last=False)
                self._write_now.set()

    def will_write(self, event_id: str) -> bool:
        """Whether the event is yet to be written. On a full disk, no room is to be spent on that."""
        return event_id in self._events and not self._disk_is_full

    def snapshot(self) -> Snapshot:
        return Snapshot(self._file, self.days, list(self._rows), list(self._events.values()))

    async def read(self, work: Callable[[], T]) -> T:
        """Run a snapshot's blocking work off the event loop, one piece of work at a time."""
        try:
            async with asyncio.timeout(_READ_PATIENCE):
                return await asyncio.get_running_loop().run_in_executor(self._reading, work)
        except TimeoutError:
            raise HistoryError(f"the disk has not answered in {_READ_PATIENCE:g} s") from None

    async def stream(self, pieces: Iterator[bytes]) -> AsyncIterator[bytes]:
        while piece := await self.read(lambda: next(pieces, b"")):
            yield piece

    async def close(self, timeout: float) -> None:
        """Write what waits, if the disk takes it in time."""
        self._closing = True
        self._write_now.set()
        self._sampler.cancel()
        await asyncio.wait([self._writer], timeout=timeout)
        self._writer.cancel()
        for threads in (self._writing, self._reading):
            threads.shutdown(wait=False)

    async def _sample_regularly(self) -> None:
        """At whole multiples of `every`, so that the rows of all units and sites line up."""
        due = 0.0
        while self.days:
            # A sleep may end a little before the time at which it aimed.
            reached = due if 0 < due - time.time() < self.every / 2 else time.time()
            due = (math.floor(reached / self.every + 1e-3) + 1) * self.every
            await asyncio.sleep(due - time.time())
            self._sample(round(due * 1000) if abs(time.time() - due) < 1 else milliseconds_now())

    def _sample(self, when: int) -> None:
        for unit in self._units():
            documents = self._from_new_call(unit) if unit.spec.phone else unit.documents
            if unit.online and documents:
                read_at = round(max(d.time for d in documents.values()) * 1000) if unit.spec.phone else when
                row: Row = {"time": read_at, EVERY: self.every}
                for column, (group, name) in kept_points(unit.profile).items():
                    row[column] = documents[group].points[name] if group in documents else None
                self.add_row(unit.id, row)
        batch = min(_ROWS_A_BATCH * self.every, _LONGEST_BATCH) - self.every / 2
        if self._rows and (now() - self._written_at > batch or len(self._rows) > MOST_UNWRITTEN / 2):
            self._write_now.set()

    def _from_new_call(self, unit: Unit) -> dict[str, Document]:
        """Between its calls, a unit behind a modem is online, and nothing is known of it."""
        sampled = self._sampled.get(unit.id, {})
        groups = {group for group, _ in kept_points(unit.profile).values()} & unit.documents.keys()
        self._sampled[unit.id] = times = {group: unit.documents[group].time for group in groups}
        return {group: unit.documents[group] for group in groups if times[group] != sampled.get(group)}

    async def _write_batches(self) -> None:
        while True:
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(_LOOK_AT_DISK):
                    await self._write_now.wait()
            asked, last = self._write_now.is_set(), self._closing
            self._write_now.clear()
            try:
                if (asked or self.problem) and (self._rows or self._events):
                    await self._write()
                await self._tidy()
            except HistoryError as error:
                self._failed(str(error))
                self._disk_is_full = error.disk_is_full
            self.on_events_settled()
            if last:
                return
            await asyncio.sleep(_BETWEEN_WRITES)

    async def _write(self) -> None:
        rows, events = list(self._rows), list(self._events.values())
        by_unit: dict[str, list[Row]] = {}
        for unit_id, row in rows:
            by_unit.setdefault(unit_id, []).append(row)
        if rows:
            self._written_at = now()
        await asyncio.get_running_loop().run_in_executor(self._writing, self._file.save, by_unit, events)
        for entry in rows:  # more may have come during the write, and pushed the oldest out
            if self._rows and self._rows[0] is entry:
                self._rows.popleft()
        for event in events:
            self._events.pop(event.id, None)
        self._disk_is_full = False
        if self.problem:
            self.problem = None
            log.info("the history is kept on disk again", path=str(self._file.path))

    async def _tidy(self) -> None:
        run = asyncio.get_running_loop().run_in_executor
        await run(self._writing, self._file.make_room)
        if now() - self._pruned_at > _PRUNE_EVERY and not self._closing:
            self._pruned_at = now()
            await run(self._writing, self._file.prune, milliseconds_now(), self.days)

    def _failed(self, reason: str) -> None:
        if self.problem is None:
            hint = "the newest rows wait in memory; events on MQTT are not affected"
            log.warning("the history cannot be written", path=str(self._file.path), reason=reason, hint=hint)
        self.problem = reason
