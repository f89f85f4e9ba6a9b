"""The first replies of an odd unit, before anything has been learnt of it."""

import asyncio

import pytest

from tests.field import LINE, Events
from tests.rig import Rig

pytestmark = pytest.mark.looptime


@pytest.mark.parametrize("pause", [0.05, 0.4, 1])
@pytest.mark.parametrize("unit", [LINE, {"dialect": "tower2021", "version": "1.0"}], ids=["login", "version"])
async def test_a_unit_that_is_deaf_after_its_refusal_comes_online(unit, pause):
    async with Rig(unit) as rig:
        rig.fault("deaf_after_reply", pause)
        await rig.online(within=60)
        await asyncio.sleep(60)
        assert await rig.set(setpoint=22) == ("confirmed", {"setpoint": 22})


@pytest.mark.parametrize("configured", ["tower2021", "ver03", "v30", "daikin", "ydt1363"])
async def test_the_hint_names_a_dialect_whose_own_read_was_not_asked(configured):
    async with Rig({"dialect": configured, "really": "acm03u1"}) as rig:
        await asyncio.sleep(10)
        assert rig.unit.link.hint.endswith("try dialect: acm03u1")


async def test_a_unit_in_tenths_that_is_first_heard_while_starting():
    async with Rig("ver03") as rig:
        rig.fault("scale")
        rig.fault("starting", 5)
        await asyncio.sleep(40)
        assert (await rig.set(setpoint=25), rig.writes) == (("rejected", "dialect_mismatch"), [])
        assert {points["voltage_a"] for points in rig.published("analog")} <= {None}


async def test_the_first_reply_to_another_client_sets_no_alarm_bits():
    rig = Rig("acm03u1")
    events = Events(rig)
    async with rig:
        await rig.online()
        rig.fault("second_client", command="85", times=1)
        await asyncio.sleep(10)
        assert events == []
