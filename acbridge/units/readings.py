"""A *reading* is a reply to one read, decoded. A unit's latest readings make its values and its documents."""

import re
import time
from typing import NamedTuple

from acbridge.dialects import thermostat
from acbridge.dialects.layout import Decoded, Misfit, Read
from acbridge.dialects.rules import Rules
from acbridge.dialects.vocabulary import Value, Values, is_active
from acbridge.monotonic import now
from acbridge.protocol.messages import Reply, version_text
from acbridge.units import clock
from acbridge.units.spec import UnitSpec

Points = dict[str, Value | list[str]]
_HEX_OR_FILLER = re.compile("[0-9A-Fa-f -]*")


class Reading(NamedTuple):
    reply: Reply
    decoded: Decoded | Misfit
    time: float
    at: float
    """The same moment by the monotonic clock."""
    partial: bool = False
    """Its alarms are not the reply's, which are in doubt, but those from before."""

    @property
    def is_blank(self) -> bool:
        """Nothing but zeros and fillers."""
        return isinstance(self.decoded, Decoded) and self.decoded.blank == self.decoded.values.keys()


class Readings:
    def __init__(self, spec: UnitSpec, rules: Rules) -> None:
        self._spec, self._profile = spec, spec.profile
        self.rules = rules
        self.latest: dict[Read, Reading | None] = {}
        """None for a read that the unit lacks, or has stopped answering."""
        self.reported: Values = {
            group: dict.fromkeys(points) for group, points in spec.profile.points.items()
        }
        self.reported["info"].update(dialect=spec.profile.name, address=spec.address)

    @property
    def values(self) -> Values:
        return self.rules.trusted(self.reported)

    @property
    def may_be_from_memory(self) -> bool:
        """A Daikin interface goes on answering for a line that it has lost."""
        return self._profile.line is not None and self.values.get("alarm", {}).get("communication") == "fault"

    def decode(self, read: Read, reply: Reply) -> Reading:
        """Most replies are byte for byte the last one, and are not decoded again."""
        last = self.latest.get(read)
        if last and last.reply.data == reply.data and not last.partial:
            return Reading(reply, last.decoded, time.time(), now())
        try:
            return Reading(reply, read.decode(reply.data), time.time(), now())
        except Misfit as misfit:
            return Reading(reply, misfit.with_traceback(None), time.time(), now())

    def store(self, read: Read, reading: Reading | None) -> bool:
        """Whether a value may have changed. With no reading that fits, the read's points are null."""
        last, self.latest[read] = self.latest.get(read), reading
        decoded = reading.decoded if reading else None
        noted = (
            reading
            and isinstance(decoded, Decoded)
            and self.rules.note(reading.reply.data, decoded.values, now())
        )
        if last and decoded is last.decoded and "clock" not in read.groups:
            return bool(noted)
        if isinstance(decoded, Decoded):
            for group, points in decoded.values.items():
                self.reported[group].update(points)
        else:
            for point, _, _ in read.fields:
                self.reported[point.group][point.name] = None
        if reading and reading.reply.version is not None:
            self.reported["info"]["protocol_version"] = version_text(reading.reply.version)
        if "clock" in read.groups:
            shown = self.reported["clock"]["clock"] if clock.gateway_clock_is_set() else None
            reference = clock.local_time(self._spec.timezone, reading.time if reading else None)
            self.reported["clock"]["offset"] = clock.offset(shown, reference)
        return True

    def says_not_measured(self, alarm: str) -> bool:
        """Whether the unit itself gave this alarm no value, rather than giving no legible reply."""
        (read,) = self._profile.reads_of("alarm", alarm)
        reading = self.latest.get(read)
        if reading is None or isinstance(reading.decoded, Misfit) or (read.measures and reading.is_blank):
            return False
        return (
            not reading.partial
            and _HEX_OR_FILLER.fullmatch(reading.reply.data) is not None
            and self.reported["alarm"][alarm] is None
        )

    def document(self, group: str) -> Points:
        values = self.values
        points: Points = dict(values[group])
        if group == "alarm":
            return {"active": [n for n in self._profile.alarm_points if is_active(points[n])], **points}
        if "hvac_mode" in points:
            points["hvac_mode"] = thermostat.hvac_mode(values)
            points["hvac_action"] = thermostat.hvac_action(values)
        if "target_temperature" in points:
            points["target_temperature"] = thermostat.target_temperature(values)
        return points
