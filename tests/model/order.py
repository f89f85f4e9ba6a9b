"""One command as the judge follows it: what it may write, and what its result may say."""

from collections import Counter
from datetime import datetime

from tests.model.daikin import LIMITS_IN, side_of
from tests.model.unit import CLOCK, MODE, POWER, SETPOINT
from tests.model.virtual_time import now

HVAC_MODES = {"auto": "auto", "cool": "cool", "heat": "heat", "dry": "dry", "fan_only": "fan"}
_TARGET = "settings", "target_temperature"
_MOST_WRITES = 4
"""One, and three more for a setting that the unit drops."""
_CLOCK_TOLERANCE = 5


def _points(unit, meant):
    wanted = {}
    for name, value in meant.items():
        if name == "hvac_mode":
            wanted[POWER] = value != "off"
            wanted |= {MODE: HVAC_MODES[value]} if value != "off" and MODE in unit.state else {}
        elif name == "clock":
            wanted[CLOCK] = datetime.fromisoformat(value)
        else:
            wanted[POWER if name == "power" else ("settings", name)] = value
    return wanted


class Order:
    def __init__(self, unit, requested, meant, dial):
        self.unit, self.requested, self.meant, self.dial = unit, requested, meant, dial
        self.wanted = _points(unit, meant or {})
        self.result, self.replaceable, self.arrived = None, False, now()
        self.written, self.heard, self._shown_since_write = {}, Counter(), {}
        self._replies, self._modes, self._was_off = [], set(), False
        """The replies since its last write; the modes shown since it began, or last wrote the mode."""

    def __str__(self):
        return f"{self.unit.id} {self.requested}{' (dial)' if self.dial else ''}"

    def replied(self, shown):
        self._replies.append(shown)
        self._shown_since_write |= shown
        self._was_off |= shown.get(POWER) is False
        if MODE in shown:
            self._modes.add(shown[MODE])

    def _targets(self):
        """Someone at the panel may change the mode under a command, so any that was shown counts."""
        modes = [self.wanted[MODE]] if MODE in self.wanted else self._modes or [None]
        return {self.unit.setpoint_in(mode) for mode in modes}

    def _wanted_of(self, point):
        return self.wanted.get(_TARGET if _TARGET in self.wanted and point in self._targets() else point)

    def objection_to_write(self, point, value):
        self._replies, self.written[point] = [], (value, now())
        self._shown_since_write.pop(point, None)
        if point == MODE:
            self._modes = set()
        if point == POWER:  # the mode is written anew to a unit that ignored it while off
            self.heard[MODE] = min(self.heard[MODE], 1)
        if self.heard[point] >= _MOST_WRITES + (point == MODE and POWER in self.written):
            return f"the unit has acknowledged that {_MOST_WRITES} times already"
        wanted = self._wanted_of(point)
        if point == POWER and value is False and wanted and MODE in self.wanted:
            # It was turned on only to make it take the mode.
            return None if self._was_off or not self.unit.state[POWER] else "the unit was never seen off"
        if wanted is None:
            return "that was not asked for"
        if isinstance(value, dict):
            return self._objection_to_both_sides(point, value, wanted)
        if point == CLOCK and self.unit.clock_point != CLOCK:
            value, wanted = f"{value:%H:%M}", f"{wanted:%H:%M}"
        return None if value == wanted else f"{wanted} was asked for"

    def _objection_to_both_sides(self, point, fields, wanted):
        """Daikin's 630 and 640: the side of the mode shown gets the value, and the other is left as it is."""
        sides = {side_of(mode) for mode in self._modes} - {None}
        if not any(fields[side] == wanted for side in sides):
            return f"{wanted} was asked for, and the modes shown are {sorted(map(str, self._modes))}"
        for side, (low, high) in LIMITS_IN.items():
            if point == SETPOINT and not low <= fields[side] <= high:
                return f"its limits for {side} are {low} to {high}"
            fallback = min(max(wanted, low), high) if point == SETPOINT else wanted
            if fields[side] not in (fallback, *self.unit.said[point]):
                return f"the unit never had that for {side}"
        return None

    def objection_to_result(self):
        status, code = self.result.status, self.result.code
        if status == "rejected":
            if code == "superseded" and not self.replaceable:
                return "no later dial command takes its place"
            return f"it wrote {self.written}" if self.written else None
        if self.meant is None:
            return "it is invalid"
        if status != "confirmed":
            if status == "accepted" and not all(map(self._has_arrived, self.written)):
                return "the unit did not hear all of it"
            return None if self.written else "it wrote nothing"
        if POWER in self.wanted and POWER not in self.written:
            return "power is always sent"
        if any(self.result.values.get(n) != value for n, value in self.meant.items() if n != "clock"):
            return f"its values are {self.result.values}"
        return self._not_shown()

    def _has_arrived(self, point):
        """A lost write does no harm where a later read shows the value all the same."""
        value = self.written[point][0]
        if isinstance(value, dict):  # both sides are written, and a read shows one
            value = self._wanted_of(point)
        return self.heard[point] or self._shown_since_write.get(point) == value

    def _not_shown(self):
        """Each read that holds a requested value must have shown all that it holds, after the last write."""
        wanted = dict(self.wanted)
        if clock := wanted.pop(CLOCK, None):
            shown = [
                reply[self.unit.clock_point] for reply in self._replies if self.unit.clock_point in reply
            ]
            if not any(self._is_the_time(clock, text) for text in shown):
                return f"the clock then showed {shown}"
        target = wanted.pop(_TARGET, None)
        for point, value in wanted.items():
            replies = [reply for reply in self._replies if point in reply]
            if not any(all(reply.get(p, v) == v for p, v in wanted.items()) for reply in replies):
                shown = [{p[1]: reply[p] for p in wanted if p in reply} for reply in replies[-2:]]
                return f"no reply after its last write shows {point[1]} = {value} with the rest: {shown}"
        if target and not any(r.get(point) == target for r in self._replies for point in self._targets()):
            return f"no reply after its last write shows a target of {target}"
        return None

    def _is_the_time(self, wanted, text):
        if "T" not in text:
            return (int(text[:2]) * 60 + int(text[3:]) - wanted.hour * 60 - wanted.minute) % 1440 <= 1
        ahead = (datetime.fromisoformat(text) - wanted).total_seconds()
        return -_CLOCK_TOLERANCE - 1 <= ahead <= now() - self.arrived + _CLOCK_TOLERANCE + 1
