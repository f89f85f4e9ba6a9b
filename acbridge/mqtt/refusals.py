"""The topics that the broker refuses. Each waits by itself, longer every time, and is logged once."""

from typing import NamedTuple

from acbridge.logs import log
from acbridge.monotonic import now

HANG_UP = "it closes the connection at this message"
TOO_LARGE = "Packet too large"
CAREFUL_FOR = 10.0
"""Seconds for which the connection after a hang-up makes one request at a time, to find the cause."""
_MOST_TOPICS, _MOST_LOGGED = 10_000, 50


class _Wait(NamedTuple):
    seconds: float
    until: float


class Refusals:
    def __init__(self, kind: str = "topic") -> None:
        self._kind, self.metered = kind, False
        self._waits: dict[str, _Wait] = {}

    def add(self, topic: str, reason: str, urgent: bool) -> float:
        """Gives the seconds until the topic may be tried again."""
        if left := self.left(topic):
            return left
        # A try that costs the connection is made seldom, unless it is for an event.
        first, factor, longest = (30, 4, 3600) if reason == HANG_UP and not urgent else (2, 2, 30)
        if self.metered and not urgent:
            longest = 3600
        before = self._waits.pop(topic, None)
        if before is None and (urgent or len(self._waits) < _MOST_LOGGED):
            hint = "raise its packet size" if reason == TOO_LARGE else "check the broker's ACL and its limits"
            event = f"the broker refuses a {self._kind}; the others go on"
            log.error(event, topic=topic, reason=reason, hint=hint)
        seconds = min(before.seconds * factor, longest) if before else first
        self._waits[topic] = _Wait(seconds, now() + seconds)
        if len(self._waits) > _MOST_TOPICS:
            del self._waits[next(iter(self._waits))]
        return seconds

    def left(self, topic: str) -> float:
        return max(self._waits[topic].until - now(), 0) if topic in self._waits else 0

    def taken(self, topic: str) -> None:
        if self._waits.pop(topic, None):
            log.info(f"the broker takes the {self._kind} now", topic=topic)
