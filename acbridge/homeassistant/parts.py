"""A *part* is one discovery message: a device with some of its components.

A whole device is up to 53 kB. Many brokers refuse that, and on a thin link an alarm would wait behind it.
Home Assistant ties an entity to the topic that announced it, so a component stays in its part.
"""

from collections import Counter
from collections.abc import Mapping

PART_SIZE = 2800


def arrange(sizes: Mapping[str, int], before: Mapping[str, int], room: int) -> dict[str, int]:
    """Each component's part: where it was before, or else the first with room for it."""
    parts = {name: part for name, part in before.items() if name in sizes}
    used: Counter[int] = Counter()
    for name, part in parts.items():
        used[part] += sizes[name]
    for name, size in sizes.items():
        if name not in parts:
            part = 0
            while used[part] and used[part] + size > room:
                part += 1
            parts[name] = part
            used[part] += size
    return parts


def overfull(sizes: Mapping[str, int], parts: Mapping[str, int], room: int) -> bool:
    """Whether a part is too large, and could be cut."""
    used: Counter[int] = Counter()
    for name, part in parts.items():
        if used[part] and used[part] + sizes[name] > room:
            return True
        used[part] += sizes[name]
    return False
