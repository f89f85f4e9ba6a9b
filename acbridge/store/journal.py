"""The *journal* holds the events that wait for the broker, and the facts that outlive a restart.

Memory is the working copy and the disk its mirror, so nothing that calls this ever waits for the disk.
"""

import asyncio
import contextlib
import itertools
import uuid
from collections import OrderedDict
from collections.abc import Callable, Container, Iterable, Mapping
from pathlib import Path

from acbridge.logs import log
from acbridge.store.database import Database, Event, StoreError
from acbridge.text import timestamp, to_json

MOST_EVENTS = 100_000
_SLOW_DISK = 3.0
_DISK_RETRY = 30.0


class Journal:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.on_ready: Callable[[], None] = lambda: None
        self._database = Database(path)
        self._events: OrderedDict[int, Event] = OrderedDict()
        self._facts: dict[str, str] = {}
        self._problem: str | None = None
        try:
            events, self._facts = self._database.load()
            self._events.update((event.seq, event) for event in events)
        except StoreError as error:
            self._failed(str(error))
        self._seq = self._released = self._saved = self._number("seq")
        self.dropped = self._number("dropped")
        self._removed: list[str] = []
        self._changed: set[str] = set()
        self._dirty = asyncio.Event()
        self._clean = asyncio.Event()
        self._clean.set()
        self._task = asyncio.create_task(self._mirror(), name="journal")

    def __len__(self) -> int:
        return len(self._events)

    def recall(self, key: str) -> str | None:
        return self._facts.get(key)

    def remember(self, key: str, value: str | None) -> None:
        if value == self._facts.get(key):
            return
        if value is None:
            del self._facts[key]
        else:
            self._facts[key] = value
        self._changed.add(key)
        self._touch()

    def add(self, unit: str, when: float, details: Mapping[str, object]) -> None:
        self._seq += 1
        id = str(uuid.uuid4())
        payload = to_json({"id": id, "seq": self._seq, "time": timestamp(when), **details})
        self._events[self._seq] = Event(id, self._seq, unit, payload)
        self.remember("seq", str(self._seq))
        if len(self._events) > MOST_EVENTS:
            self.acknowledge([next(iter(self._events))])
            self.dropped += 1
            self.remember("dropped", str(self.dropped))
            if self.dropped % MOST_EVENTS == 1:
                log.error("too many events are waiting; dropping the oldest", limit=MOST_EVENTS)

    def ready(self, most: int, besides: Container[str] = ()) -> list[Event]:
        """The oldest events that may be sent: those on disk, or all of them if the disk has failed.

        `besides` are units whose events must wait.
        """
        released = itertools.takewhile(lambda event: event.seq <= self._released, self._events.values())
        return list(itertools.islice((event for event in released if event.unit not in besides), most))

    def acknowledge(self, seqs: Iterable[int]) -> None:
        for seq in seqs:
            if (event := self._events.pop(seq, None)) and seq <= self._saved:
                self._removed.append(event.id)
                self._touch()

    async def flush(self, timeout: float) -> None:
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(timeout):
                await self._clean.wait()

    def close(self) -> None:
        self._task.cancel()

    def _number(self, key: str) -> int:
        return int(self._facts.get(key, 0))

    def _touch(self) -> None:
        self._clean.clear()
        self._dirty.set()
        if self._problem:
            asyncio.get_running_loop().call_soon(self._release, self._seq)

    def _release(self, seq: int) -> None:
        self._released = max(self._released, seq)
        self.on_ready()

    async def _mirror(self) -> None:
        while True:
            await self._dirty.wait()
            self._dirty.clear()
            if not await self._save():
                self._release(self._seq)
                self._clean.set()
                await asyncio.sleep(_DISK_RETRY)
                self._dirty.set()
            elif not self._dirty.is_set():
                self._clean.set()

    async def _save(self) -> bool:
        # After a failure the file may be a new one, so it is given everything.
        everything = self._problem is not None
        known, self._saved = 0 if everything else self._saved, self._seq
        added = list(itertools.takewhile(lambda event: event.seq > known, reversed(self._events.values())))
        keys, self._changed = self._changed, set()
        removed, self._removed = self._removed, []
        facts = {key: self._facts.get(key) for key in (keys | self._facts.keys() if everything else keys)}
        saving = asyncio.ensure_future(asyncio.to_thread(self._database.save, added, removed, facts))
        if not (await asyncio.wait([saving], timeout=_SLOW_DISK))[0]:
            self._failed("a write has not finished in 3 s")
            self._release(self._seq)
        try:
            await saving
        except StoreError as error:
            self._failed(str(error))
            self._changed |= keys
            self._removed = (removed + self._removed)[:MOST_EVENTS]
            return False
        if self._problem:
            self._problem = None
            log.info("state is kept on disk again", path=str(self.path))
        self._release(self._saved)
        return True

    def _failed(self, reason: str) -> None:
        if self._problem is None:
            hint = "events go out from memory, and would not survive a restart; check state_dir and the disk"
            log.error("state cannot be kept on disk", path=str(self.path), reason=reason, hint=hint)
        self._problem = reason
