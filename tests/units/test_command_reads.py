"""Which reads a command makes before and after its writes, and what its result takes from them."""

import pytest

from tests.field import LINE, sent
from tests.rig import SLOW, Rig
from tests.units.meddling import after, quiet
from tests.units.test_planning import asked_since

pytestmark = pytest.mark.looptime
BRIEF = {"dialect": "tower2021", "confirm_within": 1}
MODE_APART = """
    scale: 1
    reads:
      47: {group: settings, fields: [{point: setpoint, write: 49 86}, {point: heat_setpoint, write: 49 C6}]}
      C7: {group: settings, fields: [{point: mode, values: {1: cool, 4: heat}, write: 49 C0}]}
"""
POWER_ALONE = """
    reads:
      43:
        group: switch
        fields: [{point: power, values: {1: true, 0: false}, write: 45, write_values: {10: true, 1F: false}}]
"""


def own(folder, profile):
    (folder / "own.yaml").write_text(profile)
    return Rig("own", poll=SLOW, top={"profiles_dir": str(folder)})


@pytest.mark.parametrize(
    ("dialect", "requested", "requests"),
    [
        ("v30", {"mode": "heat"}, ["47", "49 C60001", "47"]),
        ("emerson", {"hvac_mode": "auto"}, ["45 10", "43"]),
        ("tower2021", {"hvac_mode": "cool"}, ["47", "45 10", "43", "47"]),
        (
            "v30",
            {"start_delay_minutes": 3, "target_temperature": 22},
            ["CB 0020", "47", "CA 00200003", "CB 0020", "47", "49 860898", "47", "CB 0020"],
        ),
        (
            "v30",
            {"start_delay_minutes": 3, "hvac_mode": "cool"},
            ["CB 0020", "47", "45 10", "43", "47", "CB 0020", "CA 00200003", "CB 0020", "47", "43"],
        ),
    ],
)
async def test_each_value_is_read_before_the_first_write_and_after_the_last(dialect, requested, requests):
    async with quiet(dialect) as rig:
        await rig.online()
        before = len(rig.requests)
        assert (await rig.set(**requested), asked_since(rig, before)) == (("confirmed", requested), requests)


async def test_a_target_temperature_follows_a_mode_that_has_a_read_of_its_own(tmp_path):
    async with own(tmp_path, MODE_APART) as rig:
        await rig.online()
        rig.sim.values["settings"]["mode"] = "heat"
        assert ((await rig.set(target_temperature=21))[0], sent(rig)) == ("confirmed", ["49 C60015"])


async def test_a_unit_with_no_settings_at_all_is_switched(tmp_path):
    async with own(tmp_path, POWER_ALONE) as rig:
        await rig.online()
        assert await rig.set(hvac_mode="off") == ("confirmed", {"hvac_mode": "off"})


async def test_an_hvac_mode_fails_if_a_later_write_turns_the_unit_off():
    async with quiet(BRIEF) as rig:
        await rig.online()
        after(rig.sim, "setpoint", lambda: rig.sim.values["switch"].update(power=False))
        result = await rig.submit({"hvac_mode": "cool", "setpoint": 22})
        assert (result.status, result.values) == ("failed", {"hvac_mode": "off", "setpoint": 22})


async def test_an_hvac_mode_is_given_as_off_although_only_the_power_could_be_read():
    async with quiet(BRIEF) as rig:
        await rig.online()
        after(rig.sim, "clock", lambda: rig.sim.values["switch"].update(power=False))
        after(rig.sim, "clock", lambda: rig.fault("silent", command="47"))
        result = await rig.submit({"hvac_mode": "cool", "clock": "2026-03-01T12:00:00"})
        assert (result.status, result.values["hvac_mode"]) == ("unverified", "off")


async def test_a_refused_write_gives_no_value_if_the_unit_cannot_be_read():
    async with quiet() as rig:
        await rig.online()
        rig.fault("refuse", command="45")
        rig.fault("silent", command="43")
        result = await rig.submit({"power": False})
        assert (result.code, result.values) == ("unit_refused", {})


@pytest.mark.parametrize(
    ("requested", "silent", "name"),
    [
        ({"power": True, "setpoint": 26}, "43", "power"),
        ({"setpoint": 26, "power": False}, "47", "setpoint"),
        ({"clock": "2026-03-01T12:00:00", "setpoint": 26}, "4D", "clock"),
    ],
)
@pytest.mark.parametrize("fault", ["silent", "refuse"])
async def test_an_unverified_result_names_the_value_that_could_not_be_read(requested, silent, name, fault):
    async with quiet(BRIEF) as rig:
        await rig.online()
        after(rig.sim, [*requested][-1], lambda: rig.fault(fault, 4, command=silent))
        result = await rig.submit(requested)
        assert (result.status, result.message) == (
            "unverified",
            f"{name} was sent, and could not be read back",
        )


async def test_the_value_that_could_not_be_read_is_named_although_the_unit_stays_online():
    async with Rig(BRIEF, poll={"analog": 0}) as rig:
        await rig.online()
        after(rig.sim, "clock", lambda: rig.fault("silent", command="47"))
        result = await rig.submit({"power": True, "setpoint": 26, "clock": "2026-03-01T12:00:00"})
        assert (rig.unit.online, result.message) == (True, "setpoint was sent, and could not be read back")


async def test_a_mode_that_no_read_shows_is_not_accepted_from_a_unit_that_then_dies():
    async with quiet(LINE | {"confirm_within": 1}) as rig:
        await rig.online()
        after(rig.sim.lines[0], "mode", lambda: rig.fault("silent"))
        assert await rig.set(mode="dry") == ("unverified", "no_reply")


async def test_an_action_follows_the_settings_and_needs_no_proof_of_the_scale():
    async with quiet("daikin") as rig:
        rig.sim.values["settings"] |= {"return_temperature_high": None, "auto_standby": False}
        await rig.online()
        assert (await rig.set(sequential_start=True, auto_standby=True))[0] == "accepted"
        assert sent(rig) == ["2B01", "45 11"]


async def test_a_clock_is_not_read_before_it_is_set():
    async with quiet("daikin") as rig:
        await rig.online()
        before = len(rig.requests)
        await rig.set(clock="2026-03-01T18:36:00")
        assert asked_since(rig, before) == ["E0 2401836", "E0 740"]


async def test_a_limit_that_the_unit_sends_as_zero_binds_nothing():
    async with quiet() as rig:
        rig.sim.values["settings"]["start_temperature"] = 0
        await rig.online()
        assert await rig.set(stop_temperature=20) == ("confirmed", {"stop_temperature": 20})


async def test_after_a_write_that_is_neither_acknowledged_nor_readable_the_rest_is_not_sent():
    async with quiet("v30") as rig:
        rig.sim.lacking.add("CB")
        await rig.online()
        rig.fault("lost_reply", command="CA")
        assert await rig.set(keypad_lock=True, setpoint=22) == ("unverified", "no_reply")
        assert sent(rig) == ["CA 004E0001"]


async def test_one_acknowledgement_of_a_repeated_write_is_enough_where_no_read_can_judge_it():
    async with quiet("v30") as rig:
        await rig.online()
        await rig.set(mode="heat")
        rig.fault("ignore_write", command="45")
        rig.fault("lost_reply", command="45", every=3)
        assert (await rig.set(power=False), sent(rig).count("45 1F")) == (("accepted", {"power": True}), 3)


async def test_a_mode_that_is_written_again_once_the_unit_is_on_gets_the_whole_time_to_show():
    async with quiet() as rig:
        rig.sim.values["switch"]["power"] = False
        await rig.online()
        rig.fault("mode_needs_power")
        rig.fault("slow_write", 5, command="49")
        assert await rig.set(hvac_mode="heat") == ("confirmed", {"hvac_mode": "heat"})
