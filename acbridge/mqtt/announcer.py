"""Sends discovery, one device at a time, so that little of it is ever in memory."""

import asyncio
from collections.abc import Callable, Iterable, Mapping

from acbridge.bus.bus import Bus
from acbridge.homeassistant.discovery import BRIDGE, MIGRATE, Announcement, as_sliders
from acbridge.mqtt.lasting import Lasting
from acbridge.mqtt.outbox import Rank
from acbridge.mqtt.refusals import TOO_LARGE
from acbridge.units.unit import Unit

_UNLOADING = 2.0
"""Home Assistant does not say when it has unloaded an entity, and until then refuses its id elsewhere."""
_DRAWING = 0.5
_FIRST_POLLS = 4.0
"""A metered site waits so long, since each register's first value changes a part."""


def _awaits_model(bus: Bus, unit: Unit) -> bool:
    """The model is in every part, which would go twice. A listener may never hear it."""
    return unit.online and "info" not in unit.documents and not bus.spec.listen_only


class Announcer:
    """For one connection."""

    def __init__(self, site: Lasting, on_done: Callable[[str], None]) -> None:
        self._discovery, self._buses, self._leftovers = site.discovery, site.buses, site.leftovers
        self._outbox, self._sender, self._ledger = site.outbox, site.sender, site.ledger
        self._on_done, self._metered = on_done, site.publisher.config.metered
        self._due: dict[str, None] = {}
        self._to_redraw: dict[str, set[str]] = {}
        self._wake = asyncio.Event()
        self._delivered: dict[str, int] = {}
        self._retries: dict[str, asyncio.TimerHandle] = {}

    def announce(self, id: str) -> None:
        """Send the parts that have changed, or withdraw a device that is gone."""
        if timer := self._retries.pop(id, None):
            timer.cancel()
        self._due[id] = None
        self._wake.set()

    def redraw(self, id: str, names: Iterable[str]) -> None:
        """Make these settings' boxes spring back to the unit's values."""
        if self._discovery.config.discovery and (found := self._buses.find(id)):
            self._to_redraw.setdefault(id, set()).update(found[1].profile.writes.keys() & names)
            if self._to_redraw[id] and id not in self._retries:
                self.announce(id)

    @property
    def idle(self) -> bool:
        return not self._due

    def start_again(self) -> None:
        """Send every part of what is announced from now on."""
        self._delivered = {}
        self._ledger.clear()

    async def run(self) -> None:
        try:
            while await self._wake.wait():
                if self._metered:
                    await asyncio.sleep(_FIRST_POLLS)
                self._wake.clear()
                while self._due:
                    del self._due[id := next(iter(self._due))]
                    await self._bring_up_to_date(id)
                    self._on_done(id)
        finally:
            for timer in self._retries.values():
                timer.cancel()

    async def _bring_up_to_date(self, id: str) -> None:
        discovery, found, limit = self._discovery, self._buses.find(id), self._sender.largest_packet
        if not discovery.config.discovery or not (found or id == BRIDGE or self._leftovers.may_return(id)):
            if await self._send(id, dict.fromkeys(discovery.topics(id), b"")):
                discovery.forget(id)
        elif id == BRIDGE:
            await self._announce(id, discovery.of_bridge(limit))
        elif found and not _awaits_model(*found) and (announcement := discovery.of_unit(found[1], limit)):
            await self._announce(id, announcement)

    async def _announce(self, id: str, announcement: Announcement) -> None:
        if announcement.migrate:
            if not await self._send(id, dict.fromkeys(announcement.migrate, MIGRATE)):
                return
            await asyncio.sleep(_UNLOADING)
        # Once: a broker that refuses the old prefix must not keep discovery from the new one.
        for topic in announcement.unused:
            await self._outbox.deliver(Rank.DISCOVERY, topic, b"")
            self._delivered.pop(topic, None)
        # A topic is on record before it is used, so that a later run can clear it.
        self._discovery.remember(id, announcement.record)
        if sliders := as_sliders(announcement.messages, self._to_redraw.pop(id, ())):
            await self._send(id, sliders)
            await asyncio.sleep(_DRAWING)
        await self._send(id, announcement.messages)

    async def _send(self, id: str, messages: Mapping[str, bytes]) -> bool:
        news = [
            (topic, data)
            for topic, data in messages.items()
            if self._delivered.get(topic) != hash(data) and not self._ledger.has(topic, data)
        ]
        delivered = self._delivered  # what is on its way at `start_again` must not count afterwards
        # One goes alone first: where discovery is denied, the others would be refused for nothing.
        # It is the smallest, so that one that is too large does not pass for a denial.
        first = sorted(news, key=lambda each: len(each[1]))[:1]
        for batch in first, [each for each in news if each not in first]:
            answers = await asyncio.gather(*(self._outbox.deliver(Rank.DISCOVERY, *each) for each in batch))
            refused = []
            for (topic, data), refusal in zip(batch, answers, strict=True):
                if refusal is None:
                    delivered[topic] = hash(data)
                else:
                    refused.append((topic, refusal))
            if refused:
                self._retry(id, min(self._sender.refusals.left(topic) for topic, _ in refused))
                if any(refusal != TOO_LARGE for _, refusal in refused):
                    return False
        return id not in self._retries

    def _retry(self, id: str, wait: float) -> None:
        if id not in self._retries:
            self._retries[id] = asyncio.get_running_loop().call_later(wait + 0.01, self.announce, id)
