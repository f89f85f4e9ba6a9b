"""Finds and clears what the broker retains of a site that is no longer used."""

import asyncio
import contextlib
from dataclasses import dataclass, field

from acbridge.config.model import Config
from acbridge.homeassistant.discovery import MIGRATE, first_topic
from acbridge.homeassistant.record import part_topic
from acbridge.monotonic import now
from acbridge.mqtt.client import Client
from acbridge.mqtt.subscriptions import Subscriptions
from acbridge.text import to_json

_QUIET = 1.0
_SLOWEST_LINK = 1000
"""Bytes a second. The longer the last message, the longer the next may be in coming."""
_PARTS_UNSEEN = 40


@dataclass
class Sweep:
    config: Config
    site: str
    in_use: bool = False
    unreadable: bool = False
    cleared: set[str] = field(default_factory=set)
    refused: set[str] = field(default_factory=set)
    unseen: set[str] = field(default_factory=set)
    """Devices whose discovery this user could not read. Their topics are cleared all the same."""

    @property
    def root(self) -> str:
        return f"{self.config.mqtt.base_topic}/{self.site}"

    async def run(self, client: Client) -> None:
        # Again until nothing is left: a broker may cut a long list short, and MQTT 3.1.1 reports no refusal.
        while found := await self._retained(client):
            if self.in_use:
                return
            if not (topics := found - self.cleared - self.refused):
                self.refused |= found
                self.cleared -= found
                return
            begun = any(topic.startswith(f"{self.root}/") for topic in self.cleared)
            blind = set() if begun else self._unseen_discovery(found)
            # The status goes last: while it is there, the daemon's log points here.
            for topic in sorted(
                topics | blind, key=lambda topic: (topic.startswith(self.root), "/bridge/" in topic)
            ):
                refusal = await client.deliver(topic, b"")
                if topic in topics:
                    (self.refused if refusal else self.cleared).add(topic)

    async def _retained(self, client: Client) -> set[str]:
        found: set[str] = set()
        # Every part of a device names the site's topics. One site's id may begin with another's.
        mark = to_json(f"{self.root}/")[:-1]
        devices = first_topic(self.config.home_assistant.prefix, self.site, "bridge").removesuffix("/config")
        quiet_at = 0.0

        def receive(topic: str, payload: bytes, retained: bool) -> None:
            nonlocal quiet_at
            self.in_use |= topic == f"{self.root}/bridge/status" and payload == b"online"
            if retained and payload:
                quiet_at = now() + _QUIET + min(len(payload) / _SLOWEST_LINK, 3)
                halfway = payload == MIGRATE and topic.startswith(f"{devices}_")
                if topic.startswith(f"{self.root}/") or (
                    topic.startswith(devices) and (mark in payload or halfway)
                ):
                    found.add(topic)

        with contextlib.closing(Subscriptions(client, receive)) as subscriptions:
            discovery = f"{self.config.home_assistant.prefix}/device/+/config"
            subscriptions.want({f"{self.root}/#": False, discovery: False})
            await subscriptions.answered()
            quiet_at = max(quiet_at, now() + _QUIET)
            while now() < quiet_at:
                await asyncio.sleep(0.05)
            self.unreadable = subscriptions.refused(f"{self.root}/#")
            subscriptions.want({})
        return found

    def _unseen_discovery(self, found: set[str]) -> set[str]:
        home = self.config.home_assistant
        ends = ("/availability", "/bridge/status")
        ids = {
            topic.split("/")[-2] for topic in found if topic.startswith(self.root) and topic.endswith(ends)
        }
        firsts = {id: first_topic(home.prefix, self.site, id) for id in ids if home.discovery}
        self.unseen = {id for id, topic in firsts.items() if topic not in found}
        return {part_topic(firsts[id], part) for id in self.unseen for part in range(_PARTS_UNSEEN)}
