"""The listeners that the configuration asks for: `web.listen` and `metrics.listen`."""

import hashlib
from collections.abc import Callable
from pathlib import Path

from aiohttp import web

from acbridge.bus.buses import Buses
from acbridge.config.load import Site
from acbridge.config.web import server_tls, to_listen_address
from acbridge.logs import log
from acbridge.store.history import History
from acbridge.store.journal import Journal
from acbridge.web.door import Door
from acbridge.web.listener import Listener
from acbridge.web.metrics import Metrics
from acbridge.web.routes import Report, Routes

_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}


class Servers:
    def __init__(
        self,
        buses: Buses,
        history: History,
        journal: Callable[[], Journal],
        connected: Callable[[], bool],
        report: Report,
    ) -> None:
        self._metrics = Metrics(buses, journal, connected)
        self._routes = Routes(buses, history, connected, report)
        self._door = Door()
        self._listeners: dict[str, Listener] = {}

    async def apply(self, site: Site) -> None:
        """A listener with an unchanged address keeps its clients, and takes the new password and TLS."""
        config = site.config
        try:
            tls = server_tls(config.web.tls)
        except OSError as error:
            log.error("the page's certificate cannot be used; nothing is changed", reason=str(error))
            return
        listen = {"web": config.web.listen, "metrics": config.metrics.listen}
        wanted = {name: to_listen_address(text) for name, text in listen.items() if text}
        # Before the door changes: an address that other machines reach must never be without its password.
        for name in [name for name, old in self._listeners.items() if old.address != wanted.get(name)]:
            await self._listeners.pop(name).close()
        self._door.password = site.web_password
        self._routes.describe(config.site, config.home_assistant.language, site.web_password is not None)
        for name in wanted.keys() - self._listeners.keys():
            self._listeners[name] = Listener(name, wanted[name], self._app(with_page=name == "web"))
        if "web" in self._listeners:
            self._listeners["web"].tls = tls

    async def close(self) -> None:
        while self._listeners:
            await self._listeners.popitem()[1].close()

    def _app(self, with_page: bool) -> web.Application:
        app = web.Application()
        app.add_routes(self._metrics.routes())
        if with_page:
            self._door.guard(app)
            app.add_routes(self._routes.routes())
            app.add_routes(_file(p) for p in Path(__file__).with_name("page").iterdir() if p.suffix in _TYPES)
        else:
            app.router.add_route("*", "/{other:.*}", _only_metrics)
        return app


def _file(path: Path) -> web.RouteDef:
    """Served from memory, so that the page is there when the disk is not."""
    body = path.read_bytes()
    headers = {"ETag": f'"{hashlib.sha256(body).hexdigest()[:16]}"', "Cache-Control": "no-cache"}

    async def serve(request: web.Request) -> web.Response:
        if request.headers.get("If-None-Match") == headers["ETag"]:
            return web.Response(status=304, headers=headers)
        return web.Response(body=body, content_type=_TYPES[path.suffix], charset="utf-8", headers=headers)

    return web.get("/" if path.name == "index.html" else f"/{path.name}", serve)


async def _only_metrics(_: web.Request) -> web.Response:
    return web.Response(status=404, text="There are /metrics and /healthz.\n")
