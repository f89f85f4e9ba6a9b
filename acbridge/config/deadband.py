"""The key `mqtt.deadband`."""

from collections.abc import Iterable
from pathlib import Path

from acbridge.dialects.catalog import Catalog
from acbridge.dialects.vocabulary import Point, standard_point, vocabulary
from acbridge.files.problems import FileError
from acbridge.files.reading import YamlFile
from acbridge.text import suggestion

METERED: dict[str, float] = {
    "temperature": 2.5,
    "humidity": 5,
    "voltage": 10,
    "current": 2.5,
    "pressure": 2.5,
    "frequency": 10,
    "mains_frequency": 0.5,
    "rpm": 100,
    "percent": 10,
    "running_hours": 24,
    "valve_opening": 50,
    "offset": 30,
}
"""A unit that counts in whole steps may flicker by one either way, so a band must hold two steps."""
_MOST_REPORTED = 20


def may_wait(point: Point) -> bool:
    return point.group in ("analog", "clock") and point.kind.type == "number"


def check_deadband(file: YamlFile, names: Iterable[str]) -> None:
    if not (unknown := set(names) - METERED.keys()):
        return
    points = [standard_point(group, name) for group, named in vocabulary().points.items() for name in named]
    if isinstance(folder := file.data.get("profiles_dir"), str):
        try:
            profiles = Catalog(Path(folder)).all()
        except FileError:
            return  # reported with the profile
        points += [point for each in profiles for named in each.points.values() for point in named.values()]
    known = {name for point in filter(may_wait, points) for name in (point.name, point.meaning.kind)}
    others = {name for point in points for name in (point.name, point.meaning.kind)}
    for name in sorted(unknown - known)[:_MOST_REPORTED]:
        if name in others:
            message = "only an analog reading or the clock's offset can be held back; remove it"
        else:
            message = f"no point or kind has this name; {suggestion(name, sorted(known))}"
        file.report(("mqtt", "deadband", name), message)
