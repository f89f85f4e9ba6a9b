"""Each folder of tests/captures holds captures of one unit, its expected.json, and any profile of its own."""

import json
from pathlib import Path

import pytest

from acbridge.commissioning.captures import Capture
from acbridge.commissioning.explain import explained
from acbridge.commissioning.replaying import replayed_units
from acbridge.dialects.catalog import Catalog
from tests.rig import Rig

CAPTURES = sorted(
    file
    for file in (Path(__file__).parents[1] / "captures").glob("*/*")
    if file.name != "expected.json" and file.suffix not in (".yaml", ".yml", ".md")
)


def name_of(file):
    return f"{file.parent.name}/{file.name}"


def expected_of(file):
    return json.loads((file.parent / "expected.json").read_text("utf-8"))


def picked(values, expected):
    return {group: {name: values[group][name] for name in points} for group, points in expected.items()}


@pytest.mark.parametrize("file", CAPTURES, ids=name_of)
def test_it_decodes_to_its_expected_values(cli, file):
    expected = expected_of(file)
    options = ("--dialect", expected["dialect"], "--profiles-dir", file.parent)
    frames = [json.loads(line) for line in cli("decode", "--json", "--file", file, *options)[1].splitlines()]
    assert [frame["valid"] for frame in frames].count(False) == expected.get("invalid", 0)
    assert len(frames) == expected.get("frames", len(frames))
    values = {}
    for frame in frames:
        for group, points in (frame["groups"] or {}).items():
            values.setdefault(group, {}).update(points)
    assert picked(values, expected["values"]) == expected["values"]


@pytest.mark.looptime
@pytest.mark.parametrize("file", {file.parent: file for file in CAPTURES}.values(), ids=name_of)
async def test_its_replay_comes_online_with_those_values(file):
    expected = expected_of(file)
    with file.open("rb") as stream:
        (unit,) = replayed_units(explained(Capture().of_stream(stream), Catalog(file.parent)))
    keys = {"dialect": expected["dialect"], "address": unit.address, "really": None}
    rig = Rig(keys, top={"profiles_dir": str(file.parent)})
    rig.wire.units.append(unit)

    def published():
        return picked({group: rig.doc(group) for group in expected["values"]}, expected["values"])

    async with rig:
        await rig.until(lambda: rig.unit.online and rig.unit.documents.keys() >= expected["values"].keys())
        await rig.until(lambda: published() == expected["values"], within=600)
