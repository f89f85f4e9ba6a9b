"""Retained topics that belong to no unit of this run. Ours are cleared; another's are named in the log."""

import contextlib
import json
import re

from acbridge.bus.buses import Buses
from acbridge.config.load import Site
from acbridge.dialects.vocabulary import GROUPS
from acbridge.logs import log
from acbridge.mqtt.outbox import Message, Outbox, Rank
from acbridge.store import changes
from acbridge.store.journal import Journal
from acbridge.units.unit import main_id

_ID = re.compile(r"[\w-]{1,99}")
_MOST_SITES, _MOST_LOGGED = 10, 20


class Leftovers:
    def __init__(self, site: Site, buses: Buses, outbox: Outbox, journal: Journal) -> None:
        self._root, self._site = site.root_topic, site.config.site
        self._buses, self._outbox, self._journal = buses, outbox, journal
        self._said: set[str] = set()
        self._emptied: set[str] = set()
        self._old_root, self._published = self._recall()
        others: list[str] = []
        with contextlib.suppress(OSError):
            others = [file.stem for file in sorted(site.state_dir.glob("*.db")) if file.stem != self._site]
        self.former_sites = {
            f"{site.config.mqtt.base_topic}/{id}/bridge/status": id
            for id in list(filter(_ID.fullmatch, others))[:_MOST_SITES]
        }
        """By their status topic, the other sites that have left their state beside ours."""

    def note(self, unit_ids: set[str]) -> None:
        """These units' topics are about to be published."""
        self._emptied -= unit_ids
        if not unit_ids <= self._published:
            self._published |= unit_ids
            self._remember()

    def adopt(self, unit_id: str) -> bool:
        """Whether this gateway published the unit. Version 0.1.0 kept no list, but left these facts."""
        if any(self._journal.recall(f"{kind}/{unit_id}") for kind in ("availability", "discovery")):
            self.note({unit_id})
        return unit_id in self._published

    def gone(self) -> list[str]:
        return sorted(id for id in self._published if not self._buses.find(id))

    def may_return(self, unit_id: str) -> bool:
        """Whether it is a sub-module that has not been heard yet."""
        parent = self._buses.find(main_id(unit_id))
        return parent is not None and parent[1].profile.spec.submodules

    def clear(self, unit_id: str) -> None:
        log.info("clearing the topics of a unit that has left the configuration", unit=unit_id)
        changes.forget(self._journal, unit_id)
        availability = f"{self._root}/{unit_id}/availability"

        def clear_the_rest(_: str | None) -> None:
            if not self._buses.find(unit_id):
                self._empty(f"{self._root}/{unit_id}", (*GROUPS, "link"))
                self._outbox.put(Message(Rank.DOCUMENT, availability, b"", on_answer=cleared), last=True)

        def cleared(refusal: str | None) -> None:
            if refusal is None and not self._buses.find(unit_id):
                self._emptied.add(unit_id)
                self.strike_off(unit_id)

        # First `offline`, for the consumers and broker bridges that make nothing of an empty message.
        self._outbox.put(Message(Rank.AVAILABILITY, availability, b"offline", on_answer=clear_the_rest))

    def strike_off(self, unit_id: str) -> None:
        """Takes a unit off the list, once its topics and its discovery are both cleared."""
        if unit_id in self._emptied and not self._journal.recall(f"discovery/{unit_id}"):
            self._emptied.discard(unit_id)
            self._published.discard(unit_id)
            self._remember()

    def clear_old_root(self) -> None:
        """After a change of `base_topic`."""
        if self._old_root != self._root:
            log.info("clearing the topics under the earlier base_topic", topic=self._old_root)
            for unit_id in self._published:
                self._empty(f"{self._old_root}/{unit_id}", (*GROUPS, "link", "availability"))
            self._empty(f"{self._old_root}/bridge", ("stats",))
            status = f"{self._old_root}/bridge/status"
            self._outbox.put(Message(Rank.DOCUMENT, status, b"", on_answer=self._moved), last=True)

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
                return root, {id for id in units if _ID.fullmatch(id) and id != "bridge"}
        log.warning("the stored list of published units is spoilt; it is made again")
        return self._root, set()
