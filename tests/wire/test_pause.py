"""Units that hear nothing for a while after their own reply, and units at address 0."""

import asyncio

import pytest

from acbridge.monotonic import now
from acbridge.units.command import Command
from tests.field import went_offline
from tests.rig import DIALECTS, FULL, Rig

pytestmark = pytest.mark.looptime


@pytest.mark.parametrize("pause", [0.05, 0.15, 0.4, 1])
@pytest.mark.parametrize("dialect", ["tower2021", "v30", "emerson"])
async def test_the_pause_is_learnt(dialect, pause):
    async with Rig(dialect) as rig:
        rig.fault("deaf_after_reply", pause)
        await rig.online(within=60)
        await asyncio.sleep(60)
        began, timeouts = now(), rig.bus.wire.counters.timeouts
        rig.statuses.clear()
        await asyncio.sleep(60)
        assert rig.bus.wire.counters.timeouts - timeouts <= 1
        assert len(rig.published("alarm", since=began)) >= (27 if pause < 0.4 else 12)
        assert await rig.set(setpoint=22) == ("confirmed", {"setpoint": 22})
        assert (rig.statuses, len(rig.writes)) == ([], 1)
        assert [point for point, value in rig.doc("settings").items() if value is None] == []


async def test_it_is_said_once_and_slows_no_other_unit(capsys):
    async with Rig("tower2021", "tower2021", poll=FULL) as rig:
        rig.fault("deaf_after_reply", 0.6, address=1)
        await asyncio.sleep(60)
        began = now()
        await asyncio.sleep(20)
        assert len(rig.asked("44", 2, began)) > 40
        assert len(rig.asked("44", 1, began)) >= 5
    assert sum("pause" in text for text in capsys.readouterr().err.splitlines()) == 1


async def test_lost_requests_teach_no_pause():
    rates = []
    for faulty in (False, True):
        async with Rig("tower2021", poll=FULL) as rig:
            await rig.online()
            if faulty:
                rig.fault("silent", chance=0.1)
            await asyncio.sleep(40)
            rig.wire.faults.clear()
            await asyncio.sleep(60)
            before = len(rig.requests)
            await asyncio.sleep(10)
            rates.append(len(rig.requests) - before)
    assert rates[1] > 0.9 * rates[0]


@pytest.mark.parametrize("dialect", DIALECTS)
async def test_a_unit_at_address_0(dialect):
    async with Rig({"dialect": dialect, "address": 0}, {"dialect": "v30", "address": 1}) as rig:
        await rig.online()
        await rig.until(lambda: rig.published("info"))
        assert (rig.doc("info")["address"], rig.doc("analog")["return_temperature"]) == (0, 27)
        results = []
        rig.bus.submit(rig.unit, Command({"power": False}, results.append))
        await rig.until(lambda: results)
        assert (results[0].status, [raw[3:9] for raw in rig.writes]) == ("confirmed", ["006045"])
        assert went_offline(rig) == []
