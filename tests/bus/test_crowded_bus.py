"""24 Tower units at 9600 baud with the default polls, which is more than the wire can carry."""

import asyncio
import itertools
import random

import pytest

from acbridge.monotonic import now
from tests.rig import Rig

pytestmark = pytest.mark.looptime
UNITS = 24
SWEEP = 2.9
"""44H to every unit."""


def crowded():
    rig = Rig(*["tower2021"] * UNITS)
    rig.wire.latency = 0
    return rig


async def test_every_unit_is_proved_before_any_model_or_clock_is_read():
    async with crowded() as rig:
        await rig.online()
        assert {raw[7:9] for _, raw in rig.requests[: 4 * UNITS]} == {b"42", b"43", b"44", b"47"}
        assert all(rig.published("alarm", id) for id in rig.bus.units)
        assert now() < 10.1
        await asyncio.sleep(90)
        assert [doc["model"] for doc in rig.published("info", "ac24")] == ["SIM-TOWER2"]


async def test_a_new_alarm_is_out_within_a_sweep_and_a_quarter():
    async def raise_alarms(sim):
        for state in ("fault", "ok", "fault"):
            await asyncio.sleep(dice.uniform(5, 120))
            sim.set("alarm", "smoke", state)
            began = now()
            await rig.until(lambda state=state: rig.doc("alarm", f"ac{sim.address}")["smoke"] == state)
            waits[state].append(now() - began)

    dice, waits = random.Random(1), {"fault": [], "ok": []}
    async with crowded() as rig:
        await rig.online()
        await asyncio.sleep(5)
        await asyncio.gather(*map(raise_alarms, rig.wire.units))
    assert max(waits["fault"]) < 1.25 * SWEEP
    assert max(waits["ok"]) < 1.25 * SWEEP + 0.25  # zeros are read twice, with an analog reply between


async def test_whatever_the_flag_says_every_read_has_its_turn():
    async with crowded() as rig:
        await rig.online()
        await asyncio.sleep(5)
        began = now()
        await asyncio.sleep(330)

    def longest_wait(*commands):
        return max(
            after - before
            for address in range(1, UNITS + 1)
            for before, after in itertools.pairwise(
                sorted(t for c in commands for t in rig.asked(c, address, began))
            )
        )

    assert longest_wait("42", "43", "44") < 1.25 * SWEEP - 0.25
    assert longest_wait("44") < 3 * SWEEP - 0.125
    assert (longest_wait("43") < 10, longest_wait("42") < 20, longest_wait("47") < 70) == (True, True, True)


async def test_with_room_the_switch_poll_looks_at_the_alarms_halfway():
    async with Rig("tower2021", "tower2021") as rig:
        await asyncio.sleep(20)
    looks = sorted(rig.asked("43", since=5) + rig.asked("44", since=5))
    assert max(after - before for before, after in itertools.pairwise(looks)) < 1.3
