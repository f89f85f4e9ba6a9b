"""Retained topics that belong to no unit of this run. Ours are cleared; another's are named in the log."""

import contextlib
import json
import re
from collections.abc import Callable

from acbridge.bus.buses import Buses
from acbridge.config.load import Site
from acbridge.config.model import to_id
from acbridge.dialects.vocabulary import GROUPS
from acbridge.logs import log
from acbridge.mqtt.outbox import Message, Outbox, Rank
from acbridge.store import events
from acbridge.store.journal import Journal
from acbridge.units.unit import main_id

_MOST_SITES, _MOST_LOGGED = 10, 20


def _is_id(text: str) -> bool:
    with contextlib.suppress(ValueError):
        return to_id(main_id(text)) == main_id(text)
    return False


class Leftovers:
    def __init__(self, site: Site, buses: Buses, outbox: Outbox, journal: Journal) -> None:
        self._root, self._site = site.root_topic, site.config.site
        self._buses, self._outbox, self._journal = buses, outbox, journal
        self._said: set[str] = set()
        self._clearing: set[str] = set()
        self._old_root, self._published = self._recall()
        others: list[str] = []
        with contextlib.suppress(OSError):
            others = [file.stem for file in sorted(site.state_dir.glob("*.db")) if file.stem != self._site]
        self.former_sites = {
            f"{site.config.mqtt.base_topic}/{id}/bridge/status": id
            for id in list(filter(_is_id, others))[:_MOST_SITES]
        }
        """By their status topic, the other sites that have left their state beside ours."""
        self.broker_bridge = f"{self._root}/bridge/uplink"
        """Where the site's broker says whether its bridge to a centre is up."""
        self.watched = *self.former_sites, self.broker_bridge
        self._bridge_down = False
        self._cleared: set[str] = set()

    def note(self, unit_ids: set[str]) -> None:
        """These units' topics are about to be published."""
        self._clearing -= unit_ids
        self._list(unit_ids)

    def adopt(self, unit_id: str) -> bool:
        """Whether this gateway published the unit. Version 0.1.0 kept no list, but left these facts."""
        if any(self._journal.recall(f"{kind}/{unit_id}") for kind in ("availability", "discovery")):
            self._list({unit_id})
        return unit_id in self._published

    def gone(self) -> list[str]:
        return sorted(id for id in self._published if not self._buses.find(id))

    def may_return(self, unit_id: str) -> bool:
        """Whether it is a sub-module that has not been heard yet."""
        parent = self._buses.find(main_id(unit_id))
        return parent is not None and parent[1].profile.spec.submodules

    def begin_clearing(self, unit_id: str, then: Callable[[str], None]) -> None:
        """First `offline`, for the consumers and broker bridges that make nothing of an empty message."""
        log.info("clearing the topics of a unit that has left the configuration", unit=unit_id)
        events.forget(self._journal, unit_id)
        self._clearing.add(unit_id)
        topic = f"{self._root}/{unit_id}/availability"
        self._outbox.put(Message(Rank.AVAILABILITY, topic, b"offline", on_answer=lambda _: then(unit_id)))

    def finish_clearing(self, unit_id: str) -> None:
        """After its discovery: while Home Assistant has the entities, an empty document is an error there."""

        def strike_off(refusal: str | None) -> None:
            announced = self._journal.recall(f"discovery/{unit_id}")
            if unit_id in self._clearing and not (refusal or announced or self._bridge_down):
                self._cleared.add(unit_id)
                self._clearing.discard(unit_id)
                self._published.discard(unit_id)
                self._remember()

        if unit_id in self._clearing:
            self._empty(f"{self._root}/{unit_id}", (*GROUPS, "link"))
            topic = f"{self._root}/{unit_id}/availability"
            self._outbox.put(Message(Rank.DOCUMENT, topic, b"", on_answer=strike_off), last=True)

    def clear_old_root(self) -> None:
        """After a change of `base_topic`."""
        if self._old_root != self._root:
            log.info("clearing the topics under the earlier base_topic", topic=self._old_root)
            for unit_id in self._published:
                self._empty(f"{self._old_root}/{unit_id}", (*GROUPS, "link", "availability"))
            self._empty(f"{self._old_root}/bridge", ("stats", "mark"))
            status = f"{self._old_root}/bridge/status"
            self._outbox.put(Message(Rank.DOCUMENT, status, b"", on_answer=self._moved), last=True)

    def saw_broker_bridge(self, payload: bytes) -> bool:
        """Whether it is back. While it is down it drops the clearing of a document, so that is repeated."""
        was_down, self._bridge_down = self._bridge_down, payload == b"0"
        if self._bridge_down:
            self._list(self._cleared)  # it may have been down for a while before the broker knew
            self._cleared = set()
        return was_down and not self._bridge_down

    def saw_former_site(self, topic: str, payload: bytes) -> None:
        if payload == b"offline" and self._first_time(topic):
            site = self.former_sites[topic]
            hint = f"if that id is no longer used: acbridge forget -c FILE --site {site}"
            log.warning(
                "another site id of this gateway still has topics on the broker", site=site, hint=hint
            )

    def saw_stranger(self, topic: str, retained: bool) -> None:
        """Something under our root that we did not publish."""
        if self._first_time(f"{topic} {retained}"):
            hint = "give each gateway its own site; nothing of the other's is cleared"
            if retained:
                hint += ". If there is no other, the topic is from before this gateway's state was lost"
            event = f"another gateway {'may have' if retained else 'has'} the same site"
            log.warning(event, site=self._site, topic=topic, hint=hint)

    def _list(self, unit_ids: set[str]) -> None:
        if not unit_ids <= self._published:
            self._published |= unit_ids
            self._remember()

    def _first_time(self, subject: str) -> bool:
        first = subject not in self._said and len(self._said) < _MOST_LOGGED
        if first:
            self._said.add(subject)
        return first

    def _empty(self, parent: str, names: tuple[str, ...]) -> None:
        for name in names:
            self._outbox.put(
                Message(Rank.DOCUMENT, f"{parent}/{name}", b"", on_answer=lambda _: None), last=True
            )

    def _moved(self, _: str | None) -> None:
        self._old_root = self._root
        self._remember()

    def _remember(self) -> None:
        self._journal.remember(
            "published", json.dumps({"root": self._old_root, "units": sorted(self._published)})
        )

    def _recall(self) -> tuple[str, set[str]]:
        if (text := self._journal.recall("published")) is None:
            return self._root, set()
        with contextlib.suppress(ValueError, TypeError, KeyError, RecursionError):
            stored = json.loads(text)
            root, units = stored["root"], stored["units"]
            ours = re.fullmatch(rf"[^+#]{{1,200}}/{re.escape(self._site)}", root) and root.isprintable()
            if ours and isinstance(units, list):
                return root, {id for id in units if _is_id(id) and id != "bridge"}
        log.warning("the stored list of published units is spoilt; it is made again")
        return self._root, set()
