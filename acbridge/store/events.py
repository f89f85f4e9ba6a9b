"""An *event* is a change of an alarm or of availability since the unit last spoke, in any run."""

import json
import time
from collections.abc import Iterable, Mapping

from acbridge.dialects.vocabulary import is_active
from acbridge.logs import log
from acbridge.store.journal import Journal
from acbridge.units.unit import Unit

_KINDS = ("alarms", "availability")


def note_alarms(journal: Journal, unit: Unit) -> None:
    key, document = f"alarms/{unit.id}", unit.documents["alarm"]
    states = json.loads(journal.recall(key) or "{}")
    for point in unit.profile.alarm_points:
        state, previous = document.points[point], states.get(point)
        # An alarm that merely cannot be read stands.
        if state == previous or (state is None and not unit.readings.says_not_measured(point)):
            continue
        states[point] = state
        if is_active(state) or is_active(previous):
            change = {"point": point, "state": state, "previous": previous}
            journal.add(unit.id, document.time, {"type": "alarm", **change})
            (log.warning if is_active(state) else log.info)("alarm changed", unit=unit.id, **change)
    journal.remember(key, json.dumps(states, separators=(",", ":")))


def note_availability(journal: Journal, unit: Unit) -> None:
    key, state = f"availability/{unit.id}", "online" if unit.online else "offline"
    previous = journal.recall(key)
    if unit.settled and state != previous:
        journal.remember(key, state)
        if previous or not unit.online:
            journal.add(unit.id, time.time(), {"type": "availability", "state": state, "previous": previous})


def note_since(journal: Journal, units: Iterable[Unit], facts: Mapping[str, str]) -> None:
    """Notes how the units differ from these stored states. A change may so be reported a second time."""
    for unit in units:
        for key in facts.keys() & {f"{kind}/{unit.id}" for kind in _KINDS}:
            journal.remember(key, facts[key])
        note_availability(journal, unit)
        if "alarm" in unit.documents:
            note_alarms(journal, unit)


def forget(journal: Journal, unit_id: str) -> None:
    for kind in _KINDS:
        journal.remember(f"{kind}/{unit_id}", None)
