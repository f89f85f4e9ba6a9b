"""Compares what a unit says with what it last said, in this run or an earlier one."""

import json
import re
import time

from acbridge.bus.unit import Unit
from acbridge.dialects.vocabulary import is_active
from acbridge.events.journal import Journal
from acbridge.logs import log

_HEX_OR_FILLER = re.compile("[0-9A-Fa-f -]*")


def note_alarms(journal: Journal, unit: Unit) -> None:
    key, document = f"alarms/{unit.id}", unit.documents["alarm"]
    states = json.loads(journal.recall(key) or "{}")
    for point in unit.profile.alarm_points:
        state, previous = document.points[point], states.get(point)
        if state == previous or (state is None and not _says_not_measured(unit, point)):
            continue
        states[point] = state
        if is_active(state) or is_active(previous):
            change = {"point": point, "state": state, "previous": previous}
            journal.add(unit.id, document.time, {"type": "alarm", **change})
            (log.warning if is_active(state) else log.info)("alarm changed", unit=unit.id, **change)
    journal.remember(key, json.dumps(states, separators=(",", ":")))


def _says_not_measured(unit: Unit, point: str) -> bool:
    """A null for want of a legible answer is no change: the alarm stands until the unit says otherwise."""
    (read,) = unit.profile.reads_of("alarm", point)
    answer = unit.answers.get(read)
    legible = answer is not None and _HEX_OR_FILLER.fullmatch(answer.reply.data) is not None
    return legible and unit.readings.reported["alarm"][point] is None


def note_availability(journal: Journal, unit: Unit) -> None:
    key, state = f"availability/{unit.id}", "online" if unit.online else "offline"
    previous = journal.recall(key)
    if unit.settled and state != previous:
        journal.remember(key, state)
        if previous or not unit.online:
            journal.add(unit.id, time.time(), {"type": "availability", "state": state, "previous": previous})


def forget(journal: Journal, unit_id: str) -> None:
    for kind in ("alarms", "availability"):
        journal.remember(f"{kind}/{unit_id}", None)
