"""These cover a new profile with no new test."""

from pathlib import Path

import pytest

from acbridge.dialects.catalog import Catalog
from tests.rig import SLOW, Rig

ROOT = Path(__file__).parents[2]
PROFILES = ROOT / "config" / "profiles"
CATALOG = Catalog(PROFILES)
VARIANTS = [(name, None) for name in CATALOG.names] + [("daikin", 1)]


@pytest.mark.looptime
@pytest.mark.parametrize(("dialect", "line"), VARIANTS)
async def test_every_setting_comes_back_at_both_ends(dialect, line):
    unit = {"dialect": dialect, "line": line, "access": "service"}
    async with Rig(unit, poll=SLOW, top={"profiles_dir": str(PROFILES)}) as rig:
        await rig.online()
        sim, profile, tried = rig.sim if line is None else rig.sim.lines[line], rig.unit.profile, 0
        for name, write in profile.writes.items():
            if write.access == "local" or write.read is None or write.point.kind.type == "text":
                continue
            values = rig.unit.readings.values
            ends = (
                write.choices
                or rig.unit.readings.rules.bounds(name, values, values["settings"].get("mode"))
                or write.range
            )
            if name == "return_temperature_high" and "setpoint" not in profile.writes:
                ends = 10, 70  # it alone proves the scale
            for value in filter(write.shows, ends):
                # Its partner must not stand in the way.
                for other, point in profile.points["settings"].items():
                    if point.meaning.at_most == name or write.point.meaning.at_most == other:
                        sim.values["settings"][other] = value
                assert await rig.set(**{name: value}) == ("confirmed", {name: value})
                assert sim.values[write.point.group][name] == value
                tried += 1
        assert tried >= 10 or (dialect, profile.writes) == ("acm03u1", {})


@pytest.mark.looptime
async def test_a_name_has_one_type_in_all_dialects():
    types = {}
    for dialect, line in VARIANTS:
        async with Rig({"dialect": dialect, "line": line}, top={"profiles_dir": str(PROFILES)}) as rig:
            await rig.online()
            assert rig.unit.documents.keys() == rig.unit.profile.points.keys()
            for group, document in rig.unit.documents.items():
                for name, value in document.points.items():
                    if value is not None:
                        types.setdefault((group, name), set()).add(
                            float if type(value) is int else type(value)
                        )
    assert len(types) > 150
    assert {key: found for key, found in types.items() if len(found) > 1} == {}


def test_the_manuals_tables_are_those_of_the_profiles(cli):
    # To renew them: acbridge dialects --markdown > docs/points.md
    assert cli("dialects", "--markdown")[1] == (ROOT / "docs" / "points.md").read_text()


def test_the_manual_lists_every_command():
    table = (ROOT / "docs" / "protocol.md").read_text()
    for profile in (*CATALOG.all(), CATALOG.get("daikin", 0)):
        for item in (*profile.reads, *profile.writes.values()):
            assert item.request.command + ("" if item.request.own else "H") in table
