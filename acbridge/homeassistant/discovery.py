"""Announces the bridge and its units to Home Assistant, a device each, and withdraws them."""

import json
import re
import zlib
from collections.abc import Callable
from typing import Any, Protocol

from acbridge import __version__
from acbridge.config.mqtt import HomeAssistantConfig
from acbridge.dialects import thermostat
from acbridge.homeassistant.entities import Entities, Entity, bridge_entities, key_of
from acbridge.store.journal import Journal
from acbridge.text import printable, to_json
from acbridge.units.unit import Unit


def readable(id: str) -> str:
    """An id in ASCII: other characters become their code points."""
    return "".join(c if c.isascii() else f"{ord(c):x}" for c in id).lower().replace("-", "_")


def _distinct(id: str) -> str:
    """Also tells apart ids that differ only in case, or in _ and -."""
    return id if re.fullmatch("[a-z0-9]+", id) else f"{readable(id)}-{zlib.crc32(id.encode()):08x}"


class Retaining(Protocol):
    def put_state(self, topic: str, payload: bytes | Callable[[], bytes]) -> None: ...


class Discovery:
    def __init__(
        self, config: HomeAssistantConfig, site: str, root: str, outbox: Retaining, journal: Journal
    ) -> None:
        self._config, self._site, self._root = config, site, root
        self._outbox, self._journal = outbox, journal
        self._bridge = f"acbridge_{_distinct(site)}"
        self._shapes: dict[str, int] = {}
        self._unseen: dict[str, tuple[tuple[str, str], ...]] = {}

    def announce_bridge(self) -> None:
        topic = self._topic(self._bridge)
        if not self._config.discovery:
            self._withdraw_stored("bridge")
            return
        device = {"name": f"acbridge {self._site}", "model": "acbridge", "sw_version": __version__}
        entities = bridge_entities(self._config.language)
        self._store("bridge", topic, {key: entity["platform"] for key, entity in entities.items()})
        self._outbox.put_state(topic, to_json(self._document("bridge", self._bridge, device, entities)))

    def announce(self, unit: Unit) -> None:
        if not self._config.discovery:
            self._withdraw_stored(unit.id)
        elif unit.online or not self._stored(unit.id)["entities"].keys() - {"link", "result"}:
            # An offline unit keeps what it had: only its answers say what it can do.
            self._outbox.put_state(self._topic(self._device_id(unit.id)), lambda: self._describe(unit))

    def update(self, unit: Unit) -> None:
        """Announce again if a point has its first value, or the model or a range has changed."""
        if not self._config.discovery or not unit.online:
            return
        values = unit.readings.values
        if self._shapes.get(unit.id) != self._shape(unit) or any(
            values[group][name] is not None for group, name in self._unseen[unit.id]
        ):
            self.announce(unit)

    def withdraw(self, unit_id: str) -> None:
        self._shapes.pop(unit_id, None)
        self._withdraw_stored(unit_id)
        if self._config.discovery:
            self._outbox.put_state(self._topic(self._device_id(unit_id)), b"")

    def _device_id(self, unit_id: str) -> str:
        return f"{self._bridge}_{_distinct(unit_id)}"

    def _topic(self, device_id: str) -> str:
        return f"{self._config.prefix}/device/{device_id}/config"

    @staticmethod
    def _shape(unit: Unit) -> int:
        values = unit.readings.values
        varies = unit.profile.line is not None or unit.spec.permissions.limits
        heating = bool(varies) and thermostat.set_mode(values) == "heat"
        return hash((id(unit), *values["info"].values(), heating))

    def _describe(self, unit: Unit) -> bytes:
        before: dict[str, str] = self._stored(unit.id)["entities"]
        source = Entities(unit, before, self._config.language)
        entities = dict(source.all() if unit.online else source.diagnostics())
        platforms = {key: entity["platform"] for key, entity in entities.items()}
        # Home Assistant drops an entity when it is listed with its platform alone.
        dropped = {key: kind for key, kind in before.items() if platforms.get(key) != kind and unit.online}
        if unit.online:
            self._shapes[unit.id] = self._shape(unit)
            self._unseen[unit.id] = tuple(
                (group, name)
                for group, name in unit.profile.fields
                if group != "info" and key_of(group, name) not in entities
            )
        else:
            platforms = before | platforms
        device_id = self._device_id(unit.id)
        self._store(unit.id, self._topic(device_id), platforms)
        if dropped:
            self.announce(unit)

        info = unit.readings.reported["info"]
        texts = {
            "name": unit.spec.name or unit.id,
            "manufacturer": info["manufacturer"],
            "model": info["model"] or unit.profile.spec.title,
            "sw_version": info["firmware"],
        }
        device = {key: printable(str(text)) for key, text in texts.items() if text} | {
            "via_device": self._bridge
        }
        bridge_is_up = {"topic": f"{self._root}/bridge/status"}
        # The link's problem is wanted exactly when the unit is offline.
        entities["link"]["availability"] = [bridge_is_up]
        document = self._document(unit.id, device_id, device, entities)
        for key, kind in dropped.items():
            document["components"][f"{key}_{kind}"] = {"platform": kind}
        document["availability"] = [bridge_is_up, {"topic": f"{self._root}/{unit.id}/availability"}]
        return to_json(document | {"availability_mode": "all"})

    def _document(
        self, id: str, device_id: str, device: dict[str, str], entities: dict[str, Entity]
    ) -> dict[str, Any]:
        components = {}
        for key, entity in entities.items():
            parts = (self._site, id) if key == "climate" else (self._site, id, key)
            object_id = re.sub("_+", "_", readable("_".join(parts))).strip("_")
            components[f"{key}_{entity['platform']}"] = entity | {
                "~": f"{self._root}/{id}",
                "unique_id": f"{device_id}_{key}",
                # Home Assistant renamed this option in 2025.10; each version ignores the other's.
                "object_id": object_id,
                "default_entity_id": f"{entity['platform']}.{object_id}",
                "qos": 1,
            }
        return {
            "device": {"identifiers": [device_id], **device},
            "origin": {"name": "acbridge", "sw_version": __version__},
            "components": components,
        }

    def _stored(self, id: str) -> dict[str, Any]:
        return json.loads(self._journal.recall(f"discovery/{id}") or '{"topic": null, "entities": {}}')  # type: ignore[no-any-return]

    def _store(self, id: str, topic: str, platforms: dict[str, str]) -> None:
        if (old := self._stored(id)["topic"]) not in (None, topic):
            self._outbox.put_state(old, b"")
        self._journal.remember(f"discovery/{id}", to_json({"topic": topic, "entities": platforms}).decode())

    def _withdraw_stored(self, id: str) -> None:
        if topic := self._stored(id)["topic"]:
            self._outbox.put_state(topic, b"")
            self._journal.remember(f"discovery/{id}", None)
