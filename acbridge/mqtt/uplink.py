"""The whole MQTT side of a site, across connections and reloads."""

import asyncio
from collections.abc import Iterable

from acbridge.bus.buses import Buses
from acbridge.config.load import Site, client_id
from acbridge.homeassistant.discovery import Discovery
from acbridge.mqtt.client import Client, Login
from acbridge.mqtt.connection import Connection
from acbridge.mqtt.inbox import Inbox, OnRequest
from acbridge.mqtt.lasting import Lasting
from acbridge.mqtt.ledger import Ledger
from acbridge.mqtt.leftovers import Leftovers
from acbridge.mqtt.outbox import Outbox, Rank
from acbridge.mqtt.publisher import Publisher
from acbridge.mqtt.sender import Sender
from acbridge.mqtt.session import Session
from acbridge.mqtt.subscriptions import HangUps
from acbridge.store.journal import Journal
from acbridge.tasks import spawn
from acbridge.units.command import Result
from acbridge.units.unit import Unit

_LEAVE_WITHIN = 1.5
_NEED_NO_CONNECTION = {"refresh", "command_ttl", "deadband"}


class Uplink:
    _site: Site
    _lasting: Lasting
    _closed: bool
    _task: asyncio.Task[None]
    _session_over: asyncio.Future[str | None]

    def __init__(self, site: Site, buses: Buses, journal: Journal) -> None:
        self.on_history_request: OnRequest = lambda _, request: request.reject("busy", "no history is kept")
        self._buses = buses
        self._outbox = Outbox()
        self._session: Session | None = None
        self._start(site, journal)

    @property
    def connected(self) -> bool:
        return self._live is not None

    def on_document(self, unit: Unit, group: str, news: bool) -> None:
        if session := self._live:
            session.on_document(unit, group, news)

    def on_status(self, unit: Unit) -> None:
        if session := self._live:
            session.on_status(unit)
        elif not unit.online:
            self._lasting.publisher.doubt(unit.id)

    def introduce(self, units: Iterable[Unit]) -> None:
        if session := self._live:
            session.introduce(units)

    def withdraw(self, unit_id: str) -> None:
        """For a unit that the buses do not have. With no broker, the next connection sees to it."""
        if self._lasting.leftovers.adopt(unit_id) and (session := self._live):
            session.withdraw(unit_id)

    def report(self, unit_id: str, result: Result, client: str | None) -> None:
        """The result of a command that came by HTTP. With no broker it waits, as any result does."""
        self._lasting.inbox.report(unit_id, result, client)

    def largest_history(self, unit_id: str) -> int | None:
        """The bytes that one answer may have, if the broker is known to have a limit."""
        return self._lasting.sender.largest_payload(f"{self._lasting.root}/{unit_id}/history")

    async def send_history(self, unit_id: str, payload: bytes) -> bool:
        """One answer on `<unit>/history`, behind all else. False if it is refused, or the connection ends."""
        if self._live is None:
            return False
        topic = f"{self._lasting.root}/{unit_id}/history"
        answer = asyncio.ensure_future(self._outbox.deliver(Rank.HISTORY, topic, payload, retain=False))
        try:
            await asyncio.wait([answer, self._session_over], return_when=asyncio.FIRST_COMPLETED)
            return answer.done() and answer.result() is None
        finally:
            answer.cancel()

    async def reconfigure(self, site: Site, journal: Journal) -> None:
        """Take new settings, and reconnect if they need it. Waiting results and events stay."""
        old, lasting = self._site.config, self._lasting
        if (
            self._closed
            or journal is not lasting.journal
            or _connection_of(site) != _connection_of(self._site)
        ):
            await self.close(_LEAVE_WITHIN)
            self._start(site, journal)
            return
        self._site = site
        if (site.config.mqtt, site.config.home_assistant) != (old.mqtt, old.home_assistant):
            lasting.publisher.config = site.config.mqtt
            lasting.discovery.config = site.config.home_assistant
            if self._session:
                self._session.settings_changed()

    async def close(self, timeout: float) -> None:
        """Deliver what waits and say offline. If time runs out, the last will says it instead."""
        self._closed = True
        if self._session:
            self._session.leave()
            await asyncio.wait([self._task], timeout=timeout)
        self._task.cancel()
        await asyncio.wait([self._task], timeout=0.2)

    @property
    def _live(self) -> Session | None:
        return self._session if self._session and self._session.live else None

    def _start(self, site: Site, journal: Journal) -> None:
        config, root, buses, outbox = site.config, site.root_topic, self._buses, self._outbox
        ledger = Ledger(root, outbox)
        sender, hang_ups = Sender(outbox, ledger, cluster=len(config.mqtt.nodes) > 1), HangUps()
        sender.refusals.metered = config.mqtt.metered
        publisher = Publisher(root, outbox, ledger, config.mqtt)
        discovery = Discovery(config.home_assistant, config.site, root, journal)
        leftovers = Leftovers(site, buses, outbox, journal)
        inbox = Inbox(root, buses, outbox, publisher, lambda *asked: self.on_history_request(*asked))
        self._site, self._closed = site, False
        self._lasting = Lasting(
            root, buses, journal, outbox, ledger, sender, publisher, discovery, leftovers, inbox, hang_ups
        )
        connection = Connection(Login(config.mqtt, site.password, client_id(config), f"{root}/bridge/status"))
        running = connection.run(self._run_session, hurry=lambda: sender.learning or hang_ups.learning)
        self._task = spawn(running, "mqtt")

    async def _run_session(self, client: Client) -> None:
        session = self._session = Session(client, self._lasting)
        over: asyncio.Future[str | None] = asyncio.get_running_loop().create_future()
        self._session_over = over
        try:
            await session.run()
        finally:
            over.set_result(None)
            if self._session is session:
                self._session = None


def _connection_of(site: Site) -> object:
    settings = {name: value for name, value in site.config.mqtt if name not in _NEED_NO_CONNECTION}
    return settings, site.password, site.root_topic
