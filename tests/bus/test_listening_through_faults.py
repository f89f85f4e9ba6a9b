"""A listening bus beside a master that loses a reply, or gets an odd one."""

import asyncio

import pytest

from acbridge.monotonic import now
from tests.field import Events, seen, went_offline
from tests.frames import ODD_UNIT, frame
from tests.rig import Rig

pytestmark = pytest.mark.looptime
SMOKE = frame("10016000", "00" + "00" * 11 + "19" + "00" * 16 + "F0" + "00" * 8)
ZEROS = frame("10016000", "00" + "0000" * 12 + "06" + "0000" * 6)


async def rounds(rig, count, replies, commands=("42", "43", "44"), period=1):
    """The other master asks these in turn, once a period. A reply of None is lost."""
    for _ in range(count):
        for command in commands:
            rig.wire.send(frame(f"100160{command}"))
            await asyncio.sleep(0.1)
            if reply := (ODD_UNIT | replies)[command]:
                rig.wire.send(reply)
            await asyncio.sleep(period / len(commands) - 0.1)


@pytest.mark.parametrize("period", [0.6, 1, 1.8])
@pytest.mark.parametrize("lost", ["42", "43", "44"])
async def test_the_doubt_after_a_lost_reply_ends_in_about_two_seconds(lost, period):
    async with Rig("tower2021", listen_only=True) as rig:
        await rounds(rig, 3, {}, period=period)
        await rounds(rig, 1, {lost: None}, period=period)
        lost_by = now()
        await rounds(rig, 10, {"44": SMOKE}, period=period)
        first = next(t for t, _, group, points in rig.documents if points.get("active") == ["smoke"])
        assert first - lost_by < 2.3 + period
        assert seen(rig, "analog", "voltage_a") <= {229, None}
        assert seen(rig, "alarm", "voltage_b") <= {"ok", None}


@pytest.mark.parametrize("odd", ["", "00", "0" * 40])
@pytest.mark.parametrize("command", ["47", "42"])
async def test_one_odd_reply_does_not_take_a_proven_unit_offline(command, odd):
    async with Rig("tower2021", listen_only=True) as rig:
        await rounds(rig, 4, {}, ("47", "42", "43", "44"))
        await rounds(rig, 1, {command: frame("10016000", odd)}, (command,))
        await rounds(rig, 4, {"44": SMOKE})
        assert (went_offline(rig), rig.doc("alarm")["active"]) == ([], ["smoke"])


async def test_nor_does_it_when_it_is_the_first_to_its_command():
    async with Rig("tower2021", listen_only=True) as rig:
        await rounds(rig, 3, {})
        await rounds(rig, 1, {"47": frame("10016000")}, ("47",))
        await rounds(rig, 4, {"44": SMOKE})
        assert (rig.unit.online, rig.doc("alarm")["active"]) == (True, ["smoke"])


async def test_replies_that_stay_odd_do():
    async with Rig("tower2021", listen_only=True) as rig:
        await rounds(rig, 4, {}, ("47", "42", "43", "44"))
        await rounds(rig, 15, {"42": frame("21016000", "010E01C2014A")})
        assert (rig.unit.online, rig.unit.link.problem) == (False, "dialect_mismatch")


async def test_a_starting_unit_ends_no_alarm():
    rig = Rig("tower2021", listen_only=True)
    events = Events(rig)
    async with rig:
        await rounds(rig, 3, {"44": SMOKE}, ("44", "42"))
        await rounds(rig, 3, {"42": ZEROS}, ("44", "42"))
        await rounds(rig, 3, {"44": SMOKE}, ("44", "42"))
        assert (events, seen(rig, "analog", "voltage_a") - {None}) == ([("smoke", "fault")], {229})
        await rounds(rig, 2, {}, ("44", "42"))
        assert events[1:] == [("smoke", "ok")]


async def test_an_alarm_can_end_where_the_master_asks_only_for_alarms():
    rig = Rig("tower2021", listen_only=True)
    events = Events(rig)
    async with rig:
        await rounds(rig, 4, {"44": SMOKE})
        await rounds(rig, 3, {"44": SMOKE}, ("44",))
        await rounds(rig, 130, {}, ("44",))
        assert events == [("smoke", "fault"), ("smoke", "ok")]
