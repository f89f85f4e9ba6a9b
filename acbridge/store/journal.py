"""The *journal* holds the events that wait for the broker, and the facts that outlive a restart.

Memory is the working copy and the disk its mirror, so nothing that calls this ever waits for the disk.
"""

import asyncio
import contextlib
import itertools
import uuid
from collections.abc import Callable, Container, Iterable, Mapping
from pathlib import Path

from acbridge.logs import log
from acbridge.monotonic import now
from acbridge.store.backlog import Backlog
from acbridge.store.database import Contents, Database, Locked, StoreError
from acbridge.store.values import Event
from acbridge.tasks import spawn
from acbridge.text import timestamp, to_json

MOST_EVENTS = 100_000
_SLOW_DISK = 3.0
_DISK_CHECK = 2.0
"""The file is looked at this often, and a write that failed is tried again."""
_RETRIED_A_SECOND = 2000
"""Events. A large write that keeps failing would wear the disk out."""
# A transaction costs tens of kB, so sent events leave the disk together. A kill meanwhile only repeats them.
_REMOVE_TOGETHER = 250
_REMOVE_WITHIN = 15.0


class Journal:
    def __init__(self, path: Path) -> None:
        self.on_ready: Callable[[], None] = lambda: None
        self.on_added: Callable[[Event], None] = lambda _: None
        self.on_removed: Callable[[Event], None] = lambda _: None
        """What it remembers is written together with the removal."""
        self.on_late_facts: Callable[[Mapping[str, str]], None] = lambda _: None
        """An earlier run's facts, from a file that was not to be had at the start."""
        self.dropped = 0
        self._has_past = False
        self._database = Database(path)
        self._events = Backlog()
        self._facts: dict[str, str] = {}
        self._seq = self._released = 0
        self._problem: str | None = None
        # What the file lacks: everything, or the events after `_saved`, these removals and these facts.
        self._rewrite = True
        self._saved = 0
        self._removed: dict[int, str] = {}
        self._changed: set[str] = set()
        self._written_at = now()
        self._wake = asyncio.Event()
        self._flushes: list[asyncio.Event] = []
        try:
            self._take_in(contents := self._database.load())
            self._released = self._saved = self._seq
            self._rewrite = contents.needs_rewrite or self._events.after(0) != contents.events
        except StoreError as error:
            self._failed(str(error))
        self._wake.set()
        self._task = spawn(self._mirror(), "journal")

    @property
    def path(self) -> Path:
        return self._database.path

    def __len__(self) -> int:
        return len(self._events)

    def recall(self, key: str) -> str | None:
        return self._facts.get(key)

    def recall_all(self, prefix: str) -> dict[str, str]:
        return {key: value for key, value in self._facts.items() if key.startswith(prefix)}

    def remember(self, key: str, value: str | None) -> None:
        if value == self._facts.get(key):
            return
        if value is None:
            del self._facts[key]
        else:
            self._facts[key] = value
        self._changed.add(key)
        self._save_soon()

    def add(self, unit: str, when: float, details: Mapping[str, object]) -> Event:
        self._seq += 1
        id = str(uuid.uuid4())
        payload = to_json({"id": id, "seq": self._seq, "time": timestamp(when), **details})
        self._events.append(event := Event(id, self._seq, unit, payload))
        self.remember("seq", str(self._seq))
        self._keep_limit()
        if self._problem:
            asyncio.get_running_loop().call_soon(self._release, self._seq)
        self.on_added(event)
        return event

    def newest(self, most: int) -> list[Event]:
        """Of those that wait, oldest first."""
        return self._events.after(self._seq - most)

    def ready(self, most: int, besides: Container[str] = ()) -> list[Event]:
        """The oldest events that may be sent: those on disk, or all of them if the disk has failed.

        `besides` are units whose events must wait.
        """
        released = itertools.takewhile(lambda e: e.seq <= self._released, self._events.oldest(besides))
        return list(itertools.islice(released, most))

    def acknowledge(self, seqs: Iterable[int]) -> None:
        for event in filter(None, map(self._events.pop, seqs)):
            if event.seq <= self._saved and len(self._removed) < MOST_EVENTS:
                self._removed[event.seq] = event.id
            self.on_removed(event)
        if self._removals_are_due():
            self._save_soon()

    def move(self, path: Path) -> None:
        """Go on in another file, with all that waits."""
        self._database = Database(path)
        self._wake.set()

    async def flush(self, timeout: float) -> None:
        """Wait until all is on disk, or one more try has failed."""
        self._flushes.append(done := asyncio.Event())
        self._wake.set()
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(timeout):
                await done.wait()

    def close(self) -> None:
        self._task.cancel()

    def _take_in(self, contents: Contents) -> None:
        """Add what a file holds to what memory has. Of two facts, memory's is the newer."""
        known = {event.id for event in self._events.after(0)}.union(self._removed.values())
        for event in contents.events:
            if event.id not in known:
                self._seq = max(self._seq + 1, event.seq)
                self._events.append(event if event.seq == self._seq else event._replace(seq=self._seq))
        self._facts = {k: v for k, v in contents.facts.items() if k not in self._changed} | self._facts
        self._seq = max(self._seq, int(contents.facts.get("seq", 0)))
        self.dropped = max(self.dropped, int(contents.facts.get("dropped", 0)))
        for key, count in (("seq", self._seq), ("dropped", self.dropped)):
            self.remember(key, str(count) if count else None)
        self._keep_limit()
        if contents.facts and not self._has_past:
            self._has_past = True
            self.on_late_facts(contents.facts)

    def _keep_limit(self) -> None:
        while len(self._events) > MOST_EVENTS:
            self.acknowledge([next(self._events.oldest()).seq])
            self.dropped += 1
            self.remember("dropped", str(self.dropped))
            if self.dropped % MOST_EVENTS == 1:
                log.error("too many events are waiting; dropping the oldest", limit=MOST_EVENTS)

    def _removals_are_due(self) -> bool:
        overdue = now() - self._written_at > _REMOVE_WITHIN
        return bool(self._removed) and (overdue or not self._events or len(self._removed) >= _REMOVE_TOGETHER)

    def _save_soon(self) -> None:
        if not self._problem:
            self._wake.set()

    def _release(self, seq: int) -> None:
        if seq > self._released:
            self._released = seq
            self.on_ready()

    async def _mirror(self) -> None:
        loop, pause = asyncio.get_running_loop(), _DISK_CHECK
        while True:
            timer = loop.call_later(pause, self._wake.set)
            await self._wake.wait()
            self._wake.clear()
            timer.cancel()
            flushes, self._flushes, pause = self._flushes, [], _DISK_CHECK
            timer = loop.call_later(_SLOW_DISK, self._failed, f"it has not answered in {_SLOW_DISK:g} s")
            try:
                await self._bring_up_to_date(self._database, at_once=bool(flushes))
            except StoreError as error:
                self._failed(str(error))
                if not isinstance(error, Locked):
                    pause += len(self._events.after(0 if self._rewrite else self._saved)) / _RETRIED_A_SECOND
            else:
                self._recovered()
            finally:
                timer.cancel()
            for done in flushes:
                done.set()

    async def _bring_up_to_date(self, database: Database, at_once: bool) -> None:
        if not await asyncio.to_thread(database.is_as_left):
            if not (self._rewrite or self._problem):
                log.warning("the state database is gone or changed; writing it again", path=str(self.path))
            self._rewrite = True
            self._take_in(await asyncio.to_thread(database.load))
        if self._rewrite or self._changed or self._removals_are_due() or (at_once and self._removed):
            await self._save(database)

    async def _save(self, database: Database) -> None:
        whole, saved, keys, removed = self._rewrite, self._saved, self._changed, self._removed
        added = self._events.after(0 if whole else saved)
        facts = {key: self._facts.get(key) for key in (self._facts if whole else keys)}
        self._saved, self._changed, self._removed = self._seq, set(), {}
        try:
            await asyncio.to_thread(database.save, added, list(removed), facts, whole)
        except StoreError:
            self._saved, self._changed, self._removed = saved, keys | self._changed, removed | self._removed
            raise
        self._rewrite, self._written_at = False, now()
        self._release(self._saved)

    def _failed(self, reason: str) -> None:
        if self._problem is None:
            hint = "events go out from memory, and would not survive a restart; check state_dir and the disk"
            log.error("state cannot be kept on disk", path=str(self.path), reason=reason, hint=hint)
        self._problem = reason
        self._release(self._seq)

    def _recovered(self) -> None:
        if self._problem:
            self._problem = None
            self._wake.set()
            log.info("state is kept on disk again", path=str(self.path))
