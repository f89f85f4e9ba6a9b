"""The whole MQTT side of a site."""

import asyncio
import time
from collections.abc import Iterable

import aiomqtt

from acbridge import __version__
from acbridge.bus.buses import Buses
from acbridge.config.load import Site, client_id
from acbridge.homeassistant.discovery import Discovery
from acbridge.logs import log
from acbridge.monotonic import now
from acbridge.mqtt.client import Client
from acbridge.mqtt.connection import Connection
from acbridge.mqtt.inbox import SUBSCRIPTIONS, Inbox
from acbridge.mqtt.outbox import Outbox
from acbridge.mqtt.publisher import Publisher
from acbridge.mqtt.relay import Relay
from acbridge.store import changes
from acbridge.store.journal import Journal
from acbridge.text import timestamp, to_json
from acbridge.units.unit import Unit, main_id

_FIRST_STATS = 5.0


class Uplink:
    def __init__(self, site: Site, buses: Buses, journal: Journal) -> None:
        config = site.config
        self._buses, self._journal, self._refresh = buses, journal, config.mqtt.refresh
        self._root = root = site.root_topic
        self._birth = f"{config.home_assistant.prefix}/status"
        self._outbox = outbox = Outbox()
        self._publisher = Publisher(root, outbox, config.mqtt.refresh)
        self._discovery = Discovery(config.home_assistant, config.site, root, outbox, journal)
        self._inbox = Inbox(root, buses, outbox, self._publisher)
        self._relay = Relay(root, journal, outbox)
        topics = [f"{root}/{topic}" for topic in (*SUBSCRIPTIONS, "+/availability")]
        topics += [self._birth] if config.home_assistant.discovery else []
        will = aiomqtt.Will(f"{root}/bridge/status", "offline", qos=1, retain=True)
        self._connection = Connection(
            config.mqtt, site.password, client_id(config), topics, self._receive, will
        )
        self.connected = False
        self._leftovers: set[str] = set()
        self._leaving = asyncio.Event()
        self._task = asyncio.create_task(self._connection.run(self._session), name="mqtt")

    def on_document(self, unit: Unit, group: str, news: bool) -> None:
        if self.connected:
            self._publisher.document(unit, group, news)
            if news:
                self._discovery.update(unit)

    def on_status(self, unit: Unit) -> None:
        if self.connected:
            self._discovery.update(unit)
            self._publisher.status(unit)

    def introduce(self, units: Iterable[Unit]) -> None:
        for unit in units if self.connected else ():
            self._discovery.announce(unit)
            self._publisher.everything(unit)

    def withdraw(self, unit_id: str) -> None:
        """For a unit that the buses do not have."""
        if not self.connected:
            self._leftovers.add(unit_id)
            return
        if self._is_submodule(unit_id):
            self._publisher.availability(unit_id, False)  # a sub-module that has not been heard yet
            return
        log.info("clearing the topics of a unit that has left the configuration", unit=unit_id)
        self._discovery.withdraw(unit_id)
        self._publisher.clear(unit_id)
        changes.forget(self._journal, unit_id)

    async def close(self, timeout: float) -> None:
        """Deliver what waits and say offline. If time runs out, the last will says it instead."""
        self._leaving.set()
        if self.connected:
            await asyncio.wait([self._task], timeout=timeout)
        self._task.cancel()
        await asyncio.wait([self._task], timeout=0.05)

    async def _session(self, client: Client) -> None:
        self.connected = True
        try:
            self._outbox.restart(self._fill)
            self._relay.pump()
            async with asyncio.TaskGroup() as group:
                work = (self._outbox.send(client), self._publisher.keep_fresh(), self._report())
                tasks = [group.create_task(coroutine) for coroutine in work]
                await self._leaving.wait()
                for unit in self._buses.units():
                    self._publisher.availability(unit.id, False)
                self._outbox.put_state(f"{self._root}/bridge/status", b"offline", last=True)
                await self._outbox.drained()
                for task in tasks:
                    task.cancel()
        finally:
            self.connected = False

    def _fill(self) -> None:
        self._discovery.announce_bridge()
        self.introduce(self._buses.units())
        self._outbox.put_state(f"{self._root}/bridge/status", b"online")
        while self._leftovers:
            if not self._buses.find(unit_id := self._leftovers.pop()):
                self.withdraw(unit_id)

    async def _report(self) -> None:
        """bridge/stats: at once, when the first polls are done, and then at every refresh."""
        pause = min(self._refresh or _FIRST_STATS, _FIRST_STATS)
        while True:
            stats = {
                "time": timestamp(time.time()),
                "version": __version__,
                "uptime": round(now() - self._buses.started_at),
                "events_waiting": len(self._journal),
                "events_dropped": self._journal.dropped,
                "buses": {id: bus.statistics() for id, bus in self._buses.by_id.items()},
            }
            self._outbox.put_state(f"{self._root}/bridge/stats", to_json(stats))
            await asyncio.sleep(max(pause, 1))
            pause = self._refresh or _FIRST_STATS

    def _receive(self, message: aiomqtt.Message) -> None:
        topic, payload = message.topic.value, bytes(message.payload or b"")
        if topic == self._birth and payload == b"online" and self.connected:
            self._discovery.announce_bridge()
            self.introduce(self._buses.units())
        if not topic.startswith(f"{self._root}/"):
            return
        match topic.removeprefix(f"{self._root}/").split("/"):
            case [unit_id, "availability"]:
                self._saw_availability(unit_id, payload)
            case parts:
                self._inbox.receive(parts, payload, message.retain)

    def _saw_availability(self, unit_id: str, payload: bytes) -> None:
        """The broker's retained topics are the list of the units that earlier runs had."""
        ours = payload in (b"online", b"offline") and unit_id != "bridge" and len(unit_id) < 100
        settled = payload == b"offline" and self._is_submodule(unit_id)
        if ours and not settled and not self._buses.find(unit_id):
            self.withdraw(unit_id)

    def _is_submodule(self, unit_id: str) -> bool:
        parent = self._buses.find(main_id(unit_id))
        return parent is not None and parent[1].profile.spec.submodules
