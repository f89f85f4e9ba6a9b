"""When each of one unit's reads is due. A *poll* is a read made because it is due."""

import math
from collections.abc import Callable, Iterable

from acbridge.dialects.layout import FLAG_GROUPS, Decoded, Misfit, Read
from acbridge.monotonic import now
from acbridge.units.spec import UnitSpec

_MOST_CATCHING_UP = 2.0
_WATCH_FOR, _WATCH_EVERY = 60.0, 3.0
_SELDOM = 30.0
_UNITS_THAT_FIT = 9
"""More fill a wire of 9600 baud at the default polls."""
_PULL_SPACING = 1.0
"""A flag that stays set pulls a poll forward no more often than this."""


def _among_equals(read: Read) -> tuple[bool, ...]:
    """Of the reads that fall due together, alarms go first. The model leads the optional: discovery waits."""
    return "alarm" not in read.groups, read.spec.optional, not read.spec.identity


class Schedule:
    def __init__(self, spec: UnitSpec, place: int, among: int) -> None:
        self._profile = spec.profile
        self._intervals = {
            read: min((spec.poll.get(group, spec.poll["settings"]) for group in read.groups), default=3600)
            for read in sorted(spec.profile.reads, key=_among_equals)
        }
        for read in spec.profile.reads_of("settings", "setpoint"):
            self._intervals[read] = min(self._intervals[read], spec.poll["setpoint"])
        # A reply with the flag says whether the alarms have changed, which is as good as reading them.
        self._looks = {read for read in self._intervals if read.spec.flag or "alarm" in read.groups}
        self._staggers = {read: self._stagger(read, place, among) for read in self._intervals}
        self._head_start: dict[Read, float] = {}
        self._can_wait = {read for read in spec.profile.reads if read.spec.optional}
        self._due: dict[Read, float] = {}
        self._pulled_at: dict[str, float] = {}
        self._watched_until: dict[Read | None, float] = {}
        self.next: Read = spec.profile.reads[0]
        self.due = math.inf
        self.looked_at = self._looked_before = -math.inf
        """When we last learned whether the unit has a new alarm."""

    def restart(self) -> None:
        self._due, self._head_start = dict.fromkeys(self._intervals, now()), dict(self._staggers)
        self._find_next()

    def choose(self, may_go: Callable[[], bool]) -> Read:
        """The most overdue read. One that is seldom made overtakes the others only if `may_go` says so."""
        others = [read for read, due in self._due.items() if due <= now() and not self._is_seldom(read)]
        if others and self._is_seldom(self.next) and not may_go():
            return min(others, key=self._due.__getitem__)
        return self.next

    def done(self, read: Read) -> None:
        """Keep to the grid, so that polls do not drift.

        A poll that ran far behind starts its interval anew instead. On an overloaded bus every poll
        thus waits the same extra time, and none is owed a burst afterwards.
        """
        time, due, interval = now(), self._due[read], self._intervals[read]
        if self.is_watching(read):
            interval = min(interval, _WATCH_EVERY)
        on_grid = 0 <= time - due < min(interval, _MOST_CATCHING_UP)
        self._due[read] = (due if on_grid else time) + interval - min(self._head_start.pop(read, 0), interval)
        if read in self._looks:
            self._looked_before, self.looked_at = self.looked_at, time
        if read in self._can_wait:
            # Twenty of these may fall due together. They go one at a time, between the alarms.
            self._due[read] = self._due.pop(read)  # of equals, the first in this dict is the next
            self._due.update((other, max(self._due[other], time)) for other in self._can_wait)
        self._find_next()

    def watch(self, reads: Iterable[Read]) -> None:
        """After a write that did not show: it still may, so these are read often for a while."""
        for read in reads:
            self._watched_until[read] = now() + _WATCH_FOR
            if read in self._due:
                self.retry(read, _WATCH_EVERY)

    def is_watching(self, read: Read | None) -> bool:
        return now() < self._watched_until.get(read, -math.inf)

    def retry(self, read: Read, within: float) -> None:
        self.postpone(read, min(self._intervals[read], within))

    def postpone(self, read: Read, seconds: float) -> None:
        self._due[read] = now() + seconds
        self._find_next()

    def follow(self, read: Read, decoded: Decoded, before: Decoded | Misfit | None) -> None:
        """Pull forward the polls that this reply says are out of date."""
        if decoded.flag:
            for group, bit in FLAG_GROUPS.items():
                if decoded.flag & bit and group != read.spec.group:
                    self.pull(group, besides=read)
            if decoded.flag & FLAG_GROUPS["alarm"] and "alarm" not in read.groups:
                self._put_alarms_first()
        if isinstance(before, Decoded) and before is not decoded and "switch" in decoded.values:
            new, old = decoded.values["switch"], before.values["switch"]
            if any(new.get(name) != old.get(name) for name in ("mode", "power")):
                # The setpoint in force follows the mode, which someone at the panel may have changed.
                self.pull("settings", "setpoint", besides=read)

    def pull(self, group: str, point: str | None = None, besides: Read | None = None) -> None:
        """A pull that follows another too soon is put off, not dropped."""
        if not self._due:
            return
        time, last = now(), self._pulled_at.get(group, -math.inf)
        at = self._pulled_at[group] = last if last > time else max(time, last + _PULL_SPACING)
        for read in self._profile.reads_of(group, point):
            if read is not besides:
                self._due[read] = min(self._due[read], at)
        self._find_next()

    def _is_seldom(self, read: Read) -> bool:
        return self._intervals[read] >= _SELDOM and read not in self._looks

    def _stagger(self, read: Read, place: int, among: int) -> float:
        """How much sooner a read's first poll comes, so that a bus's polls do not all fall due together.

        Alarms and switches fall halfway between each other, in one order for every second unit.
        """
        if read.spec.group in FLAG_GROUPS and among > 1:
            goes_first = read.spec.group == ("alarm" if place % 2 else "switch")
            return self._intervals[read] / 2 if goes_first else 0
        return (
            self._intervals[read] * place / among if among > _UNITS_THAT_FIT and not read.spec.optional else 0
        )

    def _put_alarms_first(self) -> None:
        """The look is not over until the alarms are read, so the unit keeps its place at the front."""
        for read in self._profile.reads_of("alarm"):
            if self._due[read] <= now():
                self.looked_at = self._looked_before
                self._due[read] = min(self.due, self.looked_at)
        self._find_next()

    def _find_next(self) -> None:
        self.next = min(self._due, key=self._due.__getitem__)
        self.due = self._due[self.next]
