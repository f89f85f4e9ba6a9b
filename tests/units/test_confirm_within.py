"""How long a command waits for a unit to show a value, and how often it asks meanwhile."""

import pytest

from acbridge.monotonic import now
from tests.field import sent, went_offline
from tests.units.meddling import after, quiet

pytestmark = pytest.mark.looptime


async def test_a_slow_unit_is_asked_soon_and_then_once_a_second():
    async with quiet({"dialect": "tower2021", "confirm_within": 4.5}, baudrate=115200) as rig:
        await rig.online()
        rig.wire.latency = 0
        rig.fault("ignore_write")
        await rig.set(setpoint=26)
        (written,) = rig.asked("49")
        times = [time - written for time in rig.asked("47", since=written)]
        assert times == pytest.approx([0, 0.25, 0.75, 1.75, 2.75, 3.75, 4.5], abs=0.06)


@pytest.mark.parametrize(("deaf_for", "status"), [(3.5, "confirmed"), (30, "unverified")])
async def test_a_unit_that_is_deaf_past_confirm_within_gets_a_last_try(deaf_for, status):
    async with quiet({"dialect": "tower2021", "confirm_within": 3}) as rig:
        await rig.online()
        rig.fault("deaf_after_write", deaf_for)
        assert (await rig.set(setpoint=26))[0] == status
        assert rig.unit.online == (status == "confirmed")


async def test_silence_within_confirm_within_takes_no_unit_offline():
    async with quiet({"dialect": "tower2021", "confirm_within": 8.5}) as rig:
        await rig.online()
        rig.fault("deaf_after_write", 10)
        assert (await rig.set(setpoint=26), went_offline(rig)) == (("confirmed", {"setpoint": 26}), [])


async def test_a_read_that_gives_no_value_ends_the_wait():
    async with quiet({"dialect": "tower2021", "confirm_within": 2}) as rig:
        await rig.online()
        after(rig.sim, "cool_band", lambda: rig.sim.values["settings"].update(cool_band=None))
        began = now()
        assert await rig.set(cool_band=3) == ("unverified", "no_reply")
        assert (2 < now() - began < 3.5, len(rig.asked("47", since=rig.asked("49")[0] + 2))) == (True, 3)


@pytest.mark.parametrize(
    ("before", "fault", "written_at"),
    [
        ({"swing": True}, "ignore_write", [0]),
        ({"swing": True}, "silent", [0, 3]),
        ({"power": True}, "ignore_write", [0, 2, 6]),
        ({"mode": "dry"}, "ignore_write", [0, 2, 6]),
    ],
)
async def test_a_write_is_repeated_only_if_it_may_have_been_missed_or_dropped(before, fault, written_at):
    async with quiet() as rig:
        await rig.online()
        await rig.set(**before)
        rig.fault(fault, command="49")
        began = now()
        assert await rig.set(setpoint=26) == ("failed", "not_applied")
        assert [round(time - began) for time in rig.asked("49", since=began)] == written_at
        assert now() - began > written_at[-1] + 9.5


@pytest.mark.parametrize(
    ("starts_for", "outcome", "writes"),
    [(2, ("confirmed", {"setpoint": 26}), 1), (60, ("rejected", "unit_offline"), 0)],
)
async def test_a_unit_that_is_starting_is_waited_for_as_long_as_confirm_within(starts_for, outcome, writes):
    async with quiet({"dialect": "tower2021", "confirm_within": 3}) as rig:
        await rig.online()
        rig.fault("starting", starts_for)
        began = now()
        assert (await rig.set(setpoint=26), len(rig.writes)) == (outcome, writes)
        assert 2 < now() - began < 3.6
        assert len(rig.asked("47", since=began)) < 15


async def test_a_unit_that_is_off_gets_only_two_seconds_to_show_a_mode():
    async with quiet() as rig:
        rig.sim.values["switch"]["power"] = False
        await rig.online()
        rig.fault("mode_needs_power")
        began = now()
        assert (await rig.set(hvac_mode="heat"))[0] == "confirmed"
        assert (sent(rig), round(now() - began)) == (["49 C00004", "45 10", "49 C00004"], 3)


async def test_a_unit_that_was_turned_on_at_its_panel_gets_the_whole_time_to_show_a_mode():
    async with quiet() as rig:
        rig.sim.values["switch"]["power"] = False
        await rig.online()
        rig.sim.values["switch"]["power"] = True
        rig.fault("slow_write", 5, command="49")
        assert ((await rig.set(hvac_mode="heat"))[0], sent(rig)) == ("confirmed", ["49 C00004", "45 10"])
