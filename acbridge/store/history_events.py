"""Brings every event from the journal to the history, across a kill too.

The broker may take an event before the history has written it. It then stays in the state database as a
fact, from which the next start takes it. It is not sent again.
"""

import contextlib

from acbridge.store.history import MOST_UNWRITTEN, History
from acbridge.store.journal import Journal
from acbridge.store.values import Event, to_event

_KIND = "sent/"
_OFFERED_AGAIN = 500
"""Of the waiting events, at a start. A long backlog was written while it grew."""


class EventsForHistory:
    def __init__(self, journal: Journal, history: History) -> None:
        self._journal, self._history = journal, history
        self._held: dict[str, str] = {}
        """Each fact's key, and its event's id."""
        journal.on_added, journal.on_removed = history.add_event, self._hold
        history.on_events_settled = self._release
        events = journal.newest(_OFFERED_AGAIN)
        for key, payload in journal.recall_all(_KIND).items():
            unit, _, self._held[key] = key.removeprefix(_KIND).partition("/")
            with contextlib.suppress(ValueError):  # spoilt in the state database
                events.append(to_event(self._held[key].encode(), None, unit.encode(), payload.encode()))
        for event in sorted(events, key=lambda event: event.seq):
            history.add_event(event)
        self._release()

    def _hold(self, event: Event) -> None:
        if self._history.will_write(event.id) and len(self._held) < MOST_UNWRITTEN:
            self._held[key := f"{_KIND}{event.unit}/{event.id}"] = event.id
            self._journal.remember(key, event.payload.decode())

    def _release(self) -> None:
        for key in [key for key, id in self._held.items() if not self._history.will_write(id)]:
            del self._held[key]
            self._journal.remember(key, None)
