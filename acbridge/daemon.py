"""Wires the buses, the journal and MQTT together, and obeys signals."""

import asyncio
import signal
import time
from pathlib import Path

from acbridge import __version__, logs
from acbridge.bus.buses import Buses
from acbridge.config.load import Site, load
from acbridge.config.web import to_listen_address
from acbridge.files.problems import FileError
from acbridge.logs import log
from acbridge.monotonic import now
from acbridge.mqtt.uplink import Uplink
from acbridge.service.supervision import feed_watchdog, notify
from acbridge.store import changes
from acbridge.store.journal import Journal
from acbridge.units.unit import Unit

_STOP_WITHIN = 1.7
_DISK_GRACE = 0.2


class Daemon:
    """Made and run inside the event loop."""

    def __init__(self, path: Path, site: Site) -> None:
        self._path, self._site = path, site
        self._buses = Buses(self)
        self._journal = Journal(site.database)
        self._uplink = Uplink(site, self._buses, self._journal)
        self._metrics: asyncio.Task[None] | None = None
        self._signalled = asyncio.Event()
        self._stop_by: float | None = None

    def on_document(self, unit: Unit, group: str, news: bool) -> None:
        if news and group == "alarm":
            changes.note_alarms(self._journal, unit)
        self._uplink.on_document(unit, group, news)

    def on_status(self, unit: Unit) -> None:
        changes.note_availability(self._journal, unit)
        self._uplink.on_status(unit)

    async def run(self) -> None:
        loop = asyncio.get_running_loop()
        for number in (signal.SIGTERM, signal.SIGINT):
            loop.add_signal_handler(number, self._ask_to_stop)
        loop.add_signal_handler(signal.SIGHUP, self._signalled.set)
        log.info("starting", version=__version__, site=self._site.config.site, state=str(self._site.database))
        await self._buses.apply(self._site.buses)
        self._serve_metrics()
        notify("READY=1")
        watchdog = asyncio.create_task(feed_watchdog(lambda: self._buses.making_progress))
        while await self._signalled.wait() and self._stop_by is None:
            self._signalled.clear()
            notify(f"RELOADING=1\nMONOTONIC_USEC={time.monotonic_ns() // 1000}")
            await self._reload()
            notify("READY=1")
        watchdog.cancel()
        notify("STOPPING=1")
        await self._buses.stop()
        await self._close_uplink((self._stop_by or 0) - now())
        log.info("stopped")

    def _ask_to_stop(self) -> None:
        self._stop_by = self._stop_by or now() + _STOP_WITHIN
        self._signalled.set()

    async def _close_uplink(self, within: float) -> None:
        deadline = now() + within
        await self._journal.flush(_DISK_GRACE)
        await self._uplink.close(max(deadline - now() - _DISK_GRACE, 0.1))
        await self._journal.flush(_DISK_GRACE)

    async def _reload(self) -> None:
        try:
            site = await asyncio.to_thread(load, self._path)
        except FileError as error:
            log.error(
                "the new configuration is invalid; keeping the old one", problems=str(error).splitlines()
            )
            return
        old, self._site = self._site, site
        logs.configure(site.config.log.level, site.config.log.format)
        before = {unit.id for unit in self._buses.units()}
        started = await self._buses.apply(site.buses)
        for unit_id in before - {unit.id for unit in self._buses.units()}:
            self._uplink.withdraw(unit_id)
        self._uplink.introduce(unit for bus in started for unit in bus.all_units())
        if _uplink_settings(site) != _uplink_settings(old):
            await self._close_uplink(_STOP_WITHIN)
            if site.database != old.database:
                self._move_journal()
            self._uplink = Uplink(site, self._buses, self._journal)
        self._serve_metrics()
        log.info("configuration reloaded", restarted_buses=[bus.spec.id for bus in started])

    def _move_journal(self) -> None:
        self._journal.close()
        self._journal = Journal(self._site.database)
        for unit in self._buses.units():
            changes.note_availability(self._journal, unit)
            if "alarm" in unit.documents:
                changes.note_alarms(self._journal, unit)

    def _serve_metrics(self) -> None:
        if self._metrics:
            self._metrics.cancel()
        if listen := self._site.config.metrics.listen:
            from acbridge.service.metrics import Metrics  # off by default, and 2 MiB to import

            metrics = Metrics(self._buses, self._journal, lambda: self._uplink.connected)
            self._metrics = asyncio.create_task(metrics.serve(*to_listen_address(listen)))


def _uplink_settings(site: Site) -> object:
    return site.config.mqtt, site.config.home_assistant, site.password, site.database
