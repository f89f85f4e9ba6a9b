"""A *session* is what a site says and hears on one connection to the broker."""

import asyncio
import time
from collections.abc import Iterable

from acbridge import __version__, logs
from acbridge.homeassistant.discovery import BRIDGE
from acbridge.monotonic import now
from acbridge.mqtt.announcer import Announcer
from acbridge.mqtt.client import Client
from acbridge.mqtt.inbox import SUBSCRIPTIONS
from acbridge.mqtt.lasting import Lasting
from acbridge.mqtt.outbox import Message, Rank
from acbridge.mqtt.publisher import documents_beside
from acbridge.mqtt.relay import Relay
from acbridge.mqtt.subscriptions import Subscriptions
from acbridge.text import timestamp, to_json
from acbridge.units.unit import Unit

_FIRST_STATS = 5.0
_MARK_WITHIN = 10.0
"""A mobile link is slow to answer, and without the mark everything is sent again."""
_USUAL_BIRTH = "homeassistant/status"


class Session:
    def __init__(self, client: Client, site: Lasting) -> None:
        self._client, self._site = client, site
        self._status = f"{site.root}/bridge/status"
        self._metered = site.publisher.config.metered
        self._subscriptions = Subscriptions(
            client, self._receive, site.hang_ups, rationed=True, metered=self._metered
        )
        self._relay = Relay(site.root, site.journal, site.outbox, site.sender.refusals)
        self._announcer = Announcer(site, self._announced)
        site.inbox.on_dial_failed = self._announcer.redraw
        self._stale: set[str] = set()
        self._echoes_due = 0
        self._mark = b""
        self._woken = asyncio.Event()
        self._leaving = False
        self.live = False
        """From the first publish until it says goodbye."""

    async def run(self) -> None:
        site = self._site
        site.sender.begin(self._client)
        try:
            # What the broker retains comes with its answers, and tells what an earlier run has left.
            self._subscribe()
            answered = self._subscriptions.answered
            await (answered(_MARK_WITHIN) if self._metered else answered())
            self._greet()
            async with asyncio.TaskGroup() as group:
                sending = group.create_task(site.sender.run(self._client))
                announcing = group.create_task(self._announcer.run())
                while not self._leaving:
                    timers = [
                        group.create_task(each) for each in (site.publisher.keep_fresh(), self._report())
                    ]
                    await self._woken.wait()
                    self._woken.clear()
                    for timer in timers:
                        timer.cancel()
                announcing.cancel()
                await self._say_goodbye()
                sending.cancel()
        finally:
            self.live = False
            self._subscriptions.close()
            self._relay.stop()
            site.sender.end(self._client)

    def leave(self) -> None:
        self._leaving = True
        self._woken.set()

    def settings_changed(self) -> None:
        self._subscribe()
        self._woken.set()
        if self.live:
            self._introduce_all()

    def on_document(self, unit: Unit, group: str, news: bool) -> None:
        self._site.publisher.document(unit, group, news)
        if news and self._site.discovery.outdated(unit):
            self._announcer.announce(unit.id)

    def on_status(self, unit: Unit) -> None:
        self._site.leftovers.note({unit.id})
        self._site.publisher.status(unit)
        if self._site.discovery.outdated(unit):
            self._announcer.announce(unit.id)

    def introduce(self, units: Iterable[Unit]) -> None:
        units = list(units)
        self._site.leftovers.note({unit.id for unit in units})
        for unit in units:
            self._site.publisher.everything(unit)
            self._announcer.announce(unit.id)

    def withdraw(self, unit_id: str) -> None:
        if self._site.leftovers.may_return(unit_id):
            self._site.publisher.availability(unit_id, False)
        else:
            self._site.publisher.doubt(unit_id)
            self._site.leftovers.begin_clearing(unit_id, then=self._announcer.announce)

    @property
    def _births(self) -> set[str]:
        # Home Assistant's birth topic does not follow its discovery prefix.
        config = self._site.discovery.config
        return {f"{config.prefix}/status", _USUAL_BIRTH} if config.discovery else set()

    def _subscribe(self) -> None:
        root = self._site.root
        watched = f"{root}/+/availability", self._status, *self._births, *self._site.leftovers.watched
        if self._metered and not self.live:
            watched = self._site.ledger.topic, *watched
        self._subscriptions.want(
            dict.fromkeys(watched, False) | {f"{root}/{each}": True for each in SUBSCRIPTIONS}
        )

    def _greet(self) -> None:
        site, self.live = self._site, True
        site.ledger.in_use = self._metered and self._client.terms.retain
        site.ledger.resume(self._mark)
        self._subscribe()  # no longer to the mark, or each would come back
        # An earlier run that was killed has left `online`. With ours, its documents would pass for live.
        for unit_id in sorted(self._stale):
            site.publisher.availability(unit_id, False, Rank.STATUS)
        self._say_online()
        self._relay.pump()
        self._introduce_all()
        site.outbox.requeue_results(behind=documents_beside)
        self._withdraw_gone()

    def _withdraw_gone(self) -> None:
        for unit_id in self._site.leftovers.gone():
            self.withdraw(unit_id)

    def _introduce_all(self) -> None:
        self._announcer.announce(BRIDGE)
        self.introduce(self._site.buses.units())

    def _say_online(self) -> None:
        def online() -> bytes:
            self._echoes_due += 1
            return b"online"

        self._site.outbox.put(Message(Rank.STATUS, self._status, online))

    async def _say_goodbye(self) -> None:
        site, self.live = self._site, False
        self._relay.stop()
        for unit in site.buses.units():
            site.publisher.availability(unit.id, False)
        await site.sender.drained(Rank.DOCUMENT)
        site.outbox.put(Message(Rank.STATUS, self._status, b"offline"))
        await site.sender.drained(Rank.STATUS)

    def _announced(self, id: str) -> None:
        self._site.leftovers.finish_clearing(id)
        if self._announcer.idle:
            self._site.leftovers.clear_old_root()
        # With nothing retained, Home Assistant knows only what is said after it has subscribed.
        if not self._client.terms.retain and self.live:
            self._say_online()
            if found := self._site.buses.find(id):
                self._site.publisher.everything(found[1])

    async def _report(self) -> None:
        """bridge/stats: at once unless metered, when the first polls are done, and then at every refresh."""
        site, refresh = self._site, self._site.publisher.refresh
        pause = min(refresh or _FIRST_STATS, _FIRST_STATS)
        if self._metered:
            await asyncio.sleep(pause)
            pause = refresh or _FIRST_STATS
        while True:
            stats = {
                "time": timestamp(time.time()),
                "version": __version__,
                "uptime": round(now() - site.buses.started_at),
                "events_waiting": len(site.journal),
                "events_dropped": site.journal.dropped,
                "log_lines_dropped": logs.dropped(),
                "buses": {id: bus.statistics() for id, bus in site.buses.by_id.items()},
            }
            site.outbox.put(Message(Rank.DOCUMENT, f"{site.root}/bridge/stats", to_json(stats)))
            await asyncio.sleep(max(pause, 1))
            pause = refresh or _FIRST_STATS
            if not self._client.terms.retain:
                self._say_online()
                for unit in site.buses.units():
                    site.publisher.status(unit)

    def _receive(self, topic: str, payload: bytes, retained: bool) -> None:
        if topic == self._status:
            self._saw_status(payload, retained)
        elif topic == self._site.ledger.topic:
            self._mark = payload
        elif topic == self._site.leftovers.broker_bridge:
            if self._site.leftovers.saw_broker_bridge(payload) and self.live:
                self._withdraw_gone()
        elif topic in self._site.leftovers.former_sites:
            self._site.leftovers.saw_former_site(topic, payload)
        elif topic in self._births:
            if payload == b"online" and self.live and not (retained and self._metered):
                self._announcer.start_again()
                self._introduce_all()
        else:
            match topic.removeprefix(f"{self._site.root}/").split("/"):
                case [unit_id, "availability"]:
                    if payload in (b"online", b"offline") and unit_id != BRIDGE and len(unit_id) < 100:
                        self._saw_availability(unit_id, payload == b"online", retained)
                case levels:
                    self._site.inbox.receive(levels, payload, retained)

    def _saw_status(self, payload: bytes, retained: bool) -> None:
        if not self.live:
            return
        if payload != b"online":
            self._say_online()  # the will of an earlier connection, come late
        elif not retained and self._echoes_due:
            self._echoes_due -= 1
        elif not retained:
            self._site.leftovers.saw_stranger(self._status, retained)

    def _saw_availability(self, unit_id: str, online: bool, retained: bool) -> None:
        site = self._site
        found = site.buses.find(unit_id)
        if not (found or site.leftovers.adopt(unit_id) or site.leftovers.may_return(unit_id)):
            site.leftovers.saw_stranger(f"{site.root}/{unit_id}/availability", retained)
        elif retained:
            site.discovery.seen_before.add(unit_id)
            if not self.live and online and not site.publisher.is_live(unit_id):
                self._stale.add(unit_id)
            elif self.live and not found:
                self.withdraw(unit_id)
        elif not online and site.publisher.is_live(unit_id) and self.live:
            site.publisher.availability(unit_id, True)  # another client's word would stand for good
