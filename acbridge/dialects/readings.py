"""The latest values of one unit, and the documents that they make."""

from acbridge.dialects import thermostat
from acbridge.dialects.layout import Read
from acbridge.dialects.profile import Profile
from acbridge.dialects.vocabulary import Value, Values, is_active

Points = dict[str, Value | list[str]]


class Readings:
    def __init__(self, profile: Profile) -> None:
        self.profile = profile
        self.reported: Values = {group: dict.fromkeys(points) for group, points in profile.points.items()}
        self.last_in_mode: dict[Value, Values] = {}

    @property
    def values(self) -> Values:
        return self.profile.rules.trusted(self.reported)

    def take(self, values: Values) -> None:
        for group, points in values.items():
            self.reported[group].update(points)
        if self.profile.line is not None and (mode := values.get("settings", {}).get("mode")):
            self.last_in_mode[mode] = values

    def blank(self, read: Read) -> None:
        for point, _, _ in read.fields:
            self.reported[point.group][point.name] = None

    def document(self, group: str) -> Points:
        values = self.values
        points: Points = dict(values[group])
        if group == "alarm":
            return {"active": [n for n in self.profile.alarm_points if is_active(points[n])], **points}
        if "hvac_mode" in points:
            points["hvac_mode"] = thermostat.hvac_mode(values)
            points["hvac_action"] = thermostat.hvac_action(values)
        if "target_temperature" in points:
            points["target_temperature"] = thermostat.target_temperature(values)
        return points
