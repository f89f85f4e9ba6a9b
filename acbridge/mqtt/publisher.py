"""A unit's documents, availability and link, out to their topics."""

import asyncio
from collections import OrderedDict
from dataclasses import dataclass

from acbridge.config.mqtt import MqttConfig
from acbridge.dialects.vocabulary import GROUPS
from acbridge.monotonic import now
from acbridge.mqtt.deadband import moved
from acbridge.mqtt.ledger import Ledger
from acbridge.mqtt.outbox import Message, Outbox, Rank
from acbridge.text import timestamp, to_json
from acbridge.units.readings import Points
from acbridge.units.unit import Document, Unit


def documents_beside(topic: str) -> list[str]:
    """The topics of the documents of the unit that has this topic."""
    unit = topic.rpartition("/")[0]
    return [f"{unit}/{group}" for group in GROUPS]


@dataclass(slots=True)
class _Sent:
    at: float
    document: Document
    seen: Points
    """The latest points, which the deadband may have held back."""

    def payload(self) -> bytes:
        return to_json(self.document.as_json())


class Publisher:
    def __init__(self, root: str, outbox: Outbox, ledger: Ledger, config: MqttConfig) -> None:
        self._root, self._outbox, self._ledger, self.config = root, outbox, ledger, config
        self._sent: OrderedDict[tuple[Unit, str], _Sent] = OrderedDict()
        self._live: dict[str, bool] = {}

    @property
    def refresh(self) -> float:
        return self.config.refresh

    def document(self, unit: Unit, group: str, news: bool) -> None:
        sent = self._sent.get((unit, group))
        if news and sent and self.config.deadband and unit.id in self._live:
            # News in which nothing has changed was asked for, by a get or for a result.
            asked, sent.seen = unit.documents[group].points == sent.seen, unit.documents[group].points
            news = asked or self._moved(unit, group, sent)
        if news or not self.refresh:
            self._send(unit, group)

    def status(self, unit: Unit) -> None:
        """The link goes first, so that whoever sees `offline` has its reason."""
        if link := unit.link:
            payload = to_json({"time": timestamp(link.time), "problem": link.problem, "hint": link.hint})
            topic = f"{self._root}/{unit.id}/link"
            if self._outbox.waiting(topic) or not self._ledger.has(topic, payload):
                self._outbox.put(Message(Rank.AVAILABILITY, topic, payload))
        self.availability(unit.id, unit.online)

    def availability(self, unit_id: str, online: bool, rank: Rank = Rank.AVAILABILITY) -> None:
        topic = f"{self._root}/{unit_id}/availability"

        def taken() -> None:
            if unit_id in self._live:
                self._live[unit_id] = True

        def unless_offline_again(_: str | None) -> None:
            if unit_id in self._live:
                self.availability(unit_id, True)

        if not online:
            self.doubt(unit_id)
            self._outbox.put(Message(rank, topic, b"offline"))
        elif self.is_live(unit_id):
            self._outbox.put(Message(rank, topic, b"online"))
        elif (waiting := self._outbox.waiting(topic)) and waiting.rank is Rank.STATUS:
            # An earlier run's `online` is being taken back, ahead of `bridge/status`. Let that go first.
            self._live[unit_id], waiting.on_answer = False, unless_offline_again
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
        """All that the broker is not known to have."""
        in_doubt = not self.is_live(unit.id) or self._outbox.has_result(f"{self._root}/{unit.id}/result")
        for group, document in unit.documents.items():
            sent = None if in_doubt else self._sent.get((unit, group))
            topic = f"{self._root}/{unit.id}/{group}"
            if sent and self._ledger.has(topic, sent.payload()) and not self._moved(unit, group, sent):
                sent.seen = document.points
            else:
                self._send(unit, group)
        self.status(unit)

    async def keep_fresh(self) -> None:
        while self.refresh:
            oldest = next(iter(self._sent.values()), None)
            if (wait := (oldest.at - now() if oldest else 0) + self.refresh) > 0:
                await asyncio.sleep(max(wait, 0.01))
                continue
            (unit, group), _ = self._sent.popitem(last=False)
            if group in unit.documents:
                self._send(unit, group)
        self._sent.clear()

    def _moved(self, unit: Unit, group: str, sent: _Sent) -> bool:
        points = unit.profile.points.get(group, {})
        return moved(self.config.deadband, points, sent.document.points, unit.documents[group].points)

    def _send(self, unit: Unit, group: str) -> None:
        document, rank = unit.documents[group], Rank.ALARM if group == "alarm" else Rank.DOCUMENT
        sent = _Sent(now(), Document(document.time, document.points), document.points)
        self._outbox.put(Message(rank, f"{self._root}/{unit.id}/{group}", sent.payload))
        if self.refresh and not unit.spec.phone:  # behind a modem, documents go out with each call
            self._sent[unit, group] = sent
            self._sent.move_to_end((unit, group))
