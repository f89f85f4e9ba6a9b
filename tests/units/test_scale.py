"""A unit that counts in other steps than its dialect's."""

import asyncio

import pytest

from acbridge.config.load import load
from acbridge.files.problems import FileError
from tests.field import sent
from tests.rig import Rig

pytestmark = pytest.mark.looptime


@pytest.mark.parametrize(
    ("dialect", "scale"),
    [
        ("ver03", 10),
        ("tower2021", 10),
        ("v30", 10),
        ("v30", 1),
        ("emerson", 1),
        ("emerson", 100),
        ("daikin", 10),
    ],
)
async def test_it_gets_no_documents_no_writes_and_a_hint_with_its_scale(dialect, scale):
    async with Rig(dialect) as rig:
        rig.fault("scale", scale)
        await asyncio.sleep(20)
        assert await rig.set(power=False) == ("rejected", "dialect_mismatch")
        assert (rig.documents, rig.writes, rig.unit.link.problem) == ([], [], "dialect_mismatch")
        assert f"scale: {scale} " in rig.unit.link.hint.replace(",", " ").replace(";", " ") + " "


@pytest.mark.parametrize(
    ("dialect", "scale", "setpoint", "write"),
    [
        ("ver03", 10, 26.5, "49 860109"),
        ("tower2021", 10, 22.5, "49 8600E1"),
        ("v30", 1, 22, "49 860016"),
        ("emerson", 100, 22.25, "49 8208B1"),
    ],
)
async def test_with_its_scale_given_it_works(dialect, scale, setpoint, write):
    async with Rig({"dialect": dialect, "scale": scale}, dialect) as rig:
        rig.fault("scale", scale, address=1)
        await rig.online()
        assert [rig.doc("analog", id)["return_temperature"] for id in ("ac1", "ac2")] == [27, 27]
        assert rig.doc("analog").get("compressor_hours", 1439) == 1439
        assert await rig.set(setpoint=setpoint) == ("confirmed", {"setpoint": setpoint})
        assert sent(rig) == [write]


@pytest.mark.parametrize(("setpoint", "fits"), [(4, False), (5, True), (45, True), (46, False)])
async def test_the_setpoints_window(setpoint, fits):
    async with Rig("tower2021") as rig:
        rig.sim.values["settings"] |= {"setpoint": setpoint, "return_temperature_high": 0}
        await asyncio.sleep(3)
        assert rig.unit.online is fits


@pytest.mark.parametrize(("limit", "fits"), [(9, False), (10, True), (90, True), (91, False)])
async def test_the_alarm_limits_window(limit, fits):
    async with Rig("ver03") as rig:
        rig.sim.values["settings"] |= {"setpoint": None, "return_temperature_high": limit}
        await asyncio.sleep(3)
        assert rig.unit.online is fits


async def test_either_window_proves_the_scale():
    async with Rig("tower2021") as rig:
        rig.sim.values["settings"] |= {"setpoint": 50, "return_temperature_high": 38}
        await rig.online(within=3)


async def test_the_return_temperature_alone_allows_no_setting():
    async with Rig("tower2021") as rig:
        rig.sim.values["settings"] |= {"setpoint": 0, "return_temperature_high": None}
        await rig.online()
        assert await rig.set(setpoint=26) == ("rejected", "dialect_mismatch")
        assert rig.writes == []


async def test_a_unit_that_fits_at_no_scale_is_given_the_nearest():
    async with Rig("tower2021") as rig:
        rig.sim.values["settings"] |= {"setpoint": 9000, "return_temperature_high": 9500}
        await asyncio.sleep(20)
        assert await rig.set(setpoint=25) == ("rejected", "dialect_mismatch")
        assert (rig.documents, rig.writes) == ([], [])
        assert "47H" in rig.unit.link.hint
        assert "nearest" in rig.unit.link.hint


@pytest.mark.parametrize(
    ("key", "value"),
    [("scale", 0), ("scale", 7), ("scale", 1000), ("confirm_within", -1), ("confirm_within", 100000)],
)
def test_a_value_out_of_range_is_an_error_with_its_line(key, value, tmp_path):
    (file := tmp_path / "site.yaml").write_text(
        "site: s\nbuses:\n- id: b\n  port: /dev/ttyS0\n  units:\n"
        f"  - id: ac1\n    address: 1\n    dialect: v30\n    {key}: {value}\n"
    )
    with pytest.raises(FileError, match=rf"site.yaml:9: .*{key}: must"):
        load(file)
