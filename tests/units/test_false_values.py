"""Words that are no measurement: sentinels, and the zeros of a unit that is still starting."""

import asyncio

import pytest

from acbridge.monotonic import now
from tests.field import Events, alter, seen, went_offline
from tests.rig import DIALECTS, Rig

pytestmark = pytest.mark.looptime
EVERY_SECOND = dict.fromkeys(("alarm", "switch", "analog", "settings"), 1)


@pytest.mark.parametrize(
    ("dialect", "command", "at", "word", "point", "value"),
    [
        ("tower2021", "42", 2, "FFFF", "voltage_a", None),
        ("tower2021", "42", 2, "0258", "voltage_a", 600),
        ("tower2021", "42", 2, "0259", "voltage_a", None),
        ("tower2021", "42", 14, "012C", "current_a", 300),
        ("tower2021", "42", 14, "012D", "current_a", None),
        ("tower2021", "42", 42, "0064", "suction_pressure", 100),
        ("tower2021", "42", 42, "0065", "suction_pressure", None),
        ("tower2021", "42", 52, "FFFF", "outdoor_temperature", -1),
        ("tower2021", "42", 68, "FFFF", "compressor_hours", 65535),
        ("tower2021", "42", 68, "7FFF", "compressor_hours", 32767),
        ("tower2021", "42", 72, "8000", "unit_hours", 32768),
        ("ver03", "42", 2, "7FFF", "voltage_a", None),
        ("ver03", "42", 2, "8000", "voltage_a", None),
        ("ver03", "42", 2, "7FFE", "voltage_a", 327.66),
        ("v30", "42", 50, "8000", "outdoor_temperature", None),
        ("v30", "42", 50, "FFFF", "outdoor_temperature", -0.01),
        ("v30", "C2", 24, "2710", "indoor_fan_rpm", 10000),
        ("v30", "C2", 24, "2711", "indoor_fan_rpm", None),
        ("v30", "C2", 32, "0190", "compressor_frequency", 400),
        ("v30", "C2", 32, "0191", "compressor_frequency", None),
        ("v30", "C2", 36, "FFFF", "valve_opening", None),
        ("emerson", "42", 8, "FFFF", "outdoor_temperature", -0.1),
    ],
)
async def test_one_word(dialect, command, at, word, point, value):
    async with Rig(dialect) as rig:
        alter(rig, command, lambda info: info[:at] + word + info[at + 4 :])
        await rig.online()
        assert (rig.doc("analog")[point], rig.doc("analog")["return_temperature"]) == (value, 27)


@pytest.mark.parametrize("dialect", DIALECTS)
async def test_no_sentinel_is_ever_published(dialect):
    async with Rig(dialect, poll={"analog": 0.2}) as rig:
        await rig.online()
        rig.fault("sentinel")
        await asyncio.sleep(15)
        for point, value in rig.sim.values["analog"].items():
            assert seen(rig, "analog", point) <= {value, None}
        assert went_offline(rig) == []


async def test_a_failed_room_sensor_does_not_cost_the_fit():
    async with Rig("ver03") as rig:
        alter(rig, "42", lambda info: info[:30] + "7FFF" + info[34:])
        await rig.online(within=3)
        assert rig.doc("analog")["return_temperature"] is None


@pytest.mark.parametrize("seconds", [3, 25])
@pytest.mark.parametrize("dialect", DIALECTS)
async def test_a_starting_unit_gives_nulls_and_no_event(dialect, seconds):
    alarm = "return_temperature" if dialect == "daikin" else "high_pressure"
    state = "high" if dialect == "daikin" else "fault"
    rig = Rig(dialect, poll=EVERY_SECOND if seconds == 3 else None)
    events = Events(rig)
    async with rig:
        rig.sim.set("alarm", alarm, state)
        await rig.online()
        await asyncio.sleep(2.5)
        rig.fault("starting", seconds)
        await asyncio.sleep(seconds + 35)
        assert seen(rig, "analog", "return_temperature") == {27, None}
        limit = "setpoint" if dialect == "emerson" else "return_temperature_high"
        assert seen(rig, "settings", limit) <= {25 if dialect == "emerson" else 38, None}
        assert rig.doc("settings")[limit] is not None
        assert (rig.doc("analog")["return_temperature"], events) == (27, [(alarm, state)])


async def test_zeros_between_two_analog_polls_end_no_alarm():
    rig = Rig("tower2021")
    events = Events(rig)
    async with rig:
        rig.sim.set("alarm", "smoke", "fault")
        await asyncio.sleep(11)
        rig.fault("starting")
        await asyncio.sleep(20)
        assert (events, seen(rig, "analog", "unit_hours") - {None}) == ([("smoke", "fault")], {11024})


@pytest.mark.parametrize("after", [0.01, 0.1, 0.15, 0.2, 0.3])
async def test_a_unit_that_finishes_starting_between_two_replies_ends_no_alarm(after):
    rig = Rig("tower2021")
    events = Events(rig)
    async with rig:
        rig.sim.set("alarm", "smoke", "fault")
        await asyncio.sleep(3)
        rig.fault("starting", after, command="44")
        await asyncio.sleep(10)
        assert events == [("smoke", "fault")]


@pytest.mark.parametrize("dialect", ["tower2021", "ver03", "v30", "emerson"])
async def test_an_alarm_that_really_ends_does_so_promptly(dialect):
    rig = Rig(dialect, poll={"analog": 300})
    events = Events(rig)
    async with rig:
        rig.sim.set("alarm", "high_pressure", "fault")
        await asyncio.sleep(5)
        rig.sim.set("alarm", "high_pressure", "ok")
        await asyncio.sleep(3)
        assert events == [("high_pressure", "fault"), ("high_pressure", "ok")]


@pytest.mark.parametrize("dialect", ["tower2021", "v30", "emerson"])
async def test_an_alarm_can_end_on_a_unit_that_lacks_its_analog_read(dialect):
    rig = Rig(dialect)
    events = Events(rig)
    async with rig:
        rig.sim.lacking |= {"42", "C2"}
        rig.sim.set("alarm", "high_pressure", "fault")
        await asyncio.sleep(5)
        rig.sim.set("alarm", "high_pressure", "ok")
        await asyncio.sleep(60)
        assert events == [("high_pressure", "fault"), ("high_pressure", "ok")]


@pytest.mark.parametrize("dialect", DIALECTS)
async def test_a_unit_that_is_starting_at_first_contact_is_soon_whole(dialect):
    async with Rig(dialect) as rig:
        rig.fault("starting")
        await asyncio.sleep(25)
        name = "setpoint" if dialect == "emerson" else "return_temperature_high"
        assert seen(rig, "analog", "return_temperature") - {None} == {27}
        assert await rig.set(**{name: 30}) == ("confirmed", {name: 30})


async def test_a_register_whose_value_is_zero_is_no_starting_unit():
    async with Rig("v30") as rig:
        await rig.online()
        assert (rig.doc("settings")["start_delay_minutes"], rig.doc("settings")["keypad_lock"]) == (0, False)
        await rig.set(keypad_lock=True)
        assert await rig.set(keypad_lock=False) == ("confirmed", {"keypad_lock": False})


async def test_the_zeros_of_a_starting_unit_confirm_nothing():
    async with Rig("tower2021") as rig:
        await rig.online()
        rig.fault("ignore_write")
        rig.fault("starting", 60, command="49")
        began = now()
        assert (await rig.set(rotation_hours=0))[0] != "confirmed"
        assert 0 not in seen(rig, "settings", "rotation_hours", since=began)
