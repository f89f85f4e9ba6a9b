"""What is known of one unit: its documents, whether it is online, and what is wrong with its link."""

import re
import time
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import tzinfo
from typing import NamedTuple, Protocol

from acbridge.bus import clock
from acbridge.bus.line import OTHER_MASTER
from acbridge.bus.spec import UnitSpec
from acbridge.bus.steps import now
from acbridge.dialects import fit
from acbridge.dialects.catalog import Catalog
from acbridge.dialects.commands import Permissions
from acbridge.dialects.layout import Decoded, Misfit, Read
from acbridge.dialects.readings import Points, Readings
from acbridge.logs import log
from acbridge.protocol.framing import shown_reply
from acbridge.protocol.messages import Reply, version_text
from acbridge.text import timestamp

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


class Answer(NamedTuple):
    reply: Reply
    decoded: Decoded | Misfit
    time: float


class Observer(Protocol):
    """Called from the bus task between exchanges, so it must neither wait nor do much."""

    def on_document(self, unit: "Unit", group: str, news: bool) -> None:
        """After every read. `news`: a value changed, or someone asked for the document."""

    def on_status(self, unit: "Unit") -> None:
        """Availability or link changed."""


class Unit:
    def __init__(self, spec: UnitSpec, zone: tzinfo | None, observer: Observer) -> None:
        self.spec, self.id, self.profile, self.zone = spec, spec.id, spec.profile, zone
        self.online = False
        self.settled = False
        """Whether being offline is a finding yet, or only how every unit starts."""
        self.link: Link | None = None
        self.documents: dict[str, Document] = {}
        self.readings = Readings(self.profile)
        self.answers: dict[Read, Answer | None] = {}
        """The latest answer to each read; None where there is to be none."""
        self.subs: dict[int, Unit] = {}
        self.scale_proven = False
        self.heard_at = 0.0
        self._observer = observer
        self._trouble: tuple[str | None, str | None] = None, None
        self._crowded = False
        self._said: set[object] = set()

    def family(self) -> Iterator["Unit"]:
        yield self
        yield from self.subs.values()

    def decode(self, read: Read, reply: Reply) -> Answer:
        """Most replies are byte for byte the last one, and are not decoded again."""
        last = self.answers.get(read)
        if last and last.reply.data == reply.data:
            return Answer(reply, last.decoded, time.time())
        try:
            return Answer(reply, read.decode(reply.data), time.time())
        except Misfit as misfit:
            return Answer(reply, misfit.with_traceback(None), time.time())

    def take(self, read: Read, answer: Answer | None) -> None:
        """Store a read's values, null if there is no answer that fits, and publish them."""
        changed = self.store(read, answer)
        if not self.online:
            return
        when = answer.time if answer else time.time()
        for group in read.groups:
            self._publish(group, when, changed)
        if changed:
            # Derived points cross groups: hvac_mode can follow a setting.
            for group, document in self.documents.items():
                if group not in read.groups and (points := self.readings.document(group)) != document.points:
                    document.points = points
                    self._observer.on_document(self, group, True)

    def store(self, read: Read, answer: Answer | None) -> bool:
        last = self.answers.get(read)
        self.answers[read] = answer
        if answer and last and answer.decoded is last.decoded and "clock" not in read.groups:
            return False
        if answer is None or isinstance(answer.decoded, Misfit):
            self.readings.blank(read)
            if answer and self.first_time(read):
                details = {"reason": str(answer.decoded), "frame": shown_reply(answer.reply)}
                log.warning(
                    "reply does not fit; its points are null",
                    unit=self.id,
                    command=str(read.request),
                    **details,
                )
        else:
            self.readings.take(answer.decoded.values)
            for points in answer.decoded.unphysical.values():
                for name, value in points.items():
                    if self.first_time(name):
                        hint = "published as null; check the sensor"
                        log.warning(
                            "value cannot be physical", unit=self.id, point=name, value=value, hint=hint
                        )
        reported = self.readings.reported
        reported["info"].update(dialect=self.profile.name, address=self.spec.address)
        if answer and answer.reply.version is not None:
            reported["info"]["protocol_version"] = version_text(answer.reply.version)
        if "clock" in read.groups:
            reference = clock.local_time(self.zone, answer.time if answer else None)
            known = clock.gateway_clock_is_set()
            reported["clock"]["offset"] = (
                clock.offset(reported["clock"]["clock"], reference) if known else None
            )
        return True

    def announce(self, groups: Iterable[str]) -> None:
        for group in groups:
            if group in self.documents:
                self._observer.on_document(self, group, True)

    def take_for_sub(self, read: Read, answer: Answer, number: int) -> None:
        if number not in self.subs:
            spec = replace(
                self.spec,
                id=f"{self.id}-sub{number}",
                name=f"{self.spec.name} {number}" if self.spec.name else None,
                profile=self.profile.submodule,
                permissions=Permissions("read_only"),
            )
            self.subs[number] = Unit(spec, self.zone, self._observer)
        sub = self.subs[number]
        sub.heard_at = now()
        sub.take(read, answer)
        if not sub.online:
            sub.go_online()

    def expire_if_unheard(self) -> None:
        if self.online and now() - self.heard_at > UNHEARD_LIMIT:
            self.go_offline("no_reply", "nothing has been heard from it for five minutes")

    def objection(self, answers: dict[Read, Answer | None], catalog: Catalog) -> str | None:
        """Why these answers are not in the unit's dialect, with the dialect that they are in."""
        heard = {read.request: answer.reply for read, answer in answers.items() if answer}
        replies = {request: reply.data for request, reply in heard.items()}
        verdict = fit.judge(self.profile, replies)
        self.scale_proven = verdict.scale_proven
        if verdict.objection is None:
            return None
        version = next((reply.version for reply in heard.values()), None)
        names = [profile.name for profile in fit.likely(catalog.all(), replies, version)]
        fix = f"try dialect: {' or '.join(names)}" if names else "no dialect fits; see acbridge scan"
        return f"not {self.profile.name}: {verdict.objection}; {fix}"

    def go_online(self) -> None:
        self.online = self.settled = True
        times: dict[str, float] = {}
        for read, answer in self.answers.items():
            for group in read.groups:
                times[group] = max(times.get(group, 0), answer.time if answer else 0)
        times.setdefault("info", 0)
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
        self.documents, self.answers = {}, {}
        self.readings = Readings(self.profile)

    def set_trouble(self, problem: str | None, hint: str | None = None) -> None:
        self._trouble = problem, hint
        if self._update_link():
            self._observer.on_status(self)

    def set_crowded(self, crowded: bool) -> None:
        self._crowded = crowded
        self.set_trouble(*self._trouble)

    def first_time(self, subject: object) -> bool:
        """For what is to be logged once."""
        first = subject not in self._said
        self._said.add(subject)
        return first

    def _publish(self, group: str, when: float, changed: bool) -> None:
        document = self.documents.get(group)
        points = self.readings.document(group) if changed or document is None else document.points
        news = document is None or (changed and points != document.points)
        self.documents[group] = Document(when, points)
        self._observer.on_document(self, group, news)

    def _update_link(self) -> bool:
        problem, hint = self._trouble
        if self._crowded and problem in (None, "no_reply", "bad_frames"):
            problem, hint = "other_master", OTHER_MASTER
        # A hint whose figures alone have moved is no news.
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
    return re.sub(r"[\d.]+ (ms|°C)", "", hint or "")
