"""A made-up day for the demo's charts. Its rows are marked, and the page says that they are simulated."""

import math
from collections.abc import Iterator

from acbridge.config.load import Site
from acbridge.dialects.profile import Profile
from acbridge.store.history import EVERY, SIMULATED
from acbridge.store.history_blocks import DAY, Row
from acbridge.store.history_file import HistoryFile, KeptEvent, beside
from acbridge.store.history_query import kept_points, milliseconds_now
from acbridge.text import timestamp, to_json

_MINUTE = 60_000
# In minutes of the day.
_POWER_CUT = range(310, 355)
_TRIP = range(880, 965)
_COOLER = range(600, 1140)


def make_up_a_day(site: Site, troubled: str) -> None:
    """`troubled` is the unit whose compressor trips."""
    start = milliseconds_now() - DAY
    units = [unit for bus in site.buses for unit in bus.units]
    rows = {u.id: list(_rows(u.profile, start, u.address, u.id == troubled)) for u in units}
    events = []
    for minute, state, previous in ((_TRIP.start, "fault", "ok"), (_TRIP.stop, "ok", "fault")):
        time, id = start + minute * _MINUTE, f"simulated-{minute}"
        change = {"type": "alarm", "point": "high_pressure", "state": state, "previous": previous}
        payload = to_json({"id": id, "seq": 0, "time": timestamp(time / 1000), **change})
        events.append(KeptEvent(id, troubled, time, payload))
    HistoryFile(beside(site.database)).save(rows, events)


def _rows(profile: Profile, start: int, address: int, trips: bool) -> Iterator[Row]:
    room, running, kept = 24 + address / 4, False, kept_points(profile)
    for minute in range(DAY // _MINUTE + 1):
        target = 24 if minute in _COOLER else 25
        if abs(room - target) > 0.8:
            running = room > target
        if minute in _POWER_CUT or (trips and minute in _TRIP):
            running = False
        outside = 33 + 4 * math.sin((minute - 540) / 1440 * 2 * math.pi)
        room += (outside - room) / 130 - 0.15 * running
        values = {
            "return_temperature": round(room, 1),
            "target_temperature": target,
            "power": True,
            "compressor": running,
            "cooling": running,
        }
        if minute not in _POWER_CUT:
            marks = {"time": start + minute * _MINUTE, EVERY: 60, SIMULATED: True}
            yield marks | {name: value for name, value in values.items() if name in kept}
