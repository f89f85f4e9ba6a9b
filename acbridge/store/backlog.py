"""The waiting events in memory, oldest first."""

import heapq
import itertools
from collections import OrderedDict
from collections.abc import Container, Iterator
from operator import attrgetter

from acbridge.store.values import Event


class Backlog:
    """Each unit has a queue of its own, so that skipping one costs nothing, however long it is."""

    def __init__(self) -> None:
        self._by_seq: dict[int, Event] = {}
        self._by_unit: dict[str, OrderedDict[int, Event]] = {}

    def __len__(self) -> int:
        return len(self._by_seq)

    def append(self, event: Event) -> None:
        """Its seq is above all the others."""
        self._by_seq[event.seq] = self._by_unit.setdefault(event.unit, OrderedDict())[event.seq] = event

    def pop(self, seq: int) -> Event | None:
        if event := self._by_seq.pop(seq, None):
            del self._by_unit[event.unit][seq]
            if not self._by_unit[event.unit]:
                del self._by_unit[event.unit]
        return event

    def oldest(self, besides: Container[str] = ()) -> Iterator[Event]:
        queues = (queue.values() for unit, queue in self._by_unit.items() if unit not in besides)
        return heapq.merge(*queues, key=attrgetter("seq"))

    def after(self, seq: int) -> list[Event]:
        return list(itertools.takewhile(lambda event: event.seq > seq, reversed(self._by_seq.values())))[::-1]
