"""Wires the buses, the store, MQTT and the page together, and obeys signals."""

import asyncio
import importlib
import signal
import time
from pathlib import Path
from typing import TYPE_CHECKING

from acbridge import __version__, logs
from acbridge.bus.buses import Buses
from acbridge.config.load import Site, load
from acbridge.files.problems import FileError
from acbridge.logs import log
from acbridge.monotonic import now
from acbridge.mqtt.history import HistoryAnswers
from acbridge.mqtt.uplink import Uplink
from acbridge.service.environment import EnvironmentFile, hint_for
from acbridge.service.supervision import feed_watchdog, notify
from acbridge.store import events
from acbridge.store.claim import Claim, Claimed
from acbridge.store.history import History
from acbridge.store.history_events import EventsForHistory
from acbridge.store.history_file import beside
from acbridge.store.journal import Journal
from acbridge.tasks import spawn, supervised
from acbridge.units.unit import Unit

if TYPE_CHECKING:
    from acbridge.web.servers import Servers

_STOP_WITHIN = 1.7
_AFTER_HANGING_UP = 1.0
"""A modem may take 8 s to hang up, and the broker and the disk still need their time."""
_DISK_GRACE = 0.2
_LOAD_WITHIN = 30.0
_RENEW_CLAIM = 2.0


class Daemon:
    """Made and run inside the event loop. Raises Claimed, before it touches a port or the broker."""

    def __init__(self, path: Path, site: Site) -> None:
        self._path, self._site = path, site
        self._claim, self._claim_lock = Claim(site.database), asyncio.Lock()
        log.info("starting", version=__version__, site=site.config.site, state=str(site.database))
        self._environment = EnvironmentFile(path)
        self._buses = Buses(self)
        self._history = History(self._buses.units, *_history_settings(site))
        self._journal = self._open_journal()
        self._uplink = Uplink(site, self._buses, self._journal)
        self._uplink.on_history_request = HistoryAnswers(self._history, self._uplink).ask
        self._servers: Servers | None = None
        self._signalled = asyncio.Event()
        self._stop_by: float | None = None

    def on_document(self, unit: Unit, group: str, news: bool) -> None:
        if news and group == "alarm":
            events.note_alarms(self._journal, unit)
        self._uplink.on_document(unit, group, news)

    def on_status(self, unit: Unit) -> None:
        events.note_availability(self._journal, unit)
        self._uplink.on_status(unit)

    async def run(self) -> None:
        loop = asyncio.get_running_loop()
        for number in (signal.SIGTERM, signal.SIGINT):
            loop.add_signal_handler(number, self.stop)
        loop.add_signal_handler(signal.SIGHUP, self._signalled.set)
        if (seconds := self._claim.seconds_since_last_use) is not None:
            self._buses.hold(seconds)
        await self._buses.apply(self._site.buses)
        await self._serve()
        notify("READY=1")
        watchdog = spawn(feed_watchdog(lambda: self._buses.making_progress), "watchdog")
        renewal = spawn(self._keep_claim(), "claim")
        while await self._signalled.wait() and self._stop_by is None:
            self._signalled.clear()
            notify(f"RELOADING=1\nMONOTONIC_USEC={time.monotonic_ns() // 1000}")
            await self._reload()
            notify("READY=1")
        watchdog.cancel()
        renewal.cancel()
        notify("STOPPING=1")
        await self._buses.stop()
        if any(bus.spec.modem for bus in self._buses.by_id.values()):
            self._stop_by = max(self._stop_by or 0, now() + _AFTER_HANGING_UP)
        noted = loop.run_in_executor(None, self._claim.note_stop)
        within = (self._stop_by or 0) - now()
        servers = [self._servers.close()] if self._servers else []
        await asyncio.gather(self._close_uplink(within), self._history.close(within), *servers)
        await asyncio.wait([noted], timeout=0.05)
        log.info("stopped")

    def stop(self) -> None:
        self._stop_by = self._stop_by or now() + _STOP_WITHIN
        self._signalled.set()

    async def _keep_claim(self) -> None:
        while True:
            await asyncio.sleep(_RENEW_CLAIM)
            async with self._claim_lock:
                await asyncio.to_thread(self._claim.renew)

    async def _close_uplink(self, within: float) -> None:
        deadline = now() + within
        await self._journal.flush(_DISK_GRACE)
        await self._uplink.close(max(deadline - now() - _DISK_GRACE, 0.1))
        await self._journal.flush(max(deadline - now(), _DISK_GRACE))

    async def _reload(self) -> None:
        self._environment.warn_if_changed()
        if (site := await self._load_again()) is None:
            return
        old, self._site = self._site, site
        logs.configure(site.config.log.level, site.config.log.format)
        site.log_warnings()
        self._history.configure(*_history_settings(site))
        before = {unit.id for unit in self._buses.units()}
        started = await self._buses.apply(site.buses)
        for unit_id in before - {unit.id for unit in self._buses.units()}:
            self._uplink.withdraw(unit_id)
        self._uplink.introduce(unit for bus in started for unit in bus.all_units())
        if site.config.site != old.config.site:
            await self._close_uplink(_STOP_WITHIN)
            self._change_journal()
        elif site.database != old.database:
            self._journal.move(site.database)
        await self._uplink.reconfigure(site, self._journal)
        await self._serve()
        restarted = [bus.spec.id for bus in started]
        log.info("configuration reloaded", restarted_buses=restarted, **hint_for(site.variables))

    async def _load_again(self) -> Site | None:
        """The new site, with its state database claimed; or None, if the old one stays in force."""
        try:
            site = await asyncio.wait_for(asyncio.to_thread(load, self._path), _LOAD_WITHIN)
            if _listens(site):  # on the event loop, this import would hold up the buses
                await asyncio.to_thread(importlib.import_module, "acbridge.web.servers")
            if not self._claim.is_for(site.database):
                claim = await asyncio.to_thread(Claim, site.database)
                async with self._claim_lock:
                    self._claim.release()
                    self._claim = claim
        except (FileError, Claimed) as error:
            log.error(
                "the new configuration is invalid; keeping the old one", problems=str(error).splitlines()
            )
        except Exception:
            log.exception("the new configuration cannot be read; keeping the old one")
        else:
            return site
        return None

    def _open_journal(self) -> Journal:
        journal = Journal(self._site.database)
        EventsForHistory(journal, self._history)
        journal.on_late_facts = lambda facts: events.note_since(journal, self._buses.units(), facts)
        return journal

    def _change_journal(self) -> None:
        """A site of another name has other topics, and so other events."""
        if waiting := len(self._journal):
            hint = "they go out only if the site takes its old id again"
            path = str(self._journal.path)
            log.warning("events of the old site id were not sent", events=waiting, path=path, hint=hint)
        self._journal.close()
        self._journal = self._open_journal()
        events.note_since(self._journal, self._buses.units(), {})

    async def _serve(self) -> None:
        if self._servers is None and _listens(self._site):
            from acbridge.web.servers import Servers  # off by default, and aiohttp is large

            self._servers = Servers(
                self._buses,
                self._history,
                lambda: self._journal,
                lambda: self._uplink.connected,
                self._uplink.report,
            )
        if self._servers:
            await self._servers.apply(self._site)


def _history_settings(site: Site) -> tuple[Path, float, float]:
    return beside(site.database), site.config.history.days, site.config.history.every


def _listens(site: Site) -> bool:
    return bool(site.config.web.listen or site.config.metrics.listen)


async def serve(path: Path, site: Site) -> int:
    """Run the daemon, and give the exit status. Any task's death stops it, for its supervisor to restart."""
    daemon: Daemon | None = None
    status = 0

    def died(name: str, error: BaseException) -> None:
        nonlocal status
        status = 1
        log.critical("a task has died, and the daemon stops", task=name, exc_info=error)
        if daemon:
            daemon.stop()

    with supervised(died):
        try:
            daemon = Daemon(path, site)
            await daemon.run()
        except Claimed as error:
            log.error(str(error))
            return 1
        except Exception as error:
            died("main", error)
    return status
