"""The modem is hung up on every path, and one that is dead or refuses its set-up is named."""

import asyncio

import pytest

from acbridge.monotonic import now
from tests.dial_rig import DIAL_NORTH, DIAL_SOUTH, NORTH, SET_UP, SOUTH, DialRig

pytestmark = pytest.mark.looptime


async def test_where_000_is_ignored_the_modem_is_told_to_hang_up():
    async with DialRig() as rig:
        rig.fault("ignore_000")
        await rig.calls(1)
        assert rig.said()[-3:] == ["000", "+++", "ATH"]
        assert rig.times("ATH")[0] - rig.times("000")[0] == pytest.approx(3 + 1.2 + 1, abs=0.05)
        assert len(rig.cables) == 1


async def test_a_modem_that_does_not_hang_up_has_its_port_reopened():
    async with DialRig() as rig:
        await rig.until(lambda: rig.times("7E0"))
        rig.fault("dead_modem")
        await rig.until(lambda: len(rig.cables) == 2)
        assert rig.cables[0].closed


async def test_a_modem_that_was_left_in_a_call_is_hung_up_and_set_up():
    rig = DialRig()
    rig.wire.receive(b"ATD5550102\r")
    await asyncio.sleep(11)
    async with rig:
        await rig.online()
        assert rig.said()[:5] == [DIAL_SOUTH, "000", *SET_UP, DIAL_NORTH]


async def test_a_dead_modem_is_named_and_its_return_needs_no_help():
    async with DialRig() as rig:
        rig.fault("dead_modem")
        await rig.until(lambda: rig.unit.link, within=25)
        assert rig.unit.link.problem == "port_unavailable"
        assert "does not answer ATZ" in rig.unit.link.hint
        assert await rig.set(power=False) == ("rejected", "call_failed")
        rig.wire.faults.clear()
        await rig.online(within=40)
        assert not rig.times("600")


async def test_a_modem_that_dies_while_idle_is_noticed():
    async with DialRig() as rig:
        await rig.calls(1)
        rig.fault("dead_modem")
        await rig.until(lambda: rig.unit.link.problem == "port_unavailable", within=340)
        rig.wire.faults.clear()
        await rig.online(within=40)


async def test_a_silent_dial_ends_after_65_s_and_is_no_hang():
    async with DialRig() as rig:
        rig.wire.connect_after = 1000
        await rig.until(lambda: rig.times("ATD"))
        while not rig.unit.link:
            assert rig.bus.making_progress
            assert rig.wire.off_hook
            await asyncio.sleep(0.5)
        assert now() - rig.times("ATD")[0] == pytest.approx(65, abs=0.6)
        await asyncio.sleep(5)
        assert not rig.wire.off_hook
        assert rig.said()[2:] == [DIAL_NORTH, *SET_UP]


async def test_an_init_line_that_is_refused_is_named_without_its_pin():
    async with DialRig(init=["AT+CPIN=4321"]) as rig:
        obey = rig.wire._obey
        rig.wire._obey = lambda line: rig.wire._say("ERROR") if "CPIN" in line else obey(line)
        await rig.until(lambda: rig.unit.link)
        assert rig.unit.link.hint.startswith("the modem answers AT+CPIN=******** with ERROR")
        assert not rig.times("ATD")


@pytest.mark.parametrize("stubborn", [False, True])
@pytest.mark.parametrize("after", ["ATD", "100", "400", "630", "000"])
async def test_a_stop_hangs_up_at_any_moment(after, stubborn):
    async with DialRig() as rig:
        rig.wire.latency = 1.5
        if stubborn:
            rig.fault("ignore_000")
        result = rig.submit({"setpoint": 20})
        await rig.until(lambda: rig.times(after))
        began = now()
    assert now() - began < 8
    assert not rig.wire.off_hook
    assert len(rig.times("000")) == (after != "ATD")
    outcome = {"630": ("unverified", "shutting_down"), "000": ("confirmed", None)}
    assert (result.result().status, result.result().code) == outcome.get(after, ("rejected", "shutting_down"))


async def test_a_reload_hangs_up_and_makes_only_the_calls_that_are_still_due():
    async with DialRig(NORTH, SOUTH) as rig:
        await rig.until(lambda: len(rig.times("410")) >= 2)
        rig.keys["timeout"] = 3
        await rig.reload()
        assert not rig.wire.off_hook
        assert rig.unit.online
        await asyncio.sleep(100)
        assert [text for text in rig.said() if "ATD" in text] == [DIAL_NORTH, DIAL_SOUTH, DIAL_SOUTH]
        assert rig.bus.units["ac2"].online
