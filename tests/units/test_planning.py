"""A command is planned from what the unit has now, which someone at its panel may have changed."""

import pytest

from tests.field import LINE, sent
from tests.rig import SLOW, Rig

pytestmark = pytest.mark.looptime


def asked_since(rig, count):
    return [f"{raw[7:9].decode()} {raw[13:-5].decode()}".strip() for _, raw in rig.requests[count:]]


@pytest.mark.parametrize(
    ("dialect", "requested", "requests"),
    [
        ("tower2021", {"power": False}, ["45 1F", "43"]),
        ("tower2021", {"hvac_mode": "off"}, ["45 1F", "43", "47"]),
        ("v30", {"keypad_lock": True}, ["CB 004E", "CA 004E0001", "CB 004E"]),
        ("v30", {"hvac_mode": "cool"}, ["47", "45 10", "43", "47"]),
        ("daikin", {"hvac_mode": "cool"}, ["43", "45 10", "43"]),
    ],
)
async def test_a_command_reads_what_it_depends_on_and_nothing_else(dialect, requested, requests):
    async with Rig(dialect, poll=SLOW) as rig:
        await rig.online()
        before = len(rig.requests)
        assert (await rig.set(**requested), asked_since(rig, before)) == (("confirmed", requested), requests)


@pytest.mark.parametrize(
    ("dialect", "panel", "requested", "outcome"),
    [
        ("tower2021", {"mode": "heat"}, {"target_temperature": 21}, ["49 C60015"]),
        (
            "tower2021",
            {"mode": "heat"},
            {"target_temperature": 21, "mode": "cool"},
            ["49 C00001", "49 860015"],
        ),
        ("tower2021", {"mode": None}, {"target_temperature": 21}, "bad_value"),
        (
            "tower2021",
            {},
            {"target_temperature": 21, "hvac_mode": "heat"},
            ["49 C00004", "45 10", "49 C60015"],
        ),
        (
            "tower2021",
            {},
            {"cool_band": 3, "power": True, "mode": "dry"},
            ["49 C00002", "45 10", "49 C70003"],
        ),
        ("tower2021", {"start_temperature": 26}, {"stop_temperature": 27}, "out_of_range"),
        (
            "tower2021",
            {"start_temperature": 26},
            {"stop_temperature": 27, "start_temperature": 29},
            ["49 80001D", "49 81001B"],
        ),
        (
            "tower2021",
            {"start_temperature": 26},
            {"start_temperature": 29, "stop_temperature": 26},
            ["49 81001A", "49 80001D"],
        ),
        ("emerson", {}, {"target_temperature": 21}, ["49 8200D2"]),
        ("ver03", {"mode": None}, {"target_temperature": 21}, ["49 860834"]),
        (
            "daikin",
            {},
            {"power": False, "sequential_start": True, "start_temperature": 30},
            ["49 800BB8", "45 11", "45 1F"],
        ),
    ],
)
async def test_what_is_written_follows_the_units_present_settings(dialect, panel, requested, outcome):
    async with Rig(dialect, poll=SLOW) as rig:
        await rig.online()
        rig.sim.values["settings"] |= panel
        if "mode" in panel:
            rig.sim.values["switch"]["mode"] = panel["mode"]
            rig.bus.get(rig.unit, ["switch"] if panel["mode"] is None else [])
        result = await rig.submit(requested)
        assert (result.code or sent(rig)) == outcome


async def test_a_unit_whose_mode_cannot_be_set_is_turned_on_only_for_the_mode_that_it_has():
    async with Rig("daikin", poll=SLOW) as rig:
        rig.sim.values["switch"]["power"] = False
        await rig.online()
        rig.sim.values["switch"]["mode"] = "heat"
        refused = await rig.submit({"hvac_mode": "cool"})
        assert (refused.code, refused.message.split("; ")[1]) == ("bad_value", "it takes off, or heat for on")
        assert await rig.set(hvac_mode="heat") == ("confirmed", {"hvac_mode": "heat"})


async def test_a_daikin_line_in_an_unknown_mode_gets_no_setpoint_and_nothing_else_of_that_command():
    async with Rig(LINE, poll=SLOW) as rig:
        await rig.online()
        for group in ("switch", "settings"):
            rig.sim.lines[0].values[group]["mode"] = None
        assert (await rig.set(power=True, setpoint=22), rig.writes) == (("rejected", "bad_value"), [])


async def test_a_value_outside_the_units_own_limits_is_named():
    async with Rig(LINE, poll=SLOW) as rig:
        rig.sim.lines[0].values["info"] |= {"cool_setpoint_min": 20, "cool_setpoint_max": 30}
        await rig.online()
        assert (await rig.submit({"setpoint": 19})).message == "setpoint must be from 20 to 30, not 19"


async def test_a_write_that_would_leave_nothing_to_prove_the_scale_is_refused_with_the_reason():
    async with Rig("tower2021", poll=SLOW) as rig:
        rig.sim.values["settings"] |= {"setpoint": None, "return_temperature_low": 0}
        await rig.online()
        message = "return_temperature_high alone proves the scale, so it must be from 10 to 90, not 9"
        assert (await rig.submit({"return_temperature_high": 9})).message == message


async def test_a_unit_whose_scale_is_unproven_can_still_be_switched():
    async with Rig("tower2021", poll=SLOW) as rig:
        rig.sim.values["settings"] |= {"setpoint": None, "return_temperature_high": None}
        await rig.online()
        assert "proves its scale" in (await rig.submit({"cool_band": 3})).message
        assert await rig.set(power=False) == ("confirmed", {"power": False})
