"""What someone changes at the unit's own panel, and registers that a unit lacks."""

import asyncio

import pytest

from tests.rig import Rig

pytestmark = pytest.mark.looptime


@pytest.mark.parametrize(("poll", "within"), [(None, 31), ({"setpoint": 5}, 6)], ids=str)
@pytest.mark.parametrize("dialect", ["tower2021", "ver03", "v30", "emerson"])
async def test_a_setpoint_shows_within_poll_setpoint(dialect, poll, within):
    async with Rig(dialect, poll=poll) as rig:
        await rig.online()
        rig.sim.set("settings", "setpoint", 21)
        await rig.until(lambda: rig.doc("settings")["target_temperature"] == 21, within)


async def test_only_the_reply_that_holds_the_setpoint_is_asked_so_often():
    async with Rig("v30", {"dialect": "v30", "poll": {"setpoint": 60}}, "daikin") as rig:
        await asyncio.sleep(140)
        assert [len(rig.asked("47", address)) for address in (1, 2, 3)] == [5, 3, 1]
        assert [len(rig.asked(command)) for command in ("C7", "CB", "51")] == [
            1,
            18,
            1,
        ]  # one is zero, and is read twice


async def test_a_shorter_poll_settings_still_holds():
    async with Rig("tower2021", poll={"settings": 5}) as rig:
        await asyncio.sleep(58)
        assert len(rig.asked("47")) == 12


@pytest.mark.parametrize("dialect", ["tower2021", "ver03"])
async def test_the_second_of_two_quick_mode_changes_is_not_lost(dialect):
    async with Rig(dialect, poll={"switch": 0.2}) as rig:
        await rig.online()
        for mode in ("heat", "dry"):
            rig.sim.values["switch"]["mode"] = rig.sim.values["settings"]["mode"] = mode
            await rig.until(lambda mode=mode: rig.doc("settings")["mode"] == mode, within=2)


@pytest.mark.parametrize(
    ("register", "point"), [(0x7F, "overvoltage_percent"), (0x15, "address"), (0x21, "rotation_hours")]
)
async def test_a_register_that_the_unit_lacks_is_the_only_null(register, point):
    async with Rig("v30") as rig:
        rig.fault("no_register", register)
        await asyncio.sleep(15)
        assert [name for name, value in rig.doc("settings").items() if value is None] == [point]
