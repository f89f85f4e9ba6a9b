"""Pairs the replies overheard on a wire with the requests that they answer."""

from collections.abc import Callable
from typing import NamedTuple

from acbridge.protocol.messages import Request

_MOST_OPEN = 16


class _Open(NamedTuple):
    request: Request | None
    """None for something unreadable, which may have been any request."""
    until: float


class Pairing:
    def __init__(self, window: float) -> None:
        self._window = window
        self._open: dict[int, list[_Open]] = {}

    def asked(self, address: int, request: Request | None, time: float) -> None:
        self._open[address] = [
            *self._still_open(address, time)[-_MOST_OPEN:],
            _Open(request, time + self._window),
        ]

    def missed(self, time: float) -> None:
        """Something unreadable passed. It may have been a newer request to any unit that owes an answer."""
        for address in list(self._open):
            if any(entry.request for entry in self._still_open(address, time)):
                self.asked(address, None, time)

    def answered(self, address: int, time: float, suits: Callable[[Request], bool]) -> Request | None:
        """The request that a reply answers, or None if that is not certain."""
        waiting = self._open[address] = self._still_open(address, time)
        candidates = [entry for entry in waiting if entry.request is None or suits(entry.request)]
        if not candidates:
            # It has no request's layout. That is worth knowing only if it can answer just one.
            request = waiting.pop().request if waiting else None
            return None if waiting else request
        *earlier, newest = candidates
        rivals = [entry for entry in earlier if entry.request != newest.request]
        if not rivals:
            waiting.remove(newest)
            return newest.request
        if newest is waiting[-1]:
            # It may be unanswered after all, but only for as long as a rival's reply could come. If it
            # stayed open for its own full time, one lost reply would pass the doubt on for ever.
            waiting[-1] = newest._replace(until=max(rival.until for rival in rivals))
        return None

    def _still_open(self, address: int, time: float) -> list[_Open]:
        return [entry for entry in self._open.get(address, ()) if time < entry.until]
