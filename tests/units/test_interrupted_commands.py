"""Something happens in the middle of a command. What is written, and what does the result say?"""

import asyncio
import time

import pytest

from acbridge.units.command import Command
from tests.field import LINE, sent
from tests.frames import frame
from tests.units.meddling import after, at_the_gateway, quiet, told, when_asked

pytestmark = pytest.mark.looptime


@pytest.mark.parametrize(
    ("wait", "hint"), [(0, "it has not answered yet"), (1, "no reply: check the unit's power")]
)
async def test_a_command_for_an_offline_unit_says_why_it_is_offline(wait, hint):
    async with quiet({"dialect": "tower2021", "really": None}) as rig:
        await asyncio.sleep(wait)
        assert (await told(rig, power=True))[2].startswith(f"the unit is offline: {hint}")


@pytest.mark.parametrize(
    ("lost", "outcome"), [(1, ("confirmed", {"setpoint": 26})), (2, ("rejected", "unit_offline"))]
)
async def test_the_read_before_a_write_gets_a_second_try_and_no_write_goes_blind(lost, outcome):
    async with quiet() as rig:
        await rig.online()
        rig.fault("silent", command="47", times=lost)
        assert (await rig.set(setpoint=26), len(rig.writes)) == (outcome, 2 - lost)


async def test_a_unit_that_changes_into_another_kind_is_not_written_to():
    async with quiet() as rig:
        await rig.online()
        rig.fault("scale", 10)
        results = [await rig.set(setpoint=26) for _ in range(2)]
        assert (results[-1], rig.writes) == (("rejected", "dialect_mismatch"), [])


async def test_a_setting_that_the_unit_cannot_read_is_accepted_on_its_acknowledgement_alone():
    async with quiet("v30") as rig:
        rig.sim.lacking.add("CB")
        await rig.online()
        assert await rig.set(keypad_lock=True) == ("accepted", {})
        assert await rig.set(keypad_lock=True, start_delay_minutes=3) == ("accepted", {})
        rig.fault("lost_reply", command="CA")
        assert await rig.set(keypad_lock=False) == ("unverified", "no_reply")


async def test_a_command_that_expires_while_the_unit_is_read_writes_nothing(monkeypatch):
    async with quiet() as rig:
        await rig.online()
        expires = time.time() + 60
        when_asked(rig, "47", lambda: monkeypatch.setattr(time, "time", lambda: expires + 1))
        assert ((await rig.submit({"setpoint": 26}, expires=expires)).code, rig.writes) == ("expired", [])
        asked = len(rig.requests)
        assert (await rig.submit({"setpoint": 26}, expires=expires)).code == "expired"
        assert len(rig.requests) == asked


async def test_a_command_that_has_written_is_failed_and_never_rejected():
    async with quiet(LINE) as rig:
        await rig.online()
        line = rig.sim.lines[0]
        line.values["info"] |= {"heat_setpoint_max": 24, "cool_setpoint_max": 32}
        rig.bus.get(rig.unit, ["info"])
        after(line, "power", lambda: line.obey(line.profile.writes["mode"], "heat"))
        line.values["switch"]["power"] = False
        message = "setpoint was not written: the unit has gone to heat, where 30 is outside its limits"
        assert await told(rig, power=True, setpoint=30) == ("failed", "not_applied", message)
        assert sent(rig) == ["60001"]


async def test_a_failure_names_the_value_that_is_wrong():
    async with quiet() as rig:
        await rig.online()
        after(rig.sim, "cool_band", lambda: rig.sim.values["settings"].update(setpoint=27))
        message = "setpoint reads back as 27, not 26"
        assert await told(rig, setpoint=26, cool_band=3) == ("failed", "not_applied", message)


@pytest.mark.parametrize(
    ("requested", "groups"), [({"setpoint": 25}, {"settings"}), ({"mode": "cool"}, {"settings", "switch"})]
)
async def test_a_value_that_is_right_already_is_not_written_and_its_documents_go_out_all_the_same(
    requested, groups
):
    async with quiet() as rig:
        await rig.online()
        news = set()
        rig.on_document = lambda _, group, is_news: is_news and news.add(group)
        assert (await rig.set(**requested), rig.writes, news) == (("confirmed", requested), [], groups)


async def test_a_value_that_looks_right_is_written_while_an_earlier_write_may_yet_show():
    async with quiet({"dialect": "tower2021", "confirm_within": 2}) as rig:
        await rig.online()
        rig.fault("slow_write", 5, times=1, command="49")
        assert await rig.set(setpoint=30) == ("failed", "not_applied")
        await rig.set(setpoint=25)
        assert sent(rig) == ["49 86001E", "49 860019"]


async def test_a_result_gives_no_value_from_before_the_write():
    async with quiet({"dialect": "tower2021", "confirm_within": 2}) as rig:
        await rig.online()
        after(rig.sim, "setpoint", lambda: rig.fault("silent"))
        result = await rig.submit({"setpoint": 26, "cool_band": 3})
        assert (result.status, result.values, sent(rig)) == ("unverified", {}, ["49 86001A"])


async def test_a_refused_write_gives_the_value_that_the_unit_has():
    async with quiet() as rig:
        await rig.online()
        rig.fault("refuse", command="45")
        result = await rig.submit({"power": False})
        assert (result.code, result.values) == ("unit_refused", {"power": True})


async def test_beside_another_client_an_acknowledgement_proves_nothing():
    async with quiet("ver03") as rig:
        await rig.online()
        await asyncio.sleep(1)
        rig.wire.send(frame("21016000"))
        assert await rig.set(humidity_setpoint=50) == ("unverified", "no_reply")


async def test_one_broadcast_serves_all_and_a_unit_that_missed_it_is_told_again():
    async with quiet("v30", "v30", broadcast=True) as rig:
        await rig.online()
        obey, results = rig.sim.obey, []
        rig.sim.obey = lambda *_: setattr(rig.sim, "obey", obey)
        rig.bus.submit_to_all(lambda _: Command({"hvac_mode": "off"}, results.append))
        await asyncio.sleep(5)
        assert ([raw[3:5] for raw in rig.writes], [r.status for r in results]) == (
            ["FF", "01"],
            ["confirmed"] * 2,
        )


async def test_after_an_action_the_switches_are_read_and_only_its_data_is_a_value():
    async with at_the_gateway(quiet("daikin")) as rig:
        rig.sim.values["switch"]["power"] = False
        await rig.online()
        assert await rig.set(sequential_start=True) == ("accepted", {})
        await asyncio.sleep(1.5)
        assert rig.doc("switch")["power"] is True
        assert await rig.set(read_ram="0100") == ("accepted", {"read_ram": "0000000000000000"})


async def test_a_password_that_the_interface_repeats_stays_out_of_the_result():
    async with at_the_gateway(quiet("daikin")) as rig:
        await rig.online()
        respond = rig.sim.respond
        rig.sim.respond = lambda r: (0, "".join(r), None) if r.command == "210" else respond(r)
        assert await rig.set(password="1234") == ("accepted", {})


async def test_a_unit_is_followed_to_its_new_address_unless_another_is_there():
    async with at_the_gateway(quiet("v30", "v30")) as rig:
        await rig.online()
        assert (await rig.set(address=2), rig.writes) == (("rejected", "bad_value"), [])
        rig.fault("flip", command="CA")  # a write is not repeated for that
        assert (await rig.set(address=9), sent(rig)) == (("confirmed", {"address": 9}), ["CA 00150009"])
        assert frame("3009604F") in [raw for _, raw in rig.requests]


async def test_each_value_of_a_result_is_from_the_last_read_that_showed_it():
    async with quiet({"dialect": "tower2021", "confirm_within": 1}) as rig:
        await rig.online()
        after(rig.sim, "cool_band", lambda: rig.sim.values["settings"].update(mode="dry"))
        result = await rig.submit({"hvac_mode": "heat", "cool_band": 3})
        assert (result.status, result.values) == ("failed", {"hvac_mode": "dry", "cool_band": 3})
