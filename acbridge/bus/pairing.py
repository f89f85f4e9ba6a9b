"""Pairs the replies overheard on a wire with the requests that they answer."""

from collections.abc import Callable

from acbridge.protocol.messages import Reply, Request

_MOST_OPEN = 16
_UNKNOWN = Request("??")


class Pairing:
    def __init__(self, window: float) -> None:
        self._window = window
        self._open: dict[int, list[tuple[float, Request]]] = {}

    def asked(self, address: int, request: Request, time: float) -> None:
        self._open[address] = [*self._still_open(address, time)[-_MOST_OPEN:], (time, request)]

    def missed(self, time: float) -> None:
        """Something unreadable passed. It may have been a newer request to any unit that owes an answer."""
        for address in list(self._open):
            if self._still_open(address, time):
                self.asked(address, _UNKNOWN, time)

    def answered(self, reply: Reply, time: float, suits: Callable[[Request], bool]) -> Request | None:
        """The request that this answers, or None if that is not certain."""
        waiting = self._open[reply.address] = self._still_open(reply.address, time)
        if not waiting:
            return None
        requests = {request for _, request in waiting}
        # Even a reply that we drop answers one request: the oldest whose layout it has, else the oldest.
        index = next(
            (i for i, (_, request) in enumerate(waiting) if request != _UNKNOWN and suits(request)), 0
        )
        _, request = waiting.pop(index)
        return request if requests == {request} and request != _UNKNOWN else None

    def _still_open(self, address: int, time: float) -> list[tuple[float, Request]]:
        return [entry for entry in self._open.get(address, ()) if time - entry[0] < self._window]
