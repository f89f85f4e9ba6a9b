"""Events, from the journal to the broker, in order and at least once."""

import asyncio

from acbridge.mqtt.outbox import Outbox
from acbridge.store.journal import Journal

_BATCH = 100
_AFTER_REFUSAL = 30.0


class Relay:
    """One batch at a time; it leaves the journal when the broker has acknowledged all of it."""

    def __init__(self, root: str, journal: Journal, outbox: Outbox) -> None:
        self._root, self._journal, self._outbox = root, journal, outbox
        self._unanswered = 0
        self._batch: list[int] = []
        self._refused = False
        journal.on_ready = self.pump

    def pump(self) -> None:
        if self._unanswered or self._refused:
            return
        self._batch = []
        for event in self._journal.ready(_BATCH):
            self._unanswered += 1
            self._batch.append(event.seq)
            self._outbox.put_event(f"{self._root}/{event.unit}/event", event.payload, self._answered)

    def _answered(self, taken: bool) -> None:
        self._unanswered -= 1
        self._refused |= not taken
        if self._unanswered:
            return
        if self._refused:
            asyncio.get_running_loop().call_later(_AFTER_REFUSAL, self._retry)
        else:
            self._journal.acknowledge(self._batch)
            self.pump()

    def _retry(self) -> None:
        self._refused = False
        self.pump()
