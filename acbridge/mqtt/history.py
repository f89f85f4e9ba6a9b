"""Answers `{"history": ...}` on `<unit>/get`, one request at a time and as fast as the broker takes it."""

import asyncio

from acbridge.files.scalars import quoted
from acbridge.logs import log
from acbridge.mqtt.uplink import Uplink
from acbridge.store.history import History
from acbridge.store.history_file import HistoryError
from acbridge.store.history_formats import LARGEST_MESSAGE, as_messages
from acbridge.store.history_query import Query, to_query
from acbridge.tasks import spawn
from acbridge.text import suggestion
from acbridge.units.command import Command
from acbridge.units.unit import Unit

MOST_WAITING = 32
_KEYS = ("from", "to", "points")


class HistoryAnswers:
    def __init__(self, history: History, uplink: Uplink) -> None:
        self._history, self._uplink = history, uplink
        self._turn, self._waiting = asyncio.Lock(), 0

    def ask(self, unit: Unit, request: Command) -> None:
        """A request has a result only if it cannot be answered."""
        try:
            query = _query(unit, request)
        except ValueError as error:
            request.reject("bad_payload", str(error))
            return
        if self._waiting >= MOST_WAITING:
            request.reject("busy", f"{MOST_WAITING} requests for history are waiting already")
            return
        self._waiting += 1
        spawn(self._answer(query, request), "history answer")

    async def _answer(self, query: Query, request: Command) -> None:
        try:
            async with self._turn:
                largest = min(self._uplink.largest_history(query.unit) or LARGEST_MESSAGE, LARGEST_MESSAGE)
                rows = self._history.snapshot().rows(query)
                messages = as_messages(query.points, rows, request.id, largest)
                async for message in self._history.stream(messages):
                    if not await self._uplink.send_history(query.unit, message):
                        log.warning("the broker did not take a history answer", unit=query.unit)
                        request.reject("busy", "the broker did not take the answer; ask again, or for less")
                        return
        except ValueError as error:
            request.reject("bad_payload", str(error))
        except HistoryError as error:
            request.reject("busy", f"the history cannot be read: {error}")
        finally:
            self._waiting -= 1


def _query(unit: Unit, request: Command) -> Query:
    if request.rejection:
        raise ValueError(str(request.rejection))
    asked = request.requested.get("history")
    if request.requested.keys() != {"history"} or not isinstance(asked, dict | None):
        raise ValueError('send a group\'s name, nothing, or for example {"history": {"points": ["power"]}}')
    for key in asked or ():
        if key not in _KEYS:
            raise ValueError(f"history has no key {quoted(key)}; {suggestion(key, _KEYS)}")
    return to_query(unit.id, unit.profile, *map((asked or {}).get, _KEYS))
