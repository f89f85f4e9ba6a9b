"""What a table cannot say. A profile names its rules; most need none."""

from acbridge.dialects.vocabulary import Value, Values
from acbridge.dialects.write import Write

_NOTICE_OVERDUE = 30.0
_FOR_EACH_MODE = ("setpoint", "fan_speed")


class Rules:
    """Each unit has its own, which may remember things."""

    setpoint_limit: str | None = None
    """A point of `info` that comes with the unit's own limits for its setpoint."""

    def __init__(self, direct: bool) -> None:
        self._has_notices = direct

    def note(self, data: str, values: Values, time: float) -> bool:
        """Called with each reply that fits. True if that changes what is trusted."""
        return False

    def note_notice(self, own: bool, time: float) -> None:
        """The interface sent an unasked frame: for this unit, or for another."""

    def note_call(self, incoming: bool) -> None:
        """A call through a modem begins. `incoming`: the interface made it."""

    def note_silence(self) -> None:
        """The unit is offline."""

    def objection(self, values: Values) -> str | None:
        """Why a unit whose replies all fit must not come online."""
        return None

    def trusted(self, values: Values) -> Values:
        """The values, with null for those that the unit sent but cannot know."""
        return values

    def offers(self, name: str, values: Values) -> bool:
        return True

    def bounds(self, name: str, values: Values, mode: Value) -> tuple[float, float] | None:
        """The unit's own limits for a setting in this mode."""
        return None

    def check(self, name: str, mode: Value) -> None:
        """Raises ValueError if the setting cannot be written in this mode."""

    def data(self, write: Write, value: Value, values: Values) -> str:
        """Raises ValueError rather than send another value than this."""
        return write.codec.encode(value)


class DaikinLine(Rules):
    """A *line* is an indoor unit behind a Daikin interface."""

    setpoint_limit = "cool_setpoint_max"

    def __init__(self, direct: bool) -> None:
        super().__init__(direct)
        self._last_in_mode: dict[Value, Values] = {}
        self._limits: dict[str, Value] = {}
        """The last that were read. Their points may turn null while a command is under way."""
        self._communication: Value = None
        self._last_state: str | None = None
        self._reported_lost = self._notices_come = False
        self._in_call = self._lost_in_this_call = False
        self._own_notice_at: float | None = None
        self._answers_since: float | None = None

    def note(self, data: str, values: Values, time: float) -> bool:
        if mode := values.get("settings", {}).get("mode"):
            self._last_in_mode[mode] = values
        if self.setpoint_limit in values.get("info", {}):
            self._limits = values["info"]
        before = self._communication
        if self._has_notices:
            self._follow_notices(time)
        else:
            self._follow_replies(data, values)
        return self._communication != before

    def note_notice(self, own: bool, time: float) -> None:
        self._notices_come = True
        if own:
            self._own_notice_at = time

    def note_call(self, incoming: bool) -> None:
        self._has_notices, self._in_call, self._lost_in_this_call = False, True, False
        if incoming:  # a bit that is set is the cause of this very call
            self._reported_lost = False

    def note_silence(self) -> None:
        self._answers_since = None

    def _follow_notices(self, time: float) -> None:
        """In Daikin's own framing, a line's notice stops while the interface has lost it."""
        self._answers_since = time if self._answers_since is None else self._answers_since
        if self._own_notice_at is not None and time - self._own_notice_at < _NOTICE_OVERDUE:
            self._communication = "ok"
        elif self._notices_come and time - self._answers_since >= _NOTICE_OVERDUE:
            self._communication = "fault"

    def _follow_replies(self, data: str, values: Values) -> None:
        """410's bit is the cause of the last report, and may stay set. Only a live line's state changes."""
        if "switch" in values:
            if self._last_state not in (None, data) and not self._lost_in_this_call:
                self._communication = "ok"
            self._last_state, self._lost_in_this_call = data, False
        elif bit := values.get("alarm", {}).get("communication"):
            if bit == "fault" and not self._reported_lost:
                # The state may have changed since the last call, and before the line was lost.
                self._communication, self._lost_in_this_call = "fault", self._in_call
            self._reported_lost = bit == "fault"

    def objection(self, values: Values) -> str | None:
        if values["switch"]["power"] is None or (
            values["info"]["unit_number"] is None and values["info"]["indoor_units"] == 0
        ):
            return "the interface has no indoor unit on this line: check line (0, 1 or 2) and its wiring"
        return None

    def trusted(self, values: Values) -> Values:
        values = values | {"alarm": values["alarm"] | {"communication": self._communication}}
        if self._has_notices and self._communication == "fault":
            # The interface keeps answering for a line that it has lost, from memory.
            kept = ("communication", "connection")
            return {
                group: {n: v if group == "info" or n in kept else None for n, v in points.items()}
                for group, points in values.items()
            }
        for group, name, steps in (
            ("settings", "fan_speed", "fan_steps"),
            ("switch", "fan_2_speed", "fan_2_steps"),
        ):
            if values["info"][steps] == 0:
                values = values | {group: values[group] | {name: None}}
        return values

    def offers(self, name: str, values: Values) -> bool:
        return name != "fan_speed" or values["info"]["fan_steps"] != 0

    def bounds(self, name: str, values: Values, mode: Value) -> tuple[float, float] | None:
        if name != "setpoint":
            return None
        limits = []
        # In auto the unit takes the cooling or the heating setpoint, as it pleases.
        for side in ("cool", "heat") if mode == "auto" else ("heat" if mode == "heat" else "cool",):
            low, high = (values["info"][f"{side}_setpoint_{end}"] for end in ("min", "max"))
            if isinstance(low, int) and isinstance(high, int) and 0 < low <= high:
                limits.append((low, high))
        return (max(low for low, _ in limits), min(high for _, high in limits)) if limits else None

    def check(self, name: str, mode: Value) -> None:
        if name in _FOR_EACH_MODE and (mode is None or str(mode).startswith("unknown_")):
            raise ValueError("it is written for one mode, and the unit's mode is not known")

    def data(self, write: Write, value: Value, values: Values) -> str:
        """630 and 640 carry both modes: the other one gets what was last seen in it."""
        if write.name not in _FOR_EACH_MODE:
            return write.codec.encode(value)
        self.check(write.name, values["settings"]["mode"])
        current = "heat" if values["settings"]["mode"] == "heat" else "cool"
        values, data = values | {"info": values["info"] | self._limits}, ""
        for mode in ("cool", "heat"):
            seen = values if mode == current else self._last_in_mode.get(mode)
            wanted = value if mode == current or not seen else seen["settings"][write.name]
            if write.name == "fan_speed":
                for speed in (wanted, (seen or values)["switch"]["fan_2_speed"]):
                    data += write.codec.encode(speed if speed in write.choices else "auto")
                continue
            wanted = wanted or value
            if (bounds := self.bounds("setpoint", values, mode)) and isinstance(wanted, int | float):
                wanted = min(max(wanted, bounds[0]), bounds[1])
            if mode == current and wanted != value:
                raise ValueError(f"the unit has gone to {mode}, where {value} is outside its limits")
            data += write.codec.encode(wanted)
        return data


NAMED: dict[str | None, type[Rules]] = {None: Rules, "daikin_line": DaikinLine}
