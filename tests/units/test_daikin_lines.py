"""A Daikin line: when it counts as lost, and which mode a setpoint is for."""

import asyncio

import pytest

from acbridge.monotonic import now
from tests.field import LINE, alter, seen, sent
from tests.rig import SLOW, Rig
from tests.units.scripts import commands

pytestmark = pytest.mark.looptime
BOTH = LINE, LINE | {"line": 1}
framings = pytest.mark.parametrize("framing", ["ydt1363", "daikin"])


def communication(rig):
    return [rig.doc("alarm", id)["communication"] for id in ("ac1", "ac2")]


def temperatures(rig):
    return [rig.doc("analog", id)["return_temperature"] for id in ("ac1", "ac2")]


@framings
async def test_a_bit_that_410_keeps_hides_no_value(framing):
    async with Rig(*BOTH, framing=framing) as rig:
        await rig.online()
        rig.fault("stale_410")
        rig.fault("lost_line", 1)
        await asyncio.sleep(40)
        assert communication(rig)[1] == "fault"
        rig.wire.faults.pop()
        rig.sim.lines[1].set("analog", "return_temperature", 31)
        await asyncio.sleep(5)
        assert (communication(rig)[1], temperatures(rig)) == ("ok", [27, 31])
        await asyncio.sleep(40)
        assert communication(rig)[1] == "ok"


async def test_on_a_direct_wire_a_line_is_lost_after_30_s_without_its_notice():
    async with Rig(*BOTH, framing="daikin") as rig:
        await rig.online()
        assert communication(rig) == [None, None]
        await asyncio.sleep(5)
        assert communication(rig) == ["ok", "ok"]
        rig.fault("lost_line", 1)
        await asyncio.sleep(26)
        assert (communication(rig), temperatures(rig)) == (["ok", "ok"], [27, 27])
        await asyncio.sleep(8)
        assert (communication(rig), temperatures(rig)) == (["ok", "fault"], [27, None])
        assert (rig.doc("alarm", "ac2")["active"], rig.doc("switch", "ac2")["power"]) == (
            ["communication"],
            None,
        )
        assert rig.bus.units["ac2"].online


async def test_on_a_direct_wire_the_bit_of_410_is_ignored():
    async with Rig(*BOTH, framing="daikin") as rig:
        alter(rig, "410", lambda info: "4100830" if info.startswith("410") else info)
        await asyncio.sleep(40)
        assert (communication(rig), temperatures(rig)) == (["ok", "ok"], [27, 27])
        assert "fault" not in seen(rig, "alarm", "communication")


async def test_an_interface_that_never_sends_notices_loses_no_line():
    async with Rig(*BOTH, framing="daikin") as rig:
        rig.chatter.cancel()
        await asyncio.sleep(90)
        assert (communication(rig), temperatures(rig)) == ([None, None], [27, 27])


async def test_a_line_that_is_lost_from_the_start():
    async with Rig(*BOTH, framing="daikin") as rig:
        rig.fault("lost_line", 1)
        await asyncio.sleep(40)
        assert (communication(rig), temperatures(rig)) == (["ok", "fault"], [27, None])


async def test_a_silent_interface_is_no_lost_line():
    async with Rig(*BOTH, framing="daikin") as rig:
        await asyncio.sleep(5)
        rig.chatter.cancel()
        rig.fault("silent")
        await asyncio.sleep(60)
        rig.wire.faults.clear()
        await rig.online()
        rig.chatter = asyncio.create_task(rig.wire.chatter())
        await asyncio.sleep(10)
        assert (communication(rig), "fault" in seen(rig, "alarm", "communication")) == (["ok", "ok"], False)


async def test_in_the_tunnel_a_new_bit_is_a_fault_and_a_changed_reply_ends_it():
    async with Rig(*BOTH) as rig:
        await asyncio.sleep(40)
        assert communication(rig) == [None, None]
        rig.sim.lines[0].set("analog", "return_temperature", 28)
        rig.fault("lost_line", 1)
        await asyncio.sleep(5)
        assert (communication(rig), temperatures(rig)) == (["ok", "fault"], [28, 27])
        rig.wire.faults.clear()
        await asyncio.sleep(10)
        assert communication(rig) == ["ok", "fault"], "a clear bit proves nothing"
        rig.sim.lines[1].set("analog", "return_temperature", 29)
        await asyncio.sleep(3)
        assert communication(rig) == ["ok", "ok"]
        rig.fault("lost_line", 1)
        await asyncio.sleep(3)
        assert communication(rig) == ["ok", "fault"]


@framings
async def test_connection_shows_its_bit(framing):
    async with Rig(*BOTH, framing=framing) as rig:
        alter(rig, "410", lambda info: "4101002" if info.startswith("410") else info)
        await rig.online()
        assert [rig.doc("alarm", id)["connection"] for id in ("ac1", "ac2")] == ["ok", "fault"]


@pytest.mark.parametrize("digit", [" ", "9"])
@pytest.mark.parametrize("requested", [{"setpoint": 22}, {"fan_speed": "level_1"}], ids=str)
async def test_without_a_mode_nothing_that_depends_on_it_is_written(requested, digit):
    async with Rig(LINE) as rig:
        alter(rig, "400", lambda info: info[:6] + digit + info[7:] if info.startswith("400") else info)
        await rig.online()
        assert rig.doc("settings")["mode"] == {" ": None, "9": "unknown_09"}[digit]
        assert ((await rig.set(**requested))[0], rig.writes) == ("rejected", [])


@pytest.mark.parametrize(("shown", "setpoint"), [("heat", 32), ("heat", 31), ("cool", 13)])
async def test_a_setpoint_is_never_bent_to_the_limits_of_the_mode_that_auto_shows(shown, setpoint):
    async with Rig(LINE) as rig:
        line = rig.sim.lines[0]
        line.values["switch"]["mode"] = line.values["settings"]["mode"] = shown
        obey = line.obey
        line.obey = lambda write, value: write.name == "mode" or obey(write, value)
        await rig.online()
        await rig.set(mode="auto", setpoint=setpoint)
        at = 7 if shown == "heat" else 4
        assert {int(write[at : at + 3]) for write in sent(rig) if write[:3] == "630"} <= {setpoint}
        assert line.values["settings"]["setpoint"] in (25, setpoint)


@pytest.mark.parametrize("name", ["setpoint", "target_temperature"])
async def test_limits_that_the_survey_missed_are_read_before_a_setpoint_is_written(name):
    async with Rig(LINE, poll=SLOW) as rig:
        alter(rig, "320", lambda info: info if answers else "F30")
        answers = False
        await rig.until(lambda: rig.unit.online)
        await asyncio.sleep(5)
        assert ((await rig.set(**{name: 40}))[:2], rig.writes) == (("rejected", "unit_offline"), [])
        assert (await rig.set(power=True))[0] == "confirmed"
        answers = True
        assert (await rig.set(**{name: 40}))[:2] == ("rejected", "out_of_range")


async def test_limits_that_are_known_are_not_read_again_nor_is_the_rest_of_info():
    async with Rig(LINE, poll=SLOW) as rig:
        alter(rig, "310", lambda _: "F30")
        await asyncio.sleep(10)
        began = now()
        assert (await rig.set(setpoint=22))[0] == "confirmed"
        assert commands(rig, began) == "400 630 400"


async def test_limits_that_turn_null_during_a_command_still_bind_the_other_mode():
    async with Rig(LINE, poll=SLOW) as rig:
        await asyncio.sleep(10)
        rig.fault("silent", command="630", times=1)
        command = asyncio.create_task(rig.set(setpoint=32))
        await rig.until(lambda: rig.writes)
        rig.unit.take(*rig.unit.profile.reads_of("info", "heat_setpoint_max"), None)
        assert ((await command)[0], sent(rig)) == ("confirmed", ["6300032030", "6300032030"])
