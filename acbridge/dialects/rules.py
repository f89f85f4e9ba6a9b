"""What a table cannot say. A profile names its rules; most need none."""

from acbridge.dialects.vocabulary import Value, Values
from acbridge.dialects.write import Write


class Rules:
    """Each unit has its own."""

    def note(self, values: Values) -> None:
        """Called with the values of each new reply."""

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

    def data(self, write: Write, value: Value, values: Values) -> str:
        return write.codec.encode(value)


class DaikinLine(Rules):
    """A *line* is an indoor unit behind a Daikin interface."""

    def __init__(self) -> None:
        self._last_in_mode: dict[Value, Values] = {}

    def note(self, values: Values) -> None:
        if mode := values.get("settings", {}).get("mode"):
            self._last_in_mode[mode] = values

    def objection(self, values: Values) -> str | None:
        if values["switch"]["power"] is None or (
            values["info"]["unit_number"] is None and values["info"]["indoor_units"] == 0
        ):
            return "the interface has no indoor unit on this line: check line (0, 1 or 2) and its wiring"
        return None

    def trusted(self, values: Values) -> Values:
        if values["alarm"]["communication"] == "fault":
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
        side = "heat" if mode == "heat" else "cool"
        low, high = (values["info"][f"{side}_setpoint_{end}"] for end in ("min", "max"))
        if name == "setpoint" and isinstance(low, int) and isinstance(high, int) and 0 < low <= high:
            return low, high
        return None

    def data(self, write: Write, value: Value, values: Values) -> str:
        """630 and 640 carry both modes: the other one gets what was last seen in it."""
        if write.name not in ("setpoint", "fan_speed"):
            return write.codec.encode(value)
        current = "heat" if values["settings"]["mode"] == "heat" else "cool"
        data = ""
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
            data += write.codec.encode(wanted)
        return data


NAMED: dict[str | None, type[Rules]] = {None: Rules, "daikin_line": DaikinLine}
