"""Something happens in the middle of a command. What is written, and what does the result say?"""

import asyncio
import time
from dataclasses import replace

import pytest

from acbridge.monotonic import now
from acbridge.units.command import Command
from acbridge.units.validation import Permissions
from tests.field import LINE, sent, went_offline
from tests.frames import frame
from tests.rig import SLOW, Rig

pytestmark = pytest.mark.looptime


def quiet(unit="tower2021", *others, **keys):
    return Rig(unit, *others, poll=SLOW, **keys)


def at_the_gateway(rig):
    """As acbridge set --access service has it."""
    rig.unit.spec = replace(rig.unit.spec, permissions=Permissions("service", local=True))
    return rig


def after(sim, name, action):
    """The action follows each write of this point that the unit obeys."""
    obey = sim.obey

    def obeying(write, value):
        obey(write, value)
        if write.name == name:
            action()

    sim.obey = obeying


def when_asked(rig, command, action):
    note = rig.wire.on_request
    rig.wire.on_request = lambda raw: (note(raw), raw[7:9] == command.encode() and action())


async def told(rig, **requested):
    result = await rig.submit(requested)
    return result.status, result.code, result.message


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


async def test_a_target_temperature_is_not_confirmed_once_the_other_setpoint_is_in_force():
    async with quiet() as rig:
        await rig.online()
        after(rig.sim, "setpoint", lambda: rig.sim.values["settings"].update(mode="heat"))
        message = "target_temperature reads back as 18, not 26"
        assert await told(rig, target_temperature=26) == ("failed", "not_applied", message)


async def test_auto_is_confirmed_by_the_mode_that_is_set_although_the_unit_runs_in_cool():
    async with quiet() as rig:
        await rig.online()
        after(rig.sim, "mode", lambda: rig.sim.values["switch"].update(mode="cool"))
        assert await rig.set(hvac_mode="auto") == ("confirmed", {"hvac_mode": "auto"})


async def test_an_hvac_mode_is_not_confirmed_by_the_power_alone():
    async with quiet("daikin") as rig:  # its mode can be read, and not written
        await rig.online()
        after(rig.sim, "power", lambda: rig.sim.values["switch"].update(mode="heat"))
        result = await rig.submit({"hvac_mode": "cool"})
        assert (result.message, result.values) == (
            "hvac_mode reads back as heat, not cool",
            {"hvac_mode": "heat"},
        )


async def test_off_is_confirmed_with_fresh_documents_and_the_rest_is_not_read():
    async with quiet() as rig:
        await rig.online()
        before = len(rig.requests)
        assert await rig.set(hvac_mode="off") == ("confirmed", {"hvac_mode": "off"})
        assert await rig.set(power=True) == ("confirmed", {"power": True})
        assert [raw[7:9] for _, raw in rig.requests[before:]][-2:] == [b"45", b"43"]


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


async def test_a_slow_unit_is_asked_soon_and_then_once_a_second():
    async with quiet({"dialect": "tower2021", "confirm_within": 4.5}, baudrate=115200) as rig:
        await rig.online()
        rig.wire.latency = 0
        rig.fault("ignore_write")
        await rig.set(setpoint=26)
        (written,) = rig.asked("49")
        times = [time - written for time in rig.asked("47", since=written)]
        assert times == pytest.approx([0, 0.25, 0.75, 1.75, 2.75, 3.75, 4.5], abs=0.06)


@pytest.mark.parametrize(("deaf_for", "status"), [(3.5, "confirmed"), (30, "unverified")])
async def test_a_unit_that_is_deaf_past_confirm_within_gets_a_last_try(deaf_for, status):
    async with quiet({"dialect": "tower2021", "confirm_within": 3}) as rig:
        await rig.online()
        rig.fault("deaf_after_write", deaf_for)
        assert (await rig.set(setpoint=26))[0] == status
        assert rig.unit.online == (status == "confirmed")


async def test_silence_within_confirm_within_takes_no_unit_offline():
    async with quiet({"dialect": "tower2021", "confirm_within": 8.5}) as rig:
        await rig.online()
        rig.fault("deaf_after_write", 10)
        assert (await rig.set(setpoint=26), went_offline(rig)) == (("confirmed", {"setpoint": 26}), [])


async def test_a_read_that_gives_no_value_ends_the_wait():
    async with quiet({"dialect": "tower2021", "confirm_within": 2}) as rig:
        await rig.online()
        after(rig.sim, "cool_band", lambda: rig.sim.values["settings"].update(cool_band=None))
        began = now()
        assert await rig.set(cool_band=3) == ("unverified", "no_reply")
        assert (2 < now() - began < 3.5, len(rig.asked("47", since=rig.asked("49")[0] + 2))) == (True, 3)


@pytest.mark.parametrize(
    ("before", "fault", "written_at"),
    [
        ({"swing": True}, "ignore_write", [0]),
        ({"swing": True}, "silent", [0, 3]),
        ({"power": True}, "ignore_write", [0, 2, 6]),
        ({"mode": "dry"}, "ignore_write", [0, 2, 6]),
    ],
)
async def test_a_write_is_repeated_only_if_it_may_have_been_missed_or_dropped(before, fault, written_at):
    async with quiet() as rig:
        await rig.online()
        await rig.set(**before)
        rig.fault(fault, command="49")
        began = now()
        assert await rig.set(setpoint=26) == ("failed", "not_applied")
        assert [round(time - began) for time in rig.asked("49", since=began)] == written_at
        assert now() - began > written_at[-1] + 9.5


async def test_a_mode_that_no_read_shows_unsettles_the_unit_too():
    async with quiet(LINE) as rig:
        await rig.online()
        rig.fault("drop_settings", 1)
        assert await rig.set(mode="dry", setpoint=22) == ("accepted", {"mode": "cool", "setpoint": 22})


@pytest.mark.parametrize(
    ("off_takes", "end"), [(True, "and is off again"), (False, "and may not be off again")]
)
async def test_a_unit_that_was_turned_on_for_a_mode_in_vain_is_turned_off_and_says_so(off_takes, end):
    async with quiet({"dialect": "tower2021", "confirm_within": 2}) as rig:
        rig.sim.values["switch"]["power"] = False
        await rig.online()
        rig.fault("ignore_write", command="49")
        after(rig.sim, "power", lambda: off_takes or rig.fault("ignore_write"))
        message = f"mode reads back as cool, not heat; the unit was turned on for it, {end}"
        assert await told(rig, hvac_mode="heat", setpoint=22) == ("failed", "not_applied", message)


async def test_a_running_unit_that_ignores_a_mode_gets_no_other_write():
    async with quiet({"dialect": "tower2021", "confirm_within": 2}) as rig:
        await rig.online()
        rig.fault("ignore_write")
        assert (await rig.set(hvac_mode="heat"), sent(rig)) == (("failed", "not_applied"), ["49 C00004"])


async def test_a_unit_that_forgets_its_mode_as_it_starts_and_takes_no_other_is_left_on():
    async with quiet({"dialect": "tower2021", "confirm_within": 2}) as rig:
        await rig.online()
        after(
            rig.sim,
            "power",
            lambda: (rig.sim.values["settings"].update(mode="cool"), rig.fault("ignore_write")),
        )
        assert (await rig.set(hvac_mode="heat"), "45 1F" in sent(rig)) == (("failed", "not_applied"), False)


async def test_only_the_power_has_the_excuse_of_an_unknown_polarity():
    async with quiet({"dialect": "daikin", "confirm_within": 1}) as rig:  # its settings are inferred
        await rig.online()
        rig.fault("ignore_write")
        assert await rig.set(return_temperature_high=40) == ("failed", "not_applied")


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


@pytest.mark.parametrize(
    ("starts_for", "outcome", "writes"),
    [(2, ("confirmed", {"setpoint": 26}), 1), (60, ("rejected", "unit_offline"), 0)],
)
async def test_a_unit_that_is_starting_is_waited_for_as_long_as_confirm_within(starts_for, outcome, writes):
    async with quiet({"dialect": "tower2021", "confirm_within": 3}) as rig:
        await rig.online()
        rig.fault("starting", starts_for)
        began = now()
        assert (await rig.set(setpoint=26), len(rig.writes)) == (outcome, writes)
        assert 2 < now() - began < 3.6
        assert len(rig.asked("47", since=began)) < 15


async def test_a_mode_that_no_read_shows_is_unverified_if_the_unit_then_says_nothing():
    async with quiet(LINE | {"confirm_within": 1}) as rig:
        await rig.online()
        after(rig.sim.lines[0], "mode", lambda: rig.fault("silent"))
        assert (await rig.set(mode="dry", setpoint=22), sent(rig)) == (("unverified", "no_reply"), ["62007"])


async def test_a_unit_that_is_off_gets_only_two_seconds_to_show_a_mode():
    async with quiet() as rig:
        rig.sim.values["switch"]["power"] = False
        await rig.online()
        rig.fault("mode_needs_power")
        began = now()
        assert (await rig.set(hvac_mode="heat"))[0] == "confirmed"
        assert (sent(rig), round(now() - began)) == (["49 C00004", "45 10", "49 C00004"], 3)


async def test_a_unit_that_was_turned_on_at_its_panel_gets_the_whole_time_to_show_a_mode():
    async with quiet() as rig:
        rig.sim.values["switch"]["power"] = False
        await rig.online()
        rig.sim.values["switch"]["power"] = True
        rig.fault("slow_write", 5, command="49")
        assert ((await rig.set(hvac_mode="heat"))[0], sent(rig)) == ("confirmed", ["49 C00004", "45 10"])


async def test_each_value_of_a_result_is_from_the_last_read_that_showed_it():
    async with quiet({"dialect": "tower2021", "confirm_within": 1}) as rig:
        await rig.online()
        after(rig.sim, "cool_band", lambda: rig.sim.values["settings"].update(mode="dry"))
        result = await rig.submit({"hvac_mode": "heat", "cool_band": 3})
        assert (result.status, result.values) == ("failed", {"hvac_mode": "dry", "cool_band": 3})


async def test_a_power_that_cannot_be_read_after_the_last_write_is_not_confirmed_by_the_read_before():
    async with quiet({"dialect": "tower2021", "confirm_within": 1}) as rig:
        await rig.online()
        after(rig.sim, "setpoint", lambda: rig.fault("silent", command="43"))
        assert (await told(rig, power=True, setpoint=26))[:2] == ("unverified", "no_reply")
