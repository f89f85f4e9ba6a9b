"""acbridge's buses and events, joined as the daemon joins them, with no broker and no disk."""

import copy
from functools import cache
from pathlib import Path
from unittest import mock

from acbridge.bus.buses import Buses
from acbridge.config import load
from acbridge.dialects.catalog import Catalog
from acbridge.files.reading import YamlFile
from acbridge.store import events
from acbridge.units.command import Command


@cache
def _catalog(_which):
    """Reading the profiles costs more than a story. Two take turns, since a reload gets new ones."""
    return Catalog()


class _Journal:
    """Outlives a restart, as the state file does."""

    def __init__(self, judge):
        self._judge, self._facts = judge, {}
        self.recall, self.remember = self._facts.get, self._facts.__setitem__

    def add(self, unit_id, _time, details):
        self._judge.event(unit_id, details)


class Gateway:
    def __init__(self, config, wire, judge):
        self.config, self._wire, self._judge = config, wire, judge
        self._journal, self._buses, self._loads = _Journal(judge), None, 0

    async def start(self, down_for=None):
        self._buses = Buses(self, opener=self._wire.open)
        if down_for is not None:
            self._buses.hold(down_for)
        await self.reload()

    async def reload(self):
        self._loads += 1
        with mock.patch.object(load, "Catalog", lambda *_: _catalog(self._loads % 2)):
            site = load.build(YamlFile(Path("site.yaml"), copy.deepcopy(self.config)))
        await self._buses.apply(site.buses)
        for unit in self._buses.units():  # the daemon publishes each unit of a new bus afresh
            self._judge.status(unit.id, unit.online, unit.link)

    async def stop(self):
        await self._buses.stop()
        self._judge.stopped()

    def submit(self, unit_id, requested, on_result, dial):
        self._buses.submit(unit_id, Command(requested, on_result, dial=dial))

    def get(self, unit_id):
        bus, unit = self._buses.find(unit_id)
        if unit.online:
            bus.get(unit, tuple(unit.profile.points))

    def on_document(self, unit, group, news):
        # Unless it is news, the daemon sends a document only at its refresh.
        self._judge.document(unit.id, group, unit.documents[group].points, news)
        if news and group == "alarm":
            events.note_alarms(self._journal, unit)

    def on_status(self, unit):
        events.note_availability(self._journal, unit)
        self._judge.status(unit.id, unit.online, unit.link)
