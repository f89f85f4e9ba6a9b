"""For tests of units as they are in the field: literal replies, the writes sent, and the events raised."""

import asyncio

from acbridge.commissioning.scan import Scanner
from acbridge.store.events import note_alarms

LINE = {"dialect": "daikin", "address": 1, "line": 0}


def words(text):
    return text.replace(" ", "")


def speak(rig, replies, sim=None):
    """The unit gives these INFO texts, by CID2, for as long as they are in `replies`, and lacks the rest."""

    def respond(request):
        if request.command in replies:
            return 0, words(replies[request.command]), None
        return 0 if request.command in ("45", "49") else 4, "", None

    (sim or rig.sim).respond = respond


def alter(rig, command, change):
    """Passes the INFO of the unit's replies to one command through `change`."""
    respond = rig.sim.respond

    def altered(request):
        code, info, effect = respond(request)
        return code, change(info) if request.command == command else info, effect

    rig.sim.respond = altered


def sent(rig):
    """Each write's CID2 and INFO; of Daikin's own, the id and data."""
    return [
        raw[1:-2] if raw[0] == "\x02" else f"{raw[7:9]} {raw[13:-4]}".removeprefix("E0 ")
        for raw in rig.writes
    ]


def seen(rig, group, point, unit="ac1", since=0):
    return {points[point] for points in rig.published(group, unit, since)}


def went_offline(rig):
    return [status for status in rig.statuses if not status[1]]


async def scanned(rig, addresses=(1,)):
    scanner = Scanner(rig.bus.spec, rig.catalog, opener=rig.open)
    await scanner.run([rig.wire.baudrate], list(addresses))
    await asyncio.sleep(0)
    return {address: finding.as_json() for address, finding in scanner.findings.items()}


class Events(list):
    """Stands where the journal does. Holds (point, state) of each alarm event that the daemon would send."""

    def __init__(self, rig):
        self.facts, on_document = {}, rig.on_document
        self.recall, self.remember = self.facts.get, self.facts.__setitem__

        def noting(unit, group, news):
            on_document(unit, group, news)
            if group == "alarm":
                note_alarms(self, unit)

        rig.on_document = noting

    def add(self, _unit, _time, event):
        self.append((event["point"], event["state"]))
