"""What reading a unit puts in the log, and how often."""

import asyncio

import pytest

from tests.field import LINE, alter
from tests.frames import frame
from tests.rig import SLOW, Rig
from tests.units.scripts import get, logged, own_profile

pytestmark = pytest.mark.looptime


async def test_each_command_that_gives_no_values_is_named_once(capsys):
    async with Rig("tower2021", poll=SLOW) as rig:
        rig.sim.lacking |= {"4D", "51"}
        await rig.online()
        await get(rig, "clock")
    assert logged(capsys, "no values from one command", "command", "reason") == [
        ("4DH", "the unit lacks the command 4DH"),
        ("51H", "the unit lacks the command 51H"),
    ]


async def test_each_reply_that_does_not_fit_is_shown_once(capsys):
    async with Rig("v30", poll=SLOW) as rig:
        for command in ("43", "4D"):
            alter(rig, command, lambda _: "00")
        await rig.online()
        await get(rig, "clock")
    shown = frame("30016000", "00").decode().strip()
    assert logged(capsys, "reply does not fit; its points are null", "command", "reason", "frame") == [
        ("43H", "2 characters that do not have the layout (64 characters)", shown),
        ("4DH", "2 characters that do not have the layout (14 characters)", shown),
    ]


async def test_a_refused_login_is_logged_once(capsys):
    async with Rig(LINE) as rig:
        rig.sim.password = "9999"
        await asyncio.sleep(10)
    assert logged(capsys, "login refused", "address") == [(1,)]


@pytest.mark.parametrize(("version", "lines"), [("1.0", [("2.0",)]), ("2.0", [])])
async def test_the_units_own_version_is_logged_if_it_is_another(version, lines, capsys):
    async with Rig({"dialect": "tower2021", "version": version}) as rig:
        rig.fault("refuse", 1, times=1)
        await rig.online()
    assert logged(capsys, "using the unit's own version", "version") == lines


async def test_a_units_own_link_problems_are_logged_and_not_those_of_its_bus(capsys):
    unit = Rig("tower2021").unit
    for problem in ("no_reply", None, "port_unavailable", "other_master", "bad_frames"):
        unit.set_trouble(problem, "a hint")
    assert logged(capsys, "link problem", "problem") == [("no_reply",), ("bad_frames",)]


@pytest.mark.parametrize(("lacking", "twins"), [(set(), ["tower2021", "twin"]), ({"47"}, [])])
async def test_each_lookalike_that_fits_too_is_named_once_when_the_scale_is_proven(
    lacking, twins, tmp_path, capsys
):
    rules = ", ".join(f"{{dialect: {name}, counts: {{42: 99}}}}" for name in ("twin", "tower2021", "emerson"))
    top = own_profile(tmp_path, f"extends: tower2021\nlookalikes: [{rules}]")
    for name in ("twin", "cousin"):
        (tmp_path / f"{name}.yaml").write_text("extends: tower2021")
    async with Rig("own", top=top, poll=SLOW) as rig:
        rig.sim.lacking |= lacking
        await rig.online()
        rig.unit.go_offline("no_reply", "a hint")
        await rig.online()
    hints = logged(capsys, "the wire cannot tell the dialect", "hint")
    assert sorted(hint.split()[3] for (hint,) in hints) == twins
