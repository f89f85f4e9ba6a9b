"""A *unit* is one air conditioner: whether it is online, what is wrong with its link, and its documents.

A *document* holds the points of one group, as they are published.
"""

import re
import time
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol

from acbridge.dialects import fit, naming
from acbridge.dialects.layout import Misfit, Read
from acbridge.logs import log
from acbridge.monotonic import now
from acbridge.protocol.framing import shown_reply
from acbridge.text import timestamp
from acbridge.units.readings import Points, Reading, Readings
from acbridge.units.spec import UnitSpec
from acbridge.units.validation import Permissions

UNHEARD_LIMIT = 300.0
"""How long a unit that we cannot ask stays online without being heard."""


@dataclass(slots=True)
class Document:
    time: float
    points: Points

    def as_json(self) -> dict[str, object]:
        return {"time": timestamp(self.time), **self.points}


class Link(NamedTuple):
    time: float
    problem: str | None
    hint: str | None


class Observer(Protocol):
    """Called from the bus task between exchanges, so it must neither wait nor do much."""

    def on_document(self, unit: "Unit", group: str, news: bool) -> None:
        """After every read. `news`: a value changed, or someone asked for the document."""

    def on_status(self, unit: "Unit") -> None:
        """Availability or link changed."""


class Unit:
    def __init__(self, spec: UnitSpec, observer: Observer) -> None:
        self.spec, self.id, self.profile = spec, spec.id, spec.profile
        self.online = False
        self.settled = False
        """False at the start, when it is offline only because it has not been tried enough."""
        self.link: Link | None = None
        self.documents: dict[str, Document] = {}
        self.readings = Readings(spec, self.profile.rules(self.profile.direct))
        self.subs: dict[int, Unit] = {}
        self.scale_proven = False
        self.heard_at = 0.0
        self._observer = observer
        self._trouble: tuple[str | None, str | None] = None, None
        self._crowded: str | None = None
        self._said: set[object] = set()

    def take(self, read: Read, reading: Reading | None) -> None:
        """Store a read's values, and publish them if the unit is online."""
        changed = self.readings.store(read, reading)
        if changed and reading:
            self._log_oddities(read, reading)
        if not self.online:
            return
        for group in read.groups:
            self._publish(group, reading.time if reading else time.time(), changed)
        if changed:
            # Derived points cross groups: hvac_mode can follow a setting.
            for group, document in self.documents.items():
                if group not in read.groups and (points := self.readings.document(group)) != document.points:
                    document.points = points
                    self._observer.on_document(self, group, True)

    def announce(self, groups: Iterable[str]) -> None:
        for group in groups:
            if group in self.documents:
                self._observer.on_document(self, group, True)

    def submodule(self, number: int) -> "Unit":
        if number not in self.subs:
            spec = replace(
                self.spec,
                id=f"{self.id}-sub{number}",
                name=f"{self.spec.name} {number}" if self.spec.name else None,
                profile=self.profile.submodule,
                permissions=Permissions("read_only"),
            )
            self.subs[number] = Unit(spec, self._observer)
        return self.subs[number]

    def expire_submodules(self) -> None:
        for sub in self.subs.values():
            if sub.online and now() - sub.heard_at > UNHEARD_LIMIT:
                sub.go_offline("no_reply", "nothing has been heard from it for five minutes")

    def objection(self, readings: Mapping[Read, Reading | None]) -> str | None:
        """Why these readings are not in the unit's dialect, with the dialect that they are in."""
        heard = {read.request: reading.reply for read, reading in readings.items() if reading}
        replies = {request: reply.data for request, reply in heard.items()}
        verdict, catalog = fit.judge(self.profile, replies), self.spec.catalog
        # A proof is not lost to a reply that has no value, such as that of a unit that is starting.
        self.scale_proven = verdict.scale_proven or (self.online and self.scale_proven)
        if verdict.objection:
            version = next((reply.version for reply in heard.values()), None)
            fix = naming.advice(catalog, self.profile, replies, version)
            return f"not {self.profile.name}: {verdict.objection}; {fix}"
        for name in {rule.dialect for rule in self.profile.spec.lookalikes} & set(catalog.names):
            if (
                verdict.scale_proven
                and not fit.judge(catalog.get(name), replies).objection
                and self.first_time((name, "lookalike"))
            ):
                hint = f"the replies fit {name} too: compare the two with acbridge read"
                log.warning("the wire cannot tell the dialect", unit=self.id, hint=hint)
        return None

    def go_online(self) -> None:
        self.online = self.settled = True
        times: dict[str, float] = {}
        for read, reading in self.readings.latest.items():
            for group in read.groups:
                times[group] = max(times.get(group, 0), reading.time if reading else 0)
        if not self.profile.reads_of("info"):
            times["info"] = 0
        for group, when in times.items():
            self._publish(group, when or time.time(), True)
        log.info("unit online", unit=self.id, dialect=self.profile.name, address=self.spec.address)
        self._trouble = None, None
        self._update_link()
        self._observer.on_status(self)

    def go_offline(self, problem: str, hint: str) -> None:
        for sub in self.subs.values():
            sub.go_offline(problem, hint)
        news = self.online or not self.settled
        if self.online:
            log.warning("unit offline", unit=self.id, problem=problem)
        self.online, self.settled = False, True
        self.forget()
        self._trouble = problem, hint
        if self._update_link() or news:
            self._observer.on_status(self)

    def forget(self) -> None:
        self.documents = {}
        self.readings = Readings(self.spec, self.readings.rules)
        self.readings.rules.note_silence()

    def set_trouble(self, problem: str | None, hint: str | None = None) -> None:
        self._trouble = problem, hint
        if self._update_link():
            self._observer.on_status(self)

    def set_crowded(self, hint: str | None) -> None:
        """For as long as another master or client is on the bus."""
        if hint != self._crowded:
            self._crowded = hint
            self.set_trouble(*self._trouble)

    def first_time(self, subject: object) -> bool:
        """For what is to be logged once."""
        first = subject not in self._said
        self._said.add(subject)
        return first

    def _log_oddities(self, read: Read, reading: Reading) -> None:
        if isinstance(reading.decoded, Misfit):
            if self.first_time(read):
                details = {
                    "command": str(read.request),
                    "reason": str(reading.decoded),
                    "frame": shown_reply(reading.reply),
                }
                log.warning("reply does not fit; its points are null", unit=self.id, **details)
            return
        for points in reading.decoded.unphysical.values():
            for name in filter(self.first_time, points):
                hint = "published as null; check the sensor"
                log.warning(
                    "value cannot be physical", unit=self.id, point=name, value=points[name], hint=hint
                )

    def _publish(self, group: str, when: float, changed: bool) -> None:
        document = self.documents.get(group)
        points = self.readings.document(group) if changed or document is None else document.points
        news = document is None or (changed and points != document.points)
        self.documents[group] = Document(when, points)
        self._observer.on_document(self, group, news)

    def _update_link(self) -> bool:
        problem, hint = self._trouble
        if self._crowded and problem in (None, "no_reply", "bad_frames"):
            problem, hint = "other_master", self._crowded
        # "Replies come after 620 ms" and "after 630 ms" are one hint, and are published once.
        if self.link and (problem, _wording(hint)) == (self.link.problem, _wording(self.link.hint)):
            return False
        self.link = Link(time.time(), problem, hint)
        if problem not in (None, "port_unavailable", "other_master"):  # the bus logs these, once for all
            log.warning("link problem", unit=self.id, problem=problem, hint=hint)
        return True


def main_id(unit_id: str) -> str:
    """The id of a sub-module's main unit; any other id as it is."""
    return re.sub(r"-sub[1-7]$", "", unit_id)


def _wording(hint: str | None) -> str:
    return re.sub(r"[\d.]+ (ms|°C)|(?<=timeout to )\d+", "", hint or "")
