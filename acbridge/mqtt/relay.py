"""Events, from the journal to the broker, in order and at least once."""

import asyncio
from functools import partial

from acbridge.mqtt.outbox import Message, Outbox, Rank
from acbridge.mqtt.refusals import Refusals
from acbridge.store.journal import Journal

_BATCH = 100
"""Events that leave the journal together, when many wait: each leaving is a write to the disk."""


class Relay:
    """For one connection."""

    def __init__(self, root: str, journal: Journal, outbox: Outbox, refusals: Refusals) -> None:
        self._root, self._journal, self._outbox, self._refusals = root, journal, outbox, refusals
        self._unanswered: set[int] = set()
        self._taken: set[int] = set()
        self._refused_units: set[str] = set()
        self._stopped = False
        journal.on_ready = self.pump

    def pump(self) -> None:
        if self._stopped or len(self._unanswered) > _BATCH // 2:
            return
        sent = self._unanswered | self._taken
        for event in self._journal.ready(len(sent) + _BATCH, self._refused_units):
            if event.seq not in sent:
                self._unanswered.add(event.seq)
                answered = partial(self._answered, event.seq, event.unit)
                self._outbox.put(Message(Rank.EVENT, self._topic(event.unit), event.payload, False, answered))

    def stop(self) -> None:
        """Take no more from the journal."""
        self._stopped = True
        self._acknowledge()

    def _topic(self, unit_id: str) -> str:
        return f"{self._root}/{unit_id}/event"

    def _answered(self, seq: int, unit_id: str, refusal: str | None) -> None:
        self._unanswered.discard(seq)
        if refusal is None:
            self._taken.add(seq)
        elif unit_id not in self._refused_units:
            self._refused_units.add(unit_id)
            wait = self._refusals.left(self._topic(unit_id))
            asyncio.get_running_loop().call_later(wait + 0.01, self._try_again, unit_id)
        if len(self._taken) >= _BATCH or not self._unanswered:
            self._acknowledge()
        if len(self._unanswered) in (0, _BATCH // 2):
            self.pump()

    def _acknowledge(self) -> None:
        taken, self._taken = sorted(self._taken), set()
        self._journal.acknowledge(taken)

    def _try_again(self, unit_id: str) -> None:
        self._refused_units.discard(unit_id)
        self.pump()
