"""Commands and sub-modules at an awkward moment: the unit is starting, deaf, off or lost."""

import asyncio

import pytest

from acbridge.bus.polling import PollingBus
from acbridge.monotonic import now
from acbridge.simulator.interface import new_unit
from tests.field import LINE, Events, went_offline
from tests.rig import Rig

pytestmark = pytest.mark.looptime


async def test_a_starting_units_zeros_let_no_pair_be_put_out_of_order():
    async with Rig("tower2021") as rig:
        await rig.online()
        rig.fault("starting", 3)
        assert ((await rig.set(stop_temperature=35))[0], rig.writes) == ("rejected", [])


async def test_a_starting_sub_module_ends_no_alarm():
    rig = Rig("ver03")
    rig.wire.units[0] = sim = new_unit(rig.catalog, "ver03", 1, room=False, submodules=1)
    events = Events(rig)
    async with rig:
        sim.submodules[0].set("alarm", "smoke", "fault")
        await asyncio.sleep(15)
        rig.fault("starting", 3)
        await asyncio.sleep(20)
        assert events == [("smoke", "fault")]
        sim.submodules[0].set("alarm", "smoke", "ok")
        await rig.until(lambda: events[1:] == [("smoke", "ok")], within=15)


async def test_the_memory_of_a_lost_line_confirms_nothing():
    async with Rig(LINE) as rig:
        await asyncio.sleep(5)
        rig.fault("lost_line", 0)
        await rig.until(lambda: rig.doc("alarm")["communication"] == "fault")
        assert (await rig.set(power=True))[0] != "confirmed"


async def test_a_command_waits_for_a_unit_that_is_deaf_after_the_one_before():
    async with Rig("ver03") as rig:
        await rig.online()
        rig.fault("deaf_after_write", 7)
        assert (await rig.set(humidity_setpoint=50))[0] == "accepted"
        assert (await rig.set(setpoint=22), went_offline(rig)) == (("confirmed", {"setpoint": 22}), [])


async def test_a_long_confirm_within_does_not_put_off_cooling():
    async with Rig({"dialect": "tower2021", "confirm_within": 60}) as rig:
        rig.sim.values["switch"]["power"], rig.sim.values["settings"]["mode"] = False, "heat"
        await rig.online()
        rig.fault("mode_needs_power")
        began = now()
        assert (await rig.set(hvac_mode="cool"))[0] == "confirmed"
        assert now() - began < 15


async def test_zeros_end_no_alarm_for_as_long_as_the_measurements_are_zero_too():
    rig = Rig("tower2021")
    events = Events(rig)
    async with rig:
        rig.sim.set("alarm", "smoke", "fault")
        await asyncio.sleep(5)
        rig.fault("starting", 150)
        await asyncio.sleep(160)
        assert events == [("smoke", "fault")]


@pytest.mark.parametrize(
    ("fault", "when"), [("starting", {"value": 20}), ("silent", {"command": "47"})], ids=str
)
async def test_a_unit_at_another_scale_stays_offline_until_it_proves_the_right_one(fault, when):
    async with Rig("ver03") as rig:
        rig.fault("scale")
        await asyncio.sleep(5)
        rig.fault(fault, **when)
        await asyncio.sleep(60)
        assert rig.documents == []


async def test_an_interface_with_no_sensor_is_still_switched_while_the_end_of_an_alarm_is_in_doubt():
    async with Rig("daikin") as rig:
        rig.sim.set("analog", "return_temperature", None)
        rig.sim.set("alarm", "filter", "fault")
        await rig.online()
        rig.sim.set("alarm", "filter", "ok")
        assert await rig.set(power=False) == ("confirmed", {"power": False})
        await asyncio.sleep(100)
        assert rig.doc("alarm")["filter"] == "fault"
        await asyncio.sleep(30)
        assert rig.doc("alarm")["filter"] == "ok"
        rig.sim.set("alarm", "filter", "fault")
        await asyncio.sleep(3)
        rig.sim.set("alarm", "filter", "ok")
        await asyncio.sleep(3)
        assert rig.doc("alarm")["filter"] == "ok"


@pytest.mark.parametrize(("analog", "alarm"), [("lacking", "ok"), ("silent", "fault")])
async def test_zeros_need_no_analog_reply_only_where_the_unit_has_none(analog, alarm):
    async with Rig("tower2021") as rig:
        rig.sim.set("alarm", "smoke", "fault")
        await rig.online()
        rig.sim.lacking.add("42") if analog == "lacking" else rig.fault("silent", command="42")
        await asyncio.sleep(60)
        rig.sim.set("alarm", "smoke", "ok")
        await asyncio.sleep(20)
        assert rig.doc("alarm")["smoke"] == alarm


@pytest.mark.parametrize(("limit", "room"), [(100, 5), (5, -40), (9, 127)])
async def test_an_odd_limit_and_an_odd_room_do_not_outvote_the_setpoint(limit, room):
    async with Rig("tower2021") as rig:
        rig.sim.values["settings"]["return_temperature_high"] = limit
        rig.sim.set("analog", "return_temperature", room)
        await rig.online()
        assert rig.doc("analog")["return_temperature"] == room


async def test_a_write_that_a_reload_cut_short_spares_no_later_one():
    async with Rig("tower2021") as rig:
        await rig.online()
        rig.fault("slow_write", 8)
        first = rig.submit({"return_temperature_high": 39})
        await rig.until(lambda: rig.writes)
        await rig.bus.stop()
        rig.bus = PollingBus(rig.bus.spec, rig, rig.open, rig.bus)
        rig.bus.start()
        await rig.set(return_temperature_high=38)
        await asyncio.sleep(20)
        assert ((await first).status, len(rig.writes)) == ("unverified", 2)
        assert rig.doc("settings")["return_temperature_high"] == 38


async def test_a_starting_units_registers_confirm_nothing():
    async with Rig("v30") as rig:
        rig.sim.values["settings"]["start_delay_minutes"] = 5
        await rig.online()
        respond = rig.sim.respond
        rig.sim.respond = lambda r: (0, f"{r.data}0000", None) if r.command == "CB" else respond(r)
        rig.fault("starting", 30)
        assert await rig.set(start_delay_minutes=0) == ("rejected", "unit_offline")
        assert rig.doc("settings")["start_delay_minutes"] is None
        rig.sim.respond = respond
        await asyncio.sleep(40)
        assert rig.doc("settings")["start_delay_minutes"] == 5
        assert await rig.set(start_delay_minutes=0) == ("confirmed", {"start_delay_minutes": 0})


async def test_a_users_small_pages_may_be_all_zeros(tmp_path):
    (tmp_path / "small.yaml").write_text("""
        reads:
          42: {group: analog, fields: [current_a, current_b]}
          C2: {group: analog, fields: [return_temperature, return_humidity]}
          44: {group: alarm, fields: [smoke]}
          C7: {group: settings, fields: [swing, {point: keypad_lock, write: C9 81}]}
    """)
    async with Rig("small", top={"profiles_dir": str(tmp_path)}) as rig:
        rig.sim.values["analog"] |= {"current_a": 0, "current_b": 0}
        rig.sim.values["settings"]["keypad_lock"] = True
        rig.sim.set("alarm", "smoke", "fault")
        await rig.online()
        rig.sim.set("alarm", "smoke", "ok")
        assert await rig.set(keypad_lock=False) == ("confirmed", {"keypad_lock": False})
        await asyncio.sleep(3)
        assert (rig.doc("alarm")["smoke"], rig.doc("analog")["current_a"]) == ("ok", 0)


async def test_a_read_only_unit_in_whole_units_is_told_by_its_voltage():
    async with Rig("acm03u1") as rig:
        rig.fault("scale", 1)
        await asyncio.sleep(10)
        assert (rig.documents, rig.unit.link.hint.split("; ")[-1]) == ([], "try dialect: acm03u1, scale: 1")


async def test_a_clock_reply_is_never_taken_for_the_model():
    async with Rig("tower2021") as rig:
        respond = rig.sim.respond
        rig.sim.respond = lambda r: (0, "07EA030108211F", None) if r.command == "51" else respond(r)
        await asyncio.sleep(10)
        assert {points["model"] for points in rig.published("info")} == {None}
