"""Who has the wire when more want it than it can carry."""

import asyncio
from itertools import pairwise

import pytest

from acbridge.monotonic import now
from tests.bus.test_waiting import requests_since, settled
from tests.rig import FULL, SLOW, Rig

pytestmark = pytest.mark.looptime
DEAD = {"dialect": "tower2021", "really": None}


def spacings(times):
    return [after - before for before, after in pairwise(sorted(times))]


async def test_a_dead_unit_keeps_its_share_of_a_full_bus_although_a_live_one_loses_replies():
    await asyncio.sleep(100)
    async with Rig("tower2021", "tower2021", DEAD, poll=FULL, baudrate=2400) as rig:
        await asyncio.sleep(10)
        rig.fault("silent", every=5, address=2)
        await asyncio.sleep(45)
    revisits = [time for time, raw in rig.requests if raw[3:5] == b"03"]
    assert [16 < seconds < 18 for seconds in spacings(revisits)] == [True] * 3


async def test_on_a_full_bus_settings_that_fall_due_together_are_spread_between_the_alarms():
    async with Rig(*["tower2021"] * 3, poll=SLOW | {"alarm": 0, "setpoint": 30}) as rig:
        await asyncio.sleep(35)
    settings = [time for address in (1, 2, 3) for time in rig.asked("47", address, since=20)]
    assert [0.7 <= seconds < 1.1 for seconds in spacings(settings)] == [True, True]


async def test_a_command_that_has_begun_is_not_interrupted_by_an_older_one_that_becomes_ready():
    async with Rig("tower2021", "tower2021", poll=SLOW) as rig:
        await settled(rig)
        began = now()
        await rig.submit({"setpoint": 20}, dial=True)
        before, held = len(rig.requests), rig.submit({"setpoint": 21}, dial=True)
        await asyncio.sleep(began + 0.95 - now())
        await asyncio.gather(held, rig.submit({"setpoint": 22}, "ac2"))
        assert requests_since(rig, before) == [
            f"0{unit} {command}" for unit in "21" for command in (47, 49, 47)
        ]


async def test_a_command_that_waits_for_a_slow_unit_lets_every_alarm_be_read_between_its_reads():
    async with Rig(*["tower2021"] * 4, poll=SLOW | {"alarm": 0}, baudrate=2400) as rig:
        await settled(rig)
        rig.fault("ignore_write")
        await rig.set(setpoint=20)
    read_backs = rig.asked("47", since=rig.asked("49")[0])
    between = [{raw[3:5] for time, raw in rig.requests if a < time < b} for a, b in pairwise(read_backs)]
    assert between[:3] == [{b"01", b"02", b"03", b"04"}] * 3


async def test_a_stream_of_commands_that_never_ends_lets_the_alarms_be_read():
    async with Rig("tower2021", poll=SLOW | {"alarm": 0}) as rig:
        await settled(rig)
        began, earlier = now(), rig.submit({"setpoint": 11})
        for value in range(12, 26):
            later = rig.submit({"setpoint": value})
            await earlier
            earlier = later
        assert 2 < rig.asked("44", since=began)[0] - began < 2.5
