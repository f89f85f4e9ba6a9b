"""What is remembered of a device that has been announced."""

import base64
import json
import re
import zlib
from dataclasses import dataclass, field
from typing import Any, Self

from pydantic import TypeAdapter

from acbridge.homeassistant.summaries import Entity
from acbridge.logs import log
from acbridge.text import to_json

MOST_PARTS = 1000
_LARGEST = 4 << 20
_TEXTS, _NUMBERS = TypeAdapter(dict[str, str]), TypeAdapter(dict[str, int])
_ENTITIES = TypeAdapter(dict[str, dict[str, Any]])


@dataclass
class Record:
    topic: str | None = None
    """Of its first part."""
    platforms: dict[str, str] = field(default_factory=dict)
    """By entity key. Version 0.1.0, which sent a device whole, stored only these two."""
    count: int = 1
    parts: dict[str, int] = field(default_factory=dict)
    """The part that each component is in, from 0."""
    dropped: dict[str, str] = field(default_factory=dict)
    """The platform of each component that it no longer has."""
    device: dict[str, str] = field(default_factory=dict)
    entities: dict[str, Entity] = field(default_factory=dict)
    """As last announced, for when the broker has lost them and the unit is offline."""

    @classmethod
    def read(cls, text: str | None) -> Self:
        if text is None:
            return cls()
        try:
            return cls._parse(json.loads(text))
        except (ValueError, TypeError, KeyError, RecursionError, zlib.error):
            log.warning("a stored discovery record is spoilt; it is made again")
            return cls()

    @classmethod
    def _parse(cls, stored: Any) -> Self:
        record = cls(stored["topic"], _TEXTS.validate_python(stored["entities"]))
        if "last" in stored:
            last = json.loads(zlib.decompressobj().decompress(base64.b64decode(stored["last"]), _LARGEST))
            record.count, record.parts = stored["count"], _NUMBERS.validate_python(last["parts"])
            record.dropped = _TEXTS.validate_python(last["dropped"])
            record.device = _TEXTS.validate_python(last["device"])
            record.entities = _ENTITIES.validate_python(last["entities"])
        if not (
            re.fullmatch(r"[^+#]{1,1000}/config", stored["topic"])
            and stored["topic"].isprintable()
            and type(record.count) is int
            and 0 < record.count <= MOST_PARTS
            and all(0 <= part < record.count for part in record.parts.values())
            and all(isinstance(entity["platform"], str) for entity in record.entities.values())
        ):
            raise ValueError
        return record

    def text(self) -> str:
        last = to_json({name: getattr(self, name) for name in ("parts", "dropped", "device", "entities")})
        packed = base64.b64encode(zlib.compress(last)).decode()
        stored = {"topic": self.topic, "entities": self.platforms, "count": self.count, "last": packed}
        return to_json(stored).decode()

    @property
    def topics(self) -> list[str]:
        return [part_topic(self.topic, part) for part in range(self.count)] if self.topic else []


def part_topic(first: str, part: int) -> str:
    return f"{first.removesuffix('/config')}-part{part + 1}/config" if part else first
