"""A unit's documents, availability and link, out to their topics."""

import asyncio
from collections import OrderedDict

from acbridge.dialects.vocabulary import GROUPS
from acbridge.monotonic import now
from acbridge.mqtt.outbox import Outbox
from acbridge.text import timestamp, to_json
from acbridge.units.unit import Unit


class Publisher:
    def __init__(self, root: str, outbox: Outbox, refresh: float) -> None:
        self._root, self._outbox, self._refresh = root, outbox, refresh
        self._sent_at: OrderedDict[tuple[Unit, str], float] = OrderedDict()

    def document(self, unit: Unit, group: str, news: bool = True) -> None:
        if news or not self._refresh:
            document = unit.documents[group]
            self._outbox.put_state(f"{self._root}/{unit.id}/{group}", lambda: to_json(document.as_json()))
            if self._refresh:
                self._sent_at[unit, group] = now()
                self._sent_at.move_to_end((unit, group))

    def status(self, unit: Unit) -> None:
        if link := unit.link:
            payload = to_json({"time": timestamp(link.time), "problem": link.problem, "hint": link.hint})
            self._outbox.put_state(f"{self._root}/{unit.id}/link", payload)
        self.availability(unit.id, unit.online)

    def availability(self, unit_id: str, online: bool) -> None:
        # Online goes behind the documents, so that an earlier run's are never shown as live.
        self._outbox.put_state(
            f"{self._root}/{unit_id}/availability", b"online" if online else b"offline", last=online
        )

    def everything(self, unit: Unit) -> None:
        for group in unit.documents:
            self.document(unit, group)
        self.status(unit)

    def clear(self, unit_id: str) -> None:
        # Availability goes last: it is what tells a later run that there is something to clear.
        for topic in (*GROUPS, "link", "availability"):
            self._outbox.put_state(f"{self._root}/{unit_id}/{topic}", b"", last=True)

    async def keep_fresh(self) -> None:
        while self._refresh:
            (unit, group), sent_at = next(iter(self._sent_at.items()), ((None, ""), now()))
            if unit is None or sent_at + self._refresh > now():
                await asyncio.sleep(max(sent_at + self._refresh - now(), 0.01))
                continue
            del self._sent_at[unit, group]
            if group in unit.documents:
                self.document(unit, group)
