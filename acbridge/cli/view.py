"""A site as MQTT shows it, in a table of 80 columns."""

import asyncio
import contextlib
import json
import uuid
from collections import deque
from collections.abc import AsyncIterator, Iterator
from typing import Any

from rich.console import Group, RenderableType
from rich.live import Live
from rich.table import Table
from rich.text import Text

from acbridge.cli.tables import cell, console, worded
from acbridge.config.load import Site
from acbridge.mqtt.client import Client, Login
from acbridge.mqtt.connection import Connection
from acbridge.mqtt.subscriptions import Subscriptions
from acbridge.units.unit import main_id

_COLUMNS = (
    ("unit", 16),
    ("dialect", 9),
    ("state", 7),
    ("mode", 8),
    ("action", 7),
    ("room", 6),
    ("set", 5),
    ("alarms", 15),
)
_LATEST = 5


class SiteView:
    def __init__(self, site: Site) -> None:
        self._root = site.root_topic
        self._specs = {unit.id: unit for bus in site.buses for unit in bus.units}
        self._units: dict[str, dict[str, Any]] = {id: {} for id in self._specs}
        self._status = "not seen yet"
        self._news: deque[tuple[object, str]] = deque(maxlen=_LATEST)
        identifier = f"acbridge-watch-{uuid.uuid4().hex[:8]}"
        self.connection = Connection(Login(site.config.mqtt, site.password, identifier))

    @property
    def all_online(self) -> bool:
        return self._status == "online" and all(
            unit.get("availability") == "online" for unit in self._units.values()
        )

    @contextlib.asynccontextmanager
    async def connected(self) -> AsyncIterator[None]:
        task = asyncio.create_task(self.connection.run(self._listen))
        try:
            yield
        finally:
            task.cancel()
            await asyncio.wait([task], timeout=0.5)

    async def show_live(self, stop: asyncio.Event) -> None:
        with Live(console=console(), auto_refresh=False) as live:
            while not stop.is_set():
                live.update(self.render(), refresh=True)
                await asyncio.sleep(0.25)

    def render(self) -> RenderableType:
        grid = Table(box=None, padding=(0, 1, 0, 0), pad_edge=False)
        for heading, width in _COLUMNS:
            wraps = heading == "alarms"
            grid.add_column(heading, width=width, no_wrap=not wraps, overflow="fold" if wraps else "ellipsis")
        order = list(self._specs)
        for id in sorted(self._units, key=lambda id: (order.index(main_id(id)), id)):
            grid.add_row(*self._row(id))
        status = (
            self._status
            if self.connection.client
            else f"unknown; no broker: {self.connection.problem or 'connecting'}"
        )
        title = Text.assemble(
            cell(self._root, "bold"), cell(f"  bridge {status}", "" if status == "online" else "red")
        )
        return Group(title, grid, *self._problems(), *(cell(text, "dim") for _, text in self._news))

    def _row(self, id: str) -> Iterator[Text]:
        unit, spec = self._units[id], self._specs.get(id)
        yield cell(spec.name or id if spec else id)
        yield cell(self._specs[main_id(id)].profile.name)
        if self._status != "online" or not self.connection.client or unit.get("availability") != "online":
            yield cell("offline" if unit.get("availability") == "offline" else "unknown", "red")
            return
        yield cell("online", "green")
        for group, name in (("switch", "hvac_mode"), ("switch", "hvac_action")):
            yield cell(worded(unit.get(group, {}).get(name) and str(unit[group][name])))
        for group, name in (("analog", "return_temperature"), ("settings", "target_temperature")):
            value = unit.get(group, {}).get(name)
            yield cell(f"{value:.1f}°" if isinstance(value, int | float) else "-")
        active = unit.get("alarm", {}).get("active")
        yield cell(" ".join(map(str, active)), "red") if active and isinstance(active, list) else cell("-")

    def _problems(self) -> Iterator[Text]:
        for id, unit in self._units.items():
            if problem := unit.get("link", {}).get("problem"):
                yield cell(f"{id}: {problem}: {unit['link'].get('hint')}", "yellow")

    async def _listen(self, client: Client) -> None:
        with contextlib.closing(Subscriptions(client, self._receive)) as subscriptions:
            topic = f"{self._root}/+/+"
            subscriptions.want({topic: False})
            while True:
                await asyncio.sleep(0.25)
                if subscriptions.refused(topic):
                    self._status = "unknown; the broker does not let this user read it"

    def _receive(self, whole_topic: str, payload: bytes, _retained: bool) -> None:
        id, _, topic = whole_topic.removeprefix(f"{self._root}/").partition("/")
        text = payload.decode(errors="replace")
        if (id, topic) == ("bridge", "status"):
            self._status = text[:20]
        if main_id(id) not in self._specs or not text:
            return
        if topic == "availability":
            self._units.setdefault(id, {})[topic] = text
            return
        with contextlib.suppress(ValueError, RecursionError):
            if isinstance(document := json.loads(text), dict):
                self._units.setdefault(id, {})[topic] = document
                self._note(id, topic, document)

    def _note(self, id: str, topic: str, document: dict[str, Any]) -> None:
        if topic == "event":
            previous = document.get("previous") or "unknown"
            text = f"{document.get('point') or 'is'} {document.get('state')} (was {previous})"
        elif topic == "result":
            text = (
                f"{json.dumps(document.get('requested'), ensure_ascii=False)[:80]} {document.get('status')}"
            )
            if isinstance(error := document.get("error"), dict):
                text += f": {str(error.get('message') or error.get('code'))[:300]}"
        else:
            return
        entry = document.get("id"), f"{str(document.get('time'))[11:19]}Z {id}: {text}"
        if entry not in self._news:
            self._news.append(entry)
