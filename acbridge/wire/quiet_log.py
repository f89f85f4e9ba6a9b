"""A log that a thousand DTUs, or one port scanner, cannot flood."""

import asyncio
from collections import Counter

from acbridge.logs import log

MOST_LINES = 10
_PERIOD = 60.0


class QuietLog:
    """Of each message, so many lines a minute. The rest are counted."""

    def __init__(self, port: str) -> None:
        self._log = log.bind(port=port)
        self._said: dict[str, list[dict[str, str]]] = {}
        self._left_out: Counter[str] = Counter()
        self._timer: asyncio.TimerHandle | None = None

    def info(self, message: str, **details: str) -> None:
        if self._has_room(message, details):
            self._log.info(message, **details)

    def warning(self, message: str, **details: str) -> None:
        if self._has_room(message, details):
            self._log.warning(message, **details)

    def warning_once(self, message: str, **details: str) -> None:
        """For a caller that tries again and again, and must leave room for the others."""
        if details in self._said.get(message, ()):
            self._left_out[message] += 1
        else:
            self.warning(message, **details)

    def _has_room(self, message: str, details: dict[str, str]) -> bool:
        self._timer = self._timer or asyncio.get_running_loop().call_later(_PERIOD, self.sum_up)
        if len(said := self._said.setdefault(message, [])) >= MOST_LINES:
            self._left_out[message] += 1
            self._log.debug(message, **details)
            return False
        said.append(details)
        return True

    def sum_up(self) -> None:
        for message, count in self._left_out.items():
            self._log.info("more of the same", message=message, times=count)
        self._said, self._left_out, self._timer = {}, Counter(), None
