"""A unit's documents, availability and link, out to their topics."""

import asyncio
from collections import OrderedDict

from acbridge.dialects.vocabulary import GROUPS
from acbridge.monotonic import now
from acbridge.mqtt.outbox import Message, Outbox, Rank
from acbridge.text import timestamp, to_json
from acbridge.units.unit import Unit


def documents_beside(topic: str) -> list[str]:
    """The topics of the documents of the unit that has this topic."""
    unit = topic.rpartition("/")[0]
    return [f"{unit}/{group}" for group in GROUPS]


class Publisher:
    def __init__(self, root: str, outbox: Outbox, refresh: float) -> None:
        self._root, self._outbox, self.refresh = root, outbox, refresh
        self._sent_at: OrderedDict[tuple[Unit, str], float] = OrderedDict()
        self._live: dict[str, bool] = {}

    def document(self, unit: Unit, group: str, news: bool = True) -> None:
        if news or not self.refresh:
            document, rank = unit.documents[group], Rank.ALARM if group == "alarm" else Rank.DOCUMENT
            topic = f"{self._root}/{unit.id}/{group}"
            self._outbox.put(Message(rank, topic, lambda: to_json(document.as_json())))
            if self.refresh and not unit.spec.phone:  # behind a modem, documents go out with each call
                self._sent_at[unit, group] = now()
                self._sent_at.move_to_end((unit, group))

    def status(self, unit: Unit) -> None:
        self.availability(unit.id, unit.online)
        if link := unit.link:
            payload = to_json({"time": timestamp(link.time), "problem": link.problem, "hint": link.hint})
            self._outbox.put(Message(Rank.AVAILABILITY, f"{self._root}/{unit.id}/link", payload))

    def availability(self, unit_id: str, online: bool, rank: Rank = Rank.AVAILABILITY) -> None:
        topic = f"{self._root}/{unit_id}/availability"

        def taken() -> None:
            if unit_id in self._live:
                self._live[unit_id] = True

        if not online:
            self.doubt(unit_id)
            self._outbox.put(Message(rank, topic, b"offline"))
        elif self.is_live(unit_id):
            self._outbox.put(Message(rank, topic, b"online"))
        elif (waiting := self._outbox.waiting(topic)) and waiting.rank is Rank.STATUS:
            # An earlier run's `online` is being taken back, ahead of `bridge/status`. Let that go first.
            waiting.on_answer = lambda _: self.availability(unit_id, True)
        else:
            # It goes behind the documents, so that older ones are never shown as live.
            self._live[unit_id] = False
            self._outbox.put(Message(Rank.DOCUMENT, topic, b"online", on_taken=taken), last=True)

    def is_live(self, unit_id: str) -> bool:
        """Whether the broker has had our `online`, and so our documents, since the unit was offline."""
        return self._live.get(unit_id, False)

    def doubt(self, unit_id: str) -> None:
        """The broker's documents of this unit may be old."""
        self._live.pop(unit_id, None)

    def everything(self, unit: Unit) -> None:
        for group in unit.documents:
            self.document(unit, group)
        self.status(unit)

    async def keep_fresh(self) -> None:
        while self.refresh:
            (unit, group), sent_at = next(iter(self._sent_at.items()), ((None, ""), now()))
            if unit is None or sent_at + self.refresh > now():
                await asyncio.sleep(max(sent_at + self.refresh - now(), 0.01))
                continue
            del self._sent_at[unit, group]
            if group in unit.documents:
                self.document(unit, group)
