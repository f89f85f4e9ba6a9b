"""Commands for the mode and the power, each of which can hide or undo the other."""

import pytest

from tests.field import LINE, sent
from tests.units.meddling import after, quiet, told

pytestmark = pytest.mark.looptime


async def test_a_target_temperature_is_not_confirmed_once_the_other_setpoint_is_in_force():
    async with quiet() as rig:
        await rig.online()
        after(rig.sim, "setpoint", lambda: rig.sim.values["settings"].update(mode="heat"))
        message = "target_temperature reads back as 18, not 26"
        assert await told(rig, target_temperature=26) == ("failed", "not_applied", message)


async def test_auto_is_confirmed_by_the_mode_that_is_set_although_the_unit_runs_in_cool():
    async with quiet() as rig:
        await rig.online()
        after(rig.sim, "mode", lambda: rig.sim.values["switch"].update(mode="cool"))
        assert await rig.set(hvac_mode="auto") == ("confirmed", {"hvac_mode": "auto"})


async def test_an_hvac_mode_is_not_confirmed_by_the_power_alone():
    async with quiet("daikin") as rig:  # its mode can be read, and not written
        await rig.online()
        after(rig.sim, "power", lambda: rig.sim.values["switch"].update(mode="heat"))
        result = await rig.submit({"hvac_mode": "cool"})
        assert (result.message, result.values) == (
            "hvac_mode reads back as heat, not cool",
            {"hvac_mode": "heat"},
        )


async def test_off_is_confirmed_with_fresh_documents_and_the_rest_is_not_read():
    async with quiet() as rig:
        await rig.online()
        before = len(rig.requests)
        assert await rig.set(hvac_mode="off") == ("confirmed", {"hvac_mode": "off"})
        assert await rig.set(power=True) == ("confirmed", {"power": True})
        assert [raw[7:9] for _, raw in rig.requests[before:]][-2:] == [b"45", b"43"]


async def test_a_mode_that_no_read_shows_unsettles_the_unit_too():
    async with quiet(LINE) as rig:
        await rig.online()
        rig.fault("drop_settings", 1)
        assert await rig.set(mode="dry", setpoint=22) == ("accepted", {"mode": "cool", "setpoint": 22})


@pytest.mark.parametrize(
    ("off_takes", "end"), [(True, "and is off again"), (False, "and may not be off again")]
)
async def test_a_unit_that_was_turned_on_for_a_mode_in_vain_is_turned_off_and_says_so(off_takes, end):
    async with quiet({"dialect": "tower2021", "confirm_within": 2}) as rig:
        rig.sim.values["switch"]["power"] = False
        await rig.online()
        rig.fault("ignore_write", command="49")
        after(rig.sim, "power", lambda: off_takes or rig.fault("ignore_write"))
        message = f"mode reads back as cool, not heat; the unit was turned on for it, {end}"
        assert await told(rig, hvac_mode="heat", setpoint=22) == ("failed", "not_applied", message)


async def test_a_running_unit_that_ignores_a_mode_gets_no_other_write():
    async with quiet({"dialect": "tower2021", "confirm_within": 2}) as rig:
        await rig.online()
        rig.fault("ignore_write")
        assert (await rig.set(hvac_mode="heat"), sent(rig)) == (("failed", "not_applied"), ["49 C00004"])


async def test_a_unit_that_forgets_its_mode_as_it_starts_and_takes_no_other_is_left_on():
    async with quiet({"dialect": "tower2021", "confirm_within": 2}) as rig:
        await rig.online()
        after(
            rig.sim,
            "power",
            lambda: (rig.sim.values["settings"].update(mode="cool"), rig.fault("ignore_write")),
        )
        assert (await rig.set(hvac_mode="heat"), "45 1F" in sent(rig)) == (("failed", "not_applied"), False)


async def test_only_the_power_has_the_excuse_of_an_unknown_polarity():
    async with quiet({"dialect": "daikin", "confirm_within": 1}) as rig:  # its settings are inferred
        await rig.online()
        rig.fault("ignore_write")
        assert await rig.set(return_temperature_high=40) == ("failed", "not_applied")


async def test_a_mode_that_no_read_shows_is_unverified_if_the_unit_then_says_nothing():
    async with quiet(LINE | {"confirm_within": 1}) as rig:
        await rig.online()
        after(rig.sim.lines[0], "mode", lambda: rig.fault("silent"))
        assert (await rig.set(mode="dry", setpoint=22), sent(rig)) == (("unverified", "no_reply"), ["62007"])


async def test_a_power_that_cannot_be_read_after_the_last_write_is_not_confirmed_by_the_read_before():
    async with quiet({"dialect": "tower2021", "confirm_within": 1}) as rig:
        await rig.online()
        after(rig.sim, "setpoint", lambda: rig.fault("silent", command="43"))
        assert (await told(rig, power=True, setpoint=26))[:2] == ("unverified", "no_reply")
