"""How a polling bus goes on from the one whose port it has taken over."""

import asyncio
import contextlib
from dataclasses import replace

import pytest

from acbridge.bus.buses import Buses
from acbridge.simulator.interface import new_unit
from tests.field import went_offline
from tests.rig import FULL, SLOW, Rig

pytestmark = pytest.mark.looptime


@contextlib.asynccontextmanager
async def site(unit="tower2021", **keys):
    rig = Rig(unit, **keys)
    buses = Buses(rig, rig.open)
    (rig.bus,) = await buses.apply([rig.bus.spec])

    async def reload():
        (rig.bus,) = await buses.apply([replace(rig.bus.spec, timeout=0.6)])
        return len(rig.requests)

    yield rig, reload
    await buses.stop()


async def test_the_polls_keep_their_times():
    async with site() as (rig, reload):
        await asyncio.sleep(5.5)
        await reload()
        await asyncio.sleep(6)
        assert [int(time) for time in rig.asked("44")] == [0, 2, 4, 6, 8, 10]


async def test_polls_that_fell_due_meanwhile_are_all_made():
    async with site(poll=SLOW | {"setpoint": 30, "alarm": 31}) as (rig, reload):
        await asyncio.sleep(29.8)
        rig.fault("silent", times=1)
        rig.bus.get(rig.bus.units["ac1"], ["analog"])
        await asyncio.sleep(0.1)
        before = await reload()
        await asyncio.sleep(2.4)
        assert ([raw[7:9] for _, raw in rig.requests[before:]][:2], went_offline(rig)) == ([b"47", b"44"], [])


async def test_the_first_command_waits_for_no_poll():
    async with site(poll=FULL) as (rig, reload):
        await asyncio.sleep(2)
        before = await reload()
        await rig.set(setpoint=20)
        assert [raw[7:9] for _, raw in rig.requests[before : before + 3]] == [b"47", b"49", b"47"]


async def test_a_unit_that_is_offline_is_tried_at_once():
    async with site({"dialect": "tower2021", "really": "emerson"}) as (rig, reload):
        await asyncio.sleep(6)
        assert rig.statuses[-1] == ("ac1", False, "dialect_mismatch")
        rig.wire.units[0] = new_unit(rig.catalog, "tower2021", 1)
        await reload()
        await rig.online(within=2)


async def test_a_command_for_a_bus_that_has_been_replaced_is_told_why_it_is_rejected():
    async with site() as (rig, reload):
        old = rig.bus
        await reload()
        rig.bus = old
        assert (await rig.submit({"power": False}))[-2:] == ("shutting_down", "acbridge is stopping this bus")
