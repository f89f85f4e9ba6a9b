"""A unit or a line goes away, or comes back changed, while a command waits or runs."""

import asyncio

import pytest

from acbridge.monotonic import now
from acbridge.units.command import Command
from tests.field import LINE, alter, sent
from tests.rig import SLOW, Rig
from tests.units.meddling import after, quiet, when_asked

pytestmark = pytest.mark.looptime
BRIEF = {"dialect": "tower2021", "confirm_within": 1}


def to_all(rig, **requested):
    results = {}
    rig.bus.submit_to_all(lambda unit: Command(requested, lambda result: results.update({unit.id: result})))
    return results


async def test_a_command_that_waited_for_a_unit_which_has_gone_asks_nothing():
    async with quiet(BRIEF) as rig:
        await rig.online()
        after(rig.sim, "power", lambda: rig.fault("silent"))
        first, waiting = rig.submit({"power": False}), rig.submit({"setpoint": 26})
        await first
        began = now()
        assert (await waiting).code == "unit_offline"
        assert rig.asked("47", since=began) == []


async def test_a_unit_that_goes_offline_as_it_is_read_is_said_to_be_offline_and_the_value_is_not_blamed():
    async with quiet() as rig:
        await rig.online()
        rig.fault("silent")
        assert [await rig.set(target_temperature=26) for _ in range(2)] == [("rejected", "unit_offline")] * 2
        assert not rig.unit.online


async def test_a_unit_that_stops_fitting_between_two_writes_does_not_get_the_second():
    async with Rig("tower2021", poll=SLOW | {"settings": 3, "setpoint": 3}) as rig:
        rig.sim.values["switch"]["power"] = False
        await rig.online()
        odd = []

        def cut_short(info):
            if not rig.writes:
                return info
            odd.append(info)
            rig.sim.values["switch"]["power"] = len(odd) >= 2
            return info[:9]

        rig.fault("ignore_write")
        alter(rig, "47", cut_short)
        result = await rig.submit({"power": True, "setpoint": 26})
        assert (result.status, sent(rig), rig.unit.link.problem) == ("failed", ["45 10"], "dialect_mismatch")


async def test_a_unit_that_goes_offline_after_a_broadcast_may_have_obeyed_it():
    async with quiet("v30", "v30", broadcast=True) as rig:
        await rig.online()
        second = rig.bus.units["ac2"]
        after(rig.wire.units[1], "power", lambda: second.go_offline("no_reply", "no reply"))
        results = to_all(rig, power=False)
        await rig.until(lambda: len(results) == 2)
        assert (results["ac2"].status, results["ac2"].code) == ("unverified", "no_reply")
        assert rig.wire.units[1].values["switch"]["power"] is False


async def test_a_broadcast_that_no_read_can_show_is_unverified(tmp_path):
    (tmp_path / "own.yaml").write_text("""
        broadcast: true
        reads:
          43:
            group: switch
            fields: [{point: power, values: {1: true}, write: 45, write_values: {10: true, 1F: false}}]
    """)
    async with quiet("own", broadcast=True, top={"profiles_dir": str(tmp_path)}) as rig:
        await rig.online()
        rig.fault("ignore_write")
        results = to_all(rig, power=False)
        await asyncio.sleep(2)
        assert results["ac1"].message == "power was sent, and not acknowledged"


async def test_a_lost_line_that_comes_back_in_another_mode_gets_no_setpoint_outside_that_modes_limits():
    async with Rig(LINE) as rig:
        await asyncio.sleep(5)
        line = rig.sim.lines[0]
        line.set("alarm", "communication", "fault")
        await rig.until(lambda: rig.doc("alarm")["communication"] == "fault")

        def come_back(info):
            line.set("alarm", "communication", "ok")
            line.obey(line.profile.writes["mode"], "heat")
            return info

        alter(rig, "400", come_back)
        assert (await rig.set(setpoint=32), rig.writes) == (("rejected", "bad_value"), [])


async def test_what_a_unit_sent_while_it_started_does_not_stand_for_a_read():
    async with quiet() as rig:
        await rig.online()
        rig.fault("starting", 0.2)
        when_asked(rig, "47", lambda: len(rig.asked("47")) == 3 and rig.fault("refuse", 4, times=1))
        assert (await rig.set(setpoint=25), rig.writes) == (("confirmed", {"setpoint": 25}), [])


async def test_a_mode_that_no_read_shows_is_not_accepted_from_the_memory_of_a_lost_line():
    async with Rig(LINE | {"confirm_within": 1}) as rig:
        await asyncio.sleep(5)
        rig.fault("lost_line", 0)
        await rig.until(lambda: rig.doc("alarm")["communication"] == "fault")
        assert (await rig.set(mode="dry"), rig.unit.online) == (("unverified", "no_reply"), True)


async def test_a_unit_that_dies_before_the_last_look_leaves_its_clock_unverified_first():
    async with quiet(BRIEF) as rig:
        await rig.online()
        after(rig.sim, "setpoint", lambda: when_asked(rig, "4D", lambda: rig.fault("silent")))
        result = await rig.submit({"clock": "2026-03-01T12:00:00", "setpoint": 26})
        assert (result.message, rig.unit.online) == ("clock was sent, and could not be read back", False)
