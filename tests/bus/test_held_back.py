"""When a request must wait: for a reply that may yet come, or for a unit's earlier commands."""

import asyncio
from dataclasses import replace
from functools import partial

import pytest

from acbridge.bus.buses import Buses
from acbridge.monotonic import now
from acbridge.units.command import Command
from tests.field import seen
from tests.frames import frame
from tests.rig import FULL, SLOW, Rig

pytestmark = pytest.mark.looptime


async def test_after_a_reply_that_does_not_fit_the_true_one_answers_nothing_else():
    async with Rig("tower2021", poll=FULL) as rig:
        await rig.online()
        rig.fault("late", 0.4, command="42", times=1)
        began = now()
        await rig.until(lambda: rig.wire.faults[0].times == 0)
        rig.wire.send(frame("20016000", "1234"))
        await asyncio.sleep(0.3)
        assert rig.requests[-1][0] == rig.asked("42", since=began)[0]
        await asyncio.sleep(5)
        assert (seen(rig, "alarm", "voltage_a"), rig.unit.online) == ({"ok"}, True)


async def test_a_reloaded_bus_waits_for_the_reply_that_the_old_one_was_owed():
    rig = Rig("tower2021", poll={"alarm": 0})
    buses = Buses(rig, rig.open)
    await buses.apply([rig.bus.spec])
    await asyncio.sleep(3)
    rig.fault("late", 1.5, times=1)
    await rig.until(lambda: rig.wire.faults[0].times == 0)
    asked_at, count = rig.requests[-1][0], len(rig.requests)
    await buses.apply([replace(rig.bus.spec, gap=0.01)])
    await rig.until(lambda: len(rig.requests) > count)
    await buses.stop()
    assert rig.requests[count][0] - asked_at > 1.5


async def test_a_broadcast_overtakes_no_units_earlier_command():
    async with Rig("v30", "v30", broadcast=True) as rig:
        await rig.online()
        rig.fault("slow_write", 2, command="49")
        earlier, results = [rig.submit({"setpoint": 22}), rig.submit({"power": True})], []
        rig.bus.submit_to_all(lambda _: Command({"power": False}, results.append))
        await asyncio.gather(*earlier)
        await rig.until(lambda: len(results) == 2)
        assert [raw[3:5] + raw[13:15] for raw in rig.writes if raw[3:5] != "02"] == ["0186", "0110", "011F"]
        assert [sim.values["switch"]["power"] for sim in rig.wire.units] == [False, False]


async def test_a_broadcast_that_waits_for_another_masters_own_is_still_sent_only_once():
    async with Rig("v30", "v30", poll=SLOW, broadcast=True) as rig:
        await rig.online()
        await asyncio.sleep(3)
        rig.wire.send(frame("30FF6045", "10"))
        results = []
        rig.bus.submit_to_all(lambda _: Command({"power": False}, results.append))
        await rig.until(lambda: len(results) == 2)
        assert ([raw[3:5] for raw in rig.writes], {r.status for r in results}) == (["FF"], {"confirmed"})


async def test_a_command_for_all_is_not_broadcast_to_a_unit_that_has_had_it_already():
    async with Rig("v30", "v30", poll=SLOW, broadcast=True) as rig:
        await rig.online()
        await rig.submit({"power": False}, id="j")
        results = {}
        rig.bus.submit_to_all(
            lambda unit: Command({"power": False}, partial(results.__setitem__, unit.id), id="j")
        )
        await rig.until(lambda: len(results) == 2)
        assert [raw[3:5] for raw in rig.writes] == ["01", "02"]
