"""`sync_clock`: keeps a unit's clock within a minute of local time."""

import math
from collections.abc import Iterable

from acbridge.logs import log
from acbridge.monotonic import now
from acbridge.protocol.messages import Request
from acbridge.units import clock
from acbridge.units.command import Command, Result
from acbridge.units.unit import Unit

_SPACING = 3600.0
_MOST_OFFSET = 60


class ClockSync:
    def __init__(self, unit: Unit) -> None:
        self._unit, self._write = unit, unit.profile.writes["clock"]
        self._set_at = -math.inf if _knows_local_time(unit) else math.inf

    def command(self) -> Command | None:
        """The command that sets the clock, if it is time for one."""
        unit, write = self._unit, self._write
        reading = write.read and unit.readings.latest.get(write.read)
        if not reading or now() - self._set_at < _SPACING or not clock.gateway_clock_is_set():
            return None
        shown = unit.readings.values[write.point.group][write.point.name]
        offset = clock.offset(shown, clock.local_time(unit.spec.timezone, reading.time))
        if offset is not None and abs(offset) < _MOST_OFFSET:
            return None

        def report(result: Result) -> None:
            log.info("clock set", unit=unit.id, was_off_by=offset, status=result.status, error=result.message)

        self._set_at = now()
        return Command({"clock": "now"}, report)


def interface_clock_request(units: Iterable[Unit]) -> Request | None:
    """Behind a modem the clock is set in every call, if any unit of the interface asks for it."""
    unit = next((unit for unit in units if unit.spec.sync_clock), None)
    if unit is None or not _knows_local_time(unit) or not clock.gateway_clock_is_set():
        return None
    write = unit.spec.catalog.get(unit.profile.name, None, True).writes["clock"]
    return Request(
        write.request.command, write.codec.encode(clock.local_time(unit.spec.timezone).isoformat())
    )


def _knows_local_time(unit: Unit) -> bool:
    if unit.spec.timezone or not clock.system_is_on_utc():
        return True
    if unit.first_time("sync_clock"):
        hint = "the system is on UTC, which may not be the site's time: set timezone, like Asia/Shanghai"
        log.warning("sync_clock leaves the clock alone", unit=unit.id, hint=hint)
    return False
