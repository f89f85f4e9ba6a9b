"""Whether a document differs from the last published one by enough to be sent."""

from collections.abc import Mapping

from acbridge.config.deadband import may_wait
from acbridge.dialects.vocabulary import Point
from acbridge.units.readings import Points


def moved(bands: Mapping[str, float], points: Mapping[str, Point], old: Points, new: Points) -> bool:
    def band(name: str) -> float:
        point = points.get(name)
        return bands.get(name, bands.get(point.meaning.kind, 0)) if point and may_wait(point) else 0

    for name, value in new.items():
        if value == (before := old.get(name)):
            continue
        if name == "clock" and value and before and band("offset"):
            continue  # a clock is meant to move; its offset says whether it has jumped
        if not (isinstance(value, int | float) and isinstance(before, int | float)):
            return True
        # Rounded, since 27.3 - 26.8 is just under 0.5 in binary.
        if round(abs(value - before), 9) >= band(name):
            return True
    return False
