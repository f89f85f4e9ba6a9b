import asyncio

import pytest

from acbridge import logs
from tests.rig import SLOW, Rig

pytestmark = [pytest.mark.looptime, pytest.mark.parametrize("framing", ["ydt1363", "daikin"])]


def line(number, **keys):
    return {"dialect": "daikin", "address": 1, "line": number, **keys}


def data(write):
    return write[1:-2] if write[0] == "\x02" else write[13:-4]


async def test_one_login_serves_every_line_and_is_never_logged(framing, capsys):
    logs.configure("debug", "json")
    async with Rig(line(0, password="00712345"), line(1), framing=framing) as rig:
        rig.sim.password = "00712345"
        rig.fault("short_echo" if framing == "ydt1363" else "echo")
        rig.sim.lines[1].set("analog", "return_temperature", 31)
        await rig.online()
        assert [rig.doc("analog", id)["return_temperature"] for id in ("ac1", "ac2")] == [27, 31]
        assert sum(b"11000712345" in raw for _, raw in rig.requests) == 1
        rig.sim.logged_in = False
        assert await rig.set(power=False) == ("confirmed", {"power": False})
    log = capsys.readouterr().err
    assert "110********" in log
    assert "712345" not in log


async def test_a_wrong_password_is_named(framing):
    async with Rig(line(0, password="1"), framing=framing) as rig:
        rig.sim.password = "2"
        await asyncio.sleep(20)
        assert not rig.unit.online
        assert "password" in rig.unit.link.hint


async def test_an_empty_line_stays_offline(framing):
    async with Rig(line(2), framing=framing) as rig:
        await asyncio.sleep(20)
        assert rig.documents == []
        assert "no indoor unit on this line" in rig.unit.link.hint


async def test_a_lost_line_raises_its_alarm(framing):
    async with Rig(line(0), line(1), framing=framing) as rig:
        await rig.online()
        await asyncio.sleep(3)
        rig.sim.lines[1].set("alarm", "communication", "fault")
        await asyncio.sleep(35)
        assert [rig.doc("alarm", id)["active"] for id in ("ac1", "ac2")] == [[], ["communication"]]
        # Only missing notices prove the values stale. 410's bit may itself be stale.
        assert rig.doc("analog", "ac2") == {"return_temperature": None if framing == "daikin" else 27}


async def test_the_lines_own_limits_hold(framing):
    async with Rig(line(0), framing=framing) as rig:
        rig.sim.lines[0].values["info"]["fan_steps"] = 0
        await rig.online()
        assert await rig.set(setpoint=33) == ("rejected", "out_of_range")
        assert await rig.set(mode="heat", setpoint=31) == ("rejected", "out_of_range")
        assert await rig.set(fan_speed="level_1") == ("rejected", "unknown_setting")
        assert (rig.doc("settings")["fan_speed"], rig.writes) == (None, [])


async def test_the_other_modes_setpoint_is_kept(framing):
    async with Rig(line(0), framing=framing) as rig:
        await rig.online()
        await rig.set(setpoint=32)
        await rig.set(mode="heat", setpoint=14)
        assert list(map(data, rig.writes)) == ["6300032030", "62001", "6300032014"]


async def test_a_mode_that_cannot_be_shown_is_accepted_and_never_taken_for_cool(framing):
    async with Rig(line(0), framing=framing) as rig:
        await rig.online()
        assert (await rig.set(mode="dry"))[0] == "accepted"
        assert await rig.set(mode="cool") == ("confirmed", {"mode": "cool"})
        assert list(map(data, rig.writes)) == ["62007", "62002"]


async def test_a_late_reply_holds_back_every_line_of_the_interface(framing):
    async with Rig(line(0), line(1), framing=framing, poll={"alarm": 0}) as rig:
        rig.sim.lines[1].set("analog", "return_temperature", 31)
        await rig.online()
        rig.fault("late", 0.6, every=5)
        await asyncio.sleep(30)
        for id, value in (("ac1", 27), ("ac2", 31)):
            assert {doc["return_temperature"] for doc in rig.published("analog", id)} == {value}


async def test_a_notice_pulls_a_poll_forward_and_is_no_reply(framing):
    async with Rig(line(0), framing=framing, poll=SLOW) as rig:
        rig.wire.latency = 0.2
        await rig.online()
        rig.sim.lines[0].set("alarm", "fault_code", "E3")
        await asyncio.sleep(5)
        # Only an interface in its own framing sends them.
        assert rig.doc("alarm")["fault_code"] == ("E3" if framing == "daikin" else None)
        assert rig.bus.wire.counters.timeouts == 0
