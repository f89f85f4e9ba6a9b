"""What Home Assistant is told of the bridge and its units, a device each. mqtt/announcer.py sends it."""

import json
import re
import zlib
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from acbridge import __version__
from acbridge.config.mqtt import HomeAssistantConfig
from acbridge.dialects import thermostat
from acbridge.homeassistant import summaries
from acbridge.homeassistant.entities import Entities, key_of
from acbridge.homeassistant.parts import PART_SIZE, arrange, overfull
from acbridge.homeassistant.record import Record, part_topic
from acbridge.homeassistant.summaries import Entity
from acbridge.store.journal import Journal
from acbridge.text import printable, to_json
from acbridge.units.unit import Unit

BRIDGE = "bridge"
MIGRATE = b'{"migrate_discovery":true}'
"""Home Assistant unloads the topic's entities, and keeps their ids, settings and history."""
_PACKET_HEADER = 24


def readable(id: str) -> str:
    """An id in ASCII: other characters become their code points."""
    return "".join(c if c.isascii() else f"{ord(c):x}" for c in id).lower().replace("-", "_")


def _distinct(id: str) -> str:
    """Also tells apart ids that differ only in case, or in _ and -."""
    return id if re.fullmatch("[a-z0-9]+", id) else f"{readable(id)}-{zlib.crc32(id.encode()):08x}"


def _bridge_id(site: str) -> str:
    return f"acbridge_{_distinct(site)}"


def _device_id(site: str, id: str) -> str:
    return _bridge_id(site) if id == BRIDGE else f"{_bridge_id(site)}_{_distinct(id)}"


def first_topic(prefix: str, site: str, id: str) -> str:
    return f"{prefix}/device/{_device_id(site, id)}/config"


def as_sliders(messages: Mapping[str, bytes], names: Iterable[str]) -> dict[str, bytes]:
    """The parts that have these settings' boxes, with sliders in their place.

    A box keeps what was typed until its state changes or it is drawn anew. A moment as a slider draws it
    anew, and no state is falsified.
    """
    changed = {}
    boxes = {f"{key_of('settings', name)}_number" for name in names}
    for topic, data in messages.items() if boxes else ():
        part = json.loads(data)
        for key in boxes & part["components"].keys():
            if "mode" in part["components"][key]:
                part["components"][key]["mode"] = "slider"
                changed[topic] = to_json(part)
    return changed


class Announcement(NamedTuple):
    migrate: list[str]
    """Topics that must get MIGRATE first, because components move between them."""
    unused: list[str]
    """Topics to clear."""
    messages: dict[str, bytes]
    record: Record


class Discovery:
    def __init__(self, config: HomeAssistantConfig, site: str, root: str, journal: Journal) -> None:
        self.config, self._site, self._root, self._journal = config, site, root, journal
        self._shapes: dict[str, int] = {}
        self._unseen: dict[str, tuple[tuple[str, str], ...]] = {}
        self.seen_before: set[str] = set()
        """Devices of which the broker has an earlier run's topics, whatever the state database says."""

    def outdated(self, unit: Unit) -> bool:
        """Whether a point has its first value, or the model, a range or the offered modes have changed."""
        if not self.config.discovery or not unit.online:
            return False
        values = unit.readings.values
        return self._shapes.get(unit.id) != self._shape(unit) or any(
            values[group][name] is not None for group, name in self._unseen[unit.id]
        )

    def of_bridge(self, largest_packet: int | None) -> Announcement:
        device = {"name": f"acbridge {self._site}", "model": "acbridge", "sw_version": __version__}
        entities = summaries.of_bridge(self.config.language)
        return self._announcement(BRIDGE, self._stored(BRIDGE), device, entities, largest_packet)

    def of_unit(self, unit: Unit, largest_packet: int | None) -> Announcement | None:
        """An offline unit keeps what it had: only its answers say what it can do."""
        before = self._stored(unit.id)
        source = Entities(unit, before.platforms, self.config.language)
        device = self._device(unit)
        if unit.online:
            entities = dict(source.all())
            self._shapes[unit.id] = self._shape(unit)
            self._unseen[unit.id] = tuple(
                (group, name)
                for group, name in unit.profile.fields
                if group != "info" and key_of(group, name) not in entities
            )
        else:
            entities = dict(source.diagnostics())
            if before.entities:
                device, entities = (
                    device | before.device | {"name": device["name"]},
                    before.entities | entities,
                )
            elif before.platforms.keys() - entities.keys() or unit.id in self.seen_before:
                return None  # the broker may have more of it than we know
        for key in entities.keys() & summaries.OF_THE_LINK:
            entities[key]["availability"] = [{"topic": f"{self._root}/bridge/status"}]
        return self._announcement(unit.id, before, device, entities, largest_packet)

    def topics(self, id: str) -> list[str]:
        """Those that this gateway has announced the device on."""
        return self._stored(id).topics

    def remember(self, id: str, record: Record) -> None:
        self._journal.remember(f"discovery/{id}", record.text())

    def forget(self, id: str) -> None:
        self._shapes.pop(id, None)
        self.seen_before.discard(id)
        self._journal.remember(f"discovery/{id}", None)

    def _stored(self, id: str) -> Record:
        return Record.read(self._journal.recall(f"discovery/{id}"))

    @staticmethod
    def _shape(unit: Unit) -> int:
        values = unit.readings.values
        varies = unit.profile.line is not None or unit.spec.permissions.limits
        heating = bool(varies) and thermostat.set_mode(values) == "heat"
        modes = thermostat.offered_modes(unit.profile, values) if "power" in unit.profile.writes else []
        return hash((id(unit), *values["info"].values(), heating, *modes))

    def _device(self, unit: Unit) -> dict[str, str]:
        info = unit.readings.reported["info"]
        texts = {
            "name": unit.spec.name or unit.id,
            "manufacturer": info["manufacturer"],
            "model": info["model"] or unit.profile.spec.title,
            "sw_version": info["firmware"],
        }
        device = {key: printable(str(text)) for key, text in texts.items() if text}
        return device | {"via_device": _bridge_id(self._site)}

    def _announcement(
        self, id: str, before: Record, device: dict[str, str], entities: dict[str, Entity], limit: int | None
    ) -> Announcement:
        topic, shared = first_topic(self.config.prefix, self._site, id), self._shared(id, device)
        components = {
            f"{key}_{each['platform']}": self._component(id, key, each) for key, each in entities.items()
        }
        known = before.dropped | {f"{key}_{platform}": platform for key, platform in before.platforms.items()}
        dropped = {name: platform for name, platform in known.items() if name not in components}
        # Home Assistant drops an entity when it is listed with its platform alone.
        components |= {name: {"platform": platform} for name, platform in dropped.items()}

        sizes = {name: len(to_json({name: component})) for name, component in components.items()}
        overhead = _PACKET_HEADER + len(topic.encode()) + len(to_json(shared | {"components": {}}))
        room = min(PART_SIZE, limit or PART_SIZE) - overhead
        parts = arrange(sizes, before.parts, room)
        if moved := bool(limit and overfull(sizes, parts, limit - overhead)):
            parts = arrange(sizes, {}, room)
        count = max(parts.values()) + 1
        if not moved:
            count = max(count, before.count)
        topics = [part_topic(topic, part) for part in range(count)]

        messages = {}
        for part, name in enumerate(topics):
            its_own = {key: component for key, component in components.items() if parts[key] == part}
            messages[name] = to_json(shared | {"components": its_own})
        if before.topic:
            moved |= count > 1 and not before.parts
            migrate = before.topics if moved and before.topic == topic else []
        else:
            migrate = topics if count > 1 and id in self.seen_before else []
        platforms = {key: entity["platform"] for key, entity in entities.items()}
        record = Record(topic, platforms, count, parts, dropped, device, entities)
        return Announcement(migrate, [old for old in before.topics if old not in topics], messages, record)

    def _shared(self, id: str, device: dict[str, str]) -> dict[str, Any]:
        shared: dict[str, Any] = {
            "device": {"identifiers": [_device_id(self._site, id)], **device},
            "origin": {"name": "acbridge", "sw_version": __version__},
        }
        if id != BRIDGE:
            topics = f"{self._root}/bridge/status", f"{self._root}/{id}/availability"
            shared |= {"availability": [{"topic": topic} for topic in topics], "availability_mode": "all"}
        return shared

    def _component(self, id: str, key: str, entity: Entity) -> Entity:
        words = (self._site, id) if key == "climate" else (self._site, id, key)
        object_id = re.sub("_+", "_", readable("_".join(words))).strip("_")
        return entity | {
            "~": f"{self._root}/{id}",
            "unique_id": f"{_device_id(self._site, id)}_{key}",
            # Home Assistant renamed this option in 2025.10; each version ignores the other's.
            "object_id": object_id,
            "default_entity_id": f"{entity['platform']}.{object_id}",
            "qos": 1,
        }
