"""What 0.1.0 showed outside. Names may be added to acbridge; none that is recorded may be lost."""

from pathlib import Path

import yaml

HERE = Path(__file__).parent
RECORD = yaml.safe_load((HERE / "0.1.0.yaml").read_text(encoding="utf-8"))


def lost(released, present, place=""):
    """A mapping may gain keys and a list of names may gain names. Any other value stays as it is.

    `any` is the type of a point that was always null.
    """
    if released == "any":
        return []
    if isinstance(released, dict) and isinstance(present, dict):
        return [
            loss
            for key, value in released.items()
            for loss in (
                lost(value, present[key], f"{place}/{key}") if key in present else [f"{place}/{key}"]
            )
        ]
    if isinstance(released, list) and isinstance(present, list):
        if all(isinstance(name, str) for name in released):
            return [f"{place}/{name}" for name in released if name not in present]
        return lost(dict(enumerate(released)), dict(enumerate(present)), place)
    same = released == present and isinstance(released, bool) == isinstance(present, bool)
    return [] if same else [f"{place}: {released!r} became {present!r}"]


def assert_kept(section, present):
    losses = lost(RECORD[section], present, section)
    assert not losses, "\n".join(losses)
