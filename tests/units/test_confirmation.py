"""`confirmed` means that a read made after the command's last write shows every requested value."""

import asyncio
import itertools
from datetime import datetime, timedelta

import pytest

from acbridge.monotonic import now
from tests.field import LINE, alter, sent, went_offline
from tests.rig import Rig

pytestmark = pytest.mark.looptime
WITH_MODE = ["tower2021", "ver03", "v30", LINE]
WITH_SETPOINT = [*WITH_MODE, "emerson"]


def inner(rig):
    return rig.sim.lines[0] if hasattr(rig.sim, "lines") else rig.sim


def switched_off(unit, **settings):
    rig = Rig(unit)
    sim = inner(rig)
    sim.values["switch"]["power"] = False
    sim.values["settings"] |= settings
    if "mode" in settings and "mode" in sim.values["switch"]:
        sim.values["switch"]["mode"] = settings["mode"]
    return rig


@pytest.mark.parametrize("also", [None, "drop_settings", "slow_write"])
@pytest.mark.parametrize("unit", WITH_MODE, ids=str)
async def test_a_mode_that_is_ignored_while_off_is_written_again_once_on(unit, also):
    async with switched_off(unit, mode="heat") as rig:
        await rig.online()
        rig.fault("mode_needs_power")
        if also:
            rig.fault(also)
        assert await rig.set(hvac_mode="cool") == ("confirmed", {"hvac_mode": "cool"})
        assert (inner(rig).values["switch"]["power"], inner(rig).values["settings"]["mode"]) == (True, "cool")


async def test_a_mode_that_is_ignored_even_then_leaves_the_unit_off():
    async with switched_off("tower2021", mode="heat") as rig:
        await rig.online()
        rig.fault("ignore_write", command="49")
        assert await rig.set(hvac_mode="cool") == ("failed", "not_applied")
        assert (sent(rig)[-1], rig.sim.values["switch"]["power"]) == ("45 1F", False)


async def test_a_mode_alone_never_turns_a_unit_on():
    async with switched_off("tower2021", mode="heat") as rig:
        await rig.online()
        rig.fault("mode_needs_power")
        assert await rig.set(mode="cool") == ("failed", "not_applied")
        assert set(sent(rig)) == {"49 C00001"}


async def test_a_running_unit_that_ignores_a_mode_is_not_turned_off():
    async with Rig("tower2021") as rig:
        await rig.online()
        rig.fault("ignore_write", command="49")
        assert await rig.set(hvac_mode="heat") == ("failed", "not_applied")
        assert "45 1F" not in sent(rig)


@pytest.mark.parametrize("seconds", [1, 3, 5])
@pytest.mark.parametrize("unit", WITH_MODE, ids=str)
async def test_a_setting_that_is_dropped_after_a_mode_is_written_again(unit, seconds):
    async with Rig(unit) as rig:
        await rig.online()
        await rig.set(mode="heat")
        rig.fault("drop_settings", seconds)
        assert await rig.set(mode="cool", setpoint=22) == ("confirmed", {"mode": "cool", "setpoint": 22})
        assert inner(rig).values["settings"]["setpoint"] == 22


@pytest.mark.parametrize("unit", WITH_SETPOINT, ids=str)
async def test_so_is_one_that_is_dropped_after_the_command_before(unit):
    async with switched_off(unit) as rig:
        await rig.online()
        rig.fault("drop_settings", 2)
        assert await rig.set(power=True) == ("confirmed", {"power": True})
        assert await rig.set(setpoint=22) == ("confirmed", {"setpoint": 22})


async def test_it_is_written_again_three_times_at_most():
    async with Rig("tower2021") as rig:
        await rig.online()
        rig.fault("drop_settings", 200)
        assert await rig.set(mode="heat", setpoint=22) == ("failed", "not_applied")
        assert 2 <= sent(rig).count("49 860016") <= 4


@pytest.mark.parametrize("seconds", [5, 9])
@pytest.mark.parametrize("unit", WITH_SETPOINT, ids=str)
async def test_a_setpoint_that_is_slow_to_show(unit, seconds):
    async with Rig(unit) as rig:
        await rig.online()
        rig.fault("slow_write", seconds)
        assert await rig.set(setpoint=22) == ("confirmed", {"setpoint": 22})
        assert (len(rig.writes), rig.doc("settings")["setpoint"]) == (1, 22)


@pytest.mark.parametrize(("within", "status"), [(3, "failed"), (25, "confirmed")])
async def test_confirm_within_is_how_long_it_may_take_and_the_value_is_soon_right_anyway(within, status):
    poll = {"setpoint": 1000, "settings": 1000}
    async with Rig({"dialect": "tower2021", "confirm_within": within}, poll=poll) as rig:
        await rig.online()
        rig.fault("slow_write", 5 if within == 3 else 20)
        began = now()
        assert (await rig.set(cool_band=4))[0] == status
        assert now() - began < within + 1
        await rig.until(lambda: rig.doc("settings")["cool_band"] == 4, within=30)


@pytest.mark.parametrize("seconds", [4, 7])
@pytest.mark.parametrize("requested", [{"setpoint": 22}, {"power": False}], ids=str)
@pytest.mark.parametrize("unit", WITH_SETPOINT, ids=str)
async def test_a_unit_that_is_deaf_after_a_write(unit, requested, seconds):
    async with Rig(unit) as rig:
        await rig.online()
        rig.fault("deaf_after_write", seconds)
        assert await rig.set(**requested) == ("confirmed", requested)
        await asyncio.sleep(10)
        assert (len(rig.writes), went_offline(rig)) == (1, [])


async def test_a_deaf_interface_takes_none_of_its_lines_offline():
    async with Rig(LINE, LINE | {"line": 1}) as rig:
        await rig.online()
        rig.fault("deaf_after_write", 7)
        assert await rig.set(setpoint=22) == ("confirmed", {"setpoint": 22})
        await asyncio.sleep(10)
        assert went_offline(rig) == []


async def test_each_write_of_a_command_may_make_it_deaf():
    async with Rig("tower2021") as rig:
        await rig.online()
        rig.fault("deaf_after_write")
        assert (await rig.set(mode="heat", setpoint=22, cool_band=3))[0] == "confirmed"
        assert (sent(rig), went_offline(rig)) == (["49 C00004", "49 860016", "49 C70003"], [])


async def test_a_unit_that_stays_deaf_does_go_offline():
    async with Rig("tower2021") as rig:
        await rig.online()
        rig.fault("deaf_after_write", 200)
        assert await rig.set(setpoint=22) == ("unverified", "no_reply")
        await rig.until(lambda: not rig.unit.online, within=10)


@pytest.mark.parametrize("unit", WITH_SETPOINT, ids=str)
async def test_a_setpoint_that_is_reset_at_power_on_is_written(unit):
    async with switched_off(unit, setpoint=26) as rig:
        await rig.online()
        rig.fault("reset_setpoint", 24)
        assert await rig.set(power=True, setpoint=26) == ("confirmed", {"power": True, "setpoint": 26})
        assert inner(rig).values["settings"]["setpoint"] == 26


@pytest.mark.parametrize(
    ("dialect", "requested", "values"),
    [
        ("tower2021", {"setpoint": 22, "heat_setpoint": 21}, {"setpoint": 23, "heat_setpoint": 21}),
        ("tower2021", {"setpoint": 25, "heat_setpoint": 24}, {"setpoint": 26, "heat_setpoint": 24}),
        (
            "v30",
            {"start_temperature": 30, "stop_temperature": 29},
            {"start_temperature": 31, "stop_temperature": 29},
        ),
    ],
)
async def test_a_later_write_that_moves_an_earlier_value_fails_the_command(dialect, requested, values):
    async with Rig(dialect) as rig:
        await rig.online()
        rig.fault("coupled", 2)
        result = await rig.submit(requested)
        assert (result.status, result.code, result.values) == ("failed", "not_applied", values)


async def test_a_later_write_that_undoes_the_power_fails_the_command():
    async with switched_off("tower2021") as rig:
        await rig.online()
        obey = rig.sim.obey

        def trip(write, value):
            obey(write, value)
            rig.sim.values["switch"]["power"] = write.name == "power"

        rig.sim.obey = trip
        result = await rig.submit({"power": True, "setpoint": 22})
        assert (result.status, result.values) == ("failed", {"power": False, "setpoint": 22})


@pytest.mark.parametrize("fault", [("slow_write", 9), ("ignore_write", None)], ids=str)
async def test_a_command_that_waits_for_a_slow_unit_delays_no_alarm(fault):
    async with Rig("tower2021", "v30") as rig:
        await rig.online()
        rig.fault(*fault)
        began, result = now(), rig.submit({"setpoint": 22})
        await asyncio.sleep(3.5)
        for sim in rig.wire.units:
            sim.set("alarm", "smoke", "fault")
        await asyncio.sleep(2.4)
        assert not result.done()
        assert [rig.doc("alarm", id)["active"] for id in ("ac1", "ac2")] == [["smoke"]] * 2
        await result
        for address in (1, 2):
            assert max(b - a for a, b in itertools.pairwise(rig.asked("44", address, began))) < 2.3


async def test_a_command_that_waits_for_a_deaf_unit_delays_no_other_units_alarm():
    async with Rig("tower2021", "v30") as rig:
        await rig.online()
        rig.fault("deaf_after_write", 7)
        began = now()
        assert (await rig.set(setpoint=22))[0] == "confirmed"
        assert max(b - a for a, b in itertools.pairwise(rig.asked("44", 2, began))) < 2.6


@pytest.mark.parametrize(
    ("shown", "status"),
    [("1835", "failed"), ("1836", "confirmed"), ("1837", "confirmed"), ("1838", "failed")],
)
async def test_only_the_minute_written_or_the_next_confirms_a_clock_of_minutes(shown, status):
    async with Rig("daikin") as rig:
        alter(rig, "740", lambda info: "740" + shown if info.startswith("740") else info)
        await rig.online()
        assert (await rig.set(clock="2026-03-01T18:36:00"))[0] == status


async def test_the_minute_after_2359():
    async with Rig("daikin") as rig:
        alter(rig, "740", lambda info: "7400000" if info.startswith("740") else info)
        await rig.online()
        assert (await rig.set(clock="2026-03-01T23:59:59"))[0] == "confirmed"


@pytest.mark.parametrize(
    ("off_by", "status"), [(4, "confirmed"), (-4, "confirmed"), (30, "failed"), (-8, "failed")]
)
async def test_a_clock_that_is_over_five_seconds_out_is_not_confirmed(off_by, status):
    shown = datetime(2026, 3, 1, 18, 36) + timedelta(seconds=off_by)
    async with Rig("tower2021") as rig:
        rig.fault("ignore_write")
        alter(rig, "4D", lambda _: f"07EA030112{shown.minute:02X}{shown.second:02X}")
        await rig.online()
        assert (await rig.set(clock="2026-03-01T18:36:00"))[0] == status
