"""The routes under /api."""

import asyncio
import contextlib
import time
import uuid
from collections.abc import Callable, Iterator
from urllib.parse import quote

from aiohttp import web

from acbridge import __version__
from acbridge.bus.buses import Buses
from acbridge.files.scalars import quoted
from acbridge.store.history import History
from acbridge.store.history_file import HistoryError
from acbridge.store.history_formats import as_csv, as_json
from acbridge.store.history_query import Query, to_query
from acbridge.text import timestamp
from acbridge.units import payloads
from acbridge.units.command import Result
from acbridge.units.unit import Unit
from acbridge.web import views
from acbridge.web.answers import Refused, json_answer
from acbridge.web.chart import chart
from acbridge.web.listener import PATIENCE

_EVENTS, _MOST_EVENTS = 100, 1000
Report = Callable[[str, Result, str | None], None]
"""Publishes and logs a result, given its unit's id and its sender's address."""


class Routes:
    def __init__(self, buses: Buses, history: History, connected: Callable[[], bool], report: Report) -> None:
        self._buses, self._history, self._connected, self._report = buses, history, connected, report
        self._about: dict[str, object] = {}

    def describe(self, site: str, language: str, commands: bool) -> None:
        """At the start and at each reload. A new revision tells open pages to fetch the labels again."""
        self._about = {"site": site, "language": language, "commands": commands, "revision": uuid.uuid4().hex}

    def routes(self) -> list[web.RouteDef]:
        return [
            web.get("/api/units", self._units),
            web.get("/api/units/{id}/history", self._history_json),
            web.get("/api/units/{id}/history.csv", self._history_csv),
            web.get("/api/events", self._events),
            web.post("/api/units/{id}/set", self._set),
            # The page's own, which may change with it.
            web.get("/api/page/site", self._site),
            web.get("/api/page/labels", self._labels),
            web.get("/api/page/chart/{id}", self._chart),
        ]

    async def _units(self, _: web.Request) -> web.Response:
        return json_answer([views.documents(unit) for unit in self._buses.units()])

    async def _site(self, request: web.Request) -> web.Response:
        found = self._buses.find(request.query.get("unit", ""))
        state = {
            "version": __version__,
            "time": timestamp(time.time()),
            "mqtt_connected": self._connected(),
            "history": {"days": self._history.days, "problem": self._history.problem},
            "units": [
                views.documents(unit) | views.freshness(unit, bus.spec.modem)
                for bus in self._buses.by_id.values()
                for unit in bus.all_units()
            ],
            "controls": views.controls(found[1]) if found and self._about["commands"] else [],
        }
        return json_answer(self._about | state)

    async def _labels(self, _: web.Request) -> web.Response:
        return json_answer(views.labels(self._buses.units()))

    async def _events(self, request: web.Request) -> web.Response:
        limit, unit_id = request.query.get("limit") or str(_EVENTS), request.query.get("unit") or None
        if not (limit.isascii() and limit.isdecimal() and len(limit) < 10 and int(limit)):
            raise Refused(400, "bad_query", f"limit: {quoted(limit)} is not a whole number above 0")
        history, most = self._history.snapshot(), min(int(limit), _MOST_EVENTS)
        unit_id = unit_id and self._unit(unit_id).id
        with _history_errors():
            return json_answer(await self._history.read(lambda: history.latest_events(unit_id, most)))

    async def _chart(self, request: web.Request) -> web.Response:
        query, history = self._query(request), self._history.snapshot()
        alarm = self._unit(query.unit).documents.get("alarm")
        active = points if alarm and isinstance(points := alarm.points["active"], list) else []
        with _history_errors():
            drawn = await self._history.read(lambda: chart(history, query, active, self._history.every))
        return json_answer(drawn)

    async def _history_json(self, request: web.Request) -> web.StreamResponse:
        query = self._query(request)
        pieces = as_json(query.points, self._history.snapshot().rows(query))
        return await self._stream(request, pieces, {"Content-Type": "application/json"})

    async def _history_csv(self, request: web.Request) -> web.StreamResponse:
        query = self._query(request)
        headers = {
            "Content-Type": "text/csv; charset=utf-8",
            "Content-Disposition": f"attachment; filename*=UTF-8''{quote(query.unit)}-history.csv",
        }
        return await self._stream(
            request, as_csv(query.points, self._history.snapshot().rows(query)), headers
        )

    async def _stream(
        self, request: web.Request, pieces: Iterator[bytes], headers: dict[str, str]
    ) -> web.StreamResponse:
        with _history_errors():
            first = await self._history.read(lambda: next(pieces))
        response = web.StreamResponse(headers=headers)
        if request.method == "HEAD":
            return response
        response.enable_compression()
        await response.prepare(request)
        try:
            await response.write(first)
            async for piece in self._history.stream(pieces):
                await response.write(piece)
        except (HistoryError, ConnectionError):
            if request.transport:
                request.transport.abort()  # so that half a file cannot pass for a whole one
        return response

    async def _set(self, request: web.Request) -> web.Response:
        unit_id, command = request.match_info["id"], payloads.parse(await _body(request), None)
        answered: asyncio.Future[Result] = asyncio.get_running_loop().create_future()

        def answer(result: Result) -> None:
            if result.code != "unknown_unit":  # such an id may be no topic
                self._report(unit_id, result, request.remote)
            if not answered.done():  # the command goes on when its client has left
                answered.set_result(result)

        command.on_result = answer
        self._buses.submit(unit_id, command)
        result = await answered
        return json_answer(result.as_json(), 404 if result.code == "unknown_unit" else 200)

    def _unit(self, unit_id: str) -> Unit:
        if (found := self._buses.find(unit_id)) is None:
            raise Refused(404, "unknown_unit", f"there is no unit {quoted(unit_id)}")
        return found[1]

    def _query(self, request: web.Request) -> Query:
        unit, given = self._unit(request.match_info["id"]), request.query
        points = ",".join(given.getall("points", ()))
        try:
            return to_query(unit.id, unit.profile, given.get("from"), given.get("to"), points)
        except ValueError as error:
            raise Refused(400, "bad_query", str(error)) from None


@contextlib.contextmanager
def _history_errors() -> Iterator[None]:
    try:
        yield
    except HistoryError as error:
        raise Refused(503, "history_unavailable", f"the history cannot be read: {error}") from None


async def _body(request: web.Request) -> bytes:
    body, announced = b"", request.content_length or 0
    try:
        async with asyncio.timeout(PATIENCE):
            while max(announced, len(body)) <= payloads.MAX_PAYLOAD:
                if not (piece := await request.content.read(payloads.MAX_PAYLOAD + 1)):
                    return body
                body += piece
    except TimeoutError:
        raise Refused(408, "bad_payload", f"the body has not arrived in {PATIENCE:g} s") from None
    raise Refused(413, "bad_payload", f"the body is over the limit of {payloads.MAX_PAYLOAD} bytes")
