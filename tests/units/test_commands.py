import asyncio
import time
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from acbridge.monotonic import now
from acbridge.units.command import Command
from tests.rig import FULL, SLOW, Rig

pytestmark = pytest.mark.looptime


def sent(rig):
    """Each write's CID2 and INFO."""
    return [f"{raw[7:9]} {raw[13:-4]}" for raw in rig.writes]


@pytest.mark.parametrize(
    ("unit", "requested", "code"),
    [
        ("tower2021", {}, "bad_payload"),
        ("tower2021", {"hvac_mode": "cool", "power": True}, "bad_payload"),
        ("tower2021", {"target_temperature": 22, "setpoint": 23}, "bad_payload"),
        ("tower2021", {"power": False, "setpiont": 26}, "unknown_setting"),
        ("ver03", {"assist_temperature": 30}, "unknown_setting"),
        ("tower2021", {"setpoint": 25.5}, "bad_value"),
        ("emerson", {"setpoint": 25.55}, "bad_value"),
        ("tower2021", {"setpoint": True}, "bad_value"),
        ("tower2021", {"setpoint": None}, "bad_value"),
        ("tower2021", {"setpoint": "nan"}, "bad_value"),
        ("tower2021", {"power": 2}, "bad_value"),
        ("ver03", {"mode": "fan"}, "bad_value"),
        ("emerson", {"hvac_mode": "cool"}, "bad_value"),
        ("daikin", {"hvac_mode": "heat"}, "bad_value"),
        ("daikin", {"sequential_start": False}, "bad_value"),
        ("tower2021", {"clock": "2026-02-30T10:00:00"}, "bad_value"),
        ({"dialect": "v30", "access": "service"}, {"undervoltage_percent": 12}, "bad_value"),
        ("tower2021", {"mode": "heat", "setpoint": 46}, "out_of_range"),
        ("tower2021", {"setpoint": "1e999"}, "out_of_range"),
        ("tower2021", {"clock": "1999-03-01T10:00:00"}, "out_of_range"),
        ("tower2021", {"start_temperature": 24, "stop_temperature": 25}, "out_of_range"),
        ("tower2021", {"stop_temperature": 29}, "out_of_range"),
        ("v30", {"cool_setpoint_max": 15}, "out_of_range"),
        (
            {"dialect": "tower2021", "limits": {"setpoint": [20, 30]}},
            {"target_temperature": 19},
            "out_of_range",
        ),
        (
            {"dialect": "tower2021", "limits": {"target_temperature": [20, 30]}},
            {"setpoint": 31},
            "out_of_range",
        ),
        ({"dialect": "tower2021", "access": "read_only"}, {"power": True}, "not_permitted"),
        ("v30", {"valve_override": True}, "not_permitted"),
        ({"dialect": "v30", "access": "service"}, {"address": 9}, "not_permitted"),
        ({"dialect": "daikin", "access": "service"}, {"clear_data": True}, "not_permitted"),
    ],
)
async def test_a_bad_command_writes_nothing(unit, requested, code):
    async with Rig(unit) as rig:
        await rig.online()
        assert await rig.set(**requested) == ("rejected", code)
        assert rig.writes == []


@pytest.mark.parametrize(
    ("dialect", "requested", "writes", "values"),
    [
        (
            "tower2021",
            {"setpoint": "26", "power": "ON", "mode": "Heat"},
            ["49 C00004", "45 10", "49 86001A"],
            None,
        ),
        (
            "tower2021",
            {"power": 0, "setpoint": 26.0},
            ["49 86001A", "45 1F"],
            {"setpoint": 26, "power": False},
        ),
        ("tower2021", {"setpoint": 25, "power": True}, ["45 10"], {"power": True, "setpoint": 25}),
        (
            "tower2021",
            {"target_temperature": 21, "hvac_mode": "heat"},
            ["49 C00004", "45 10", "49 C60015"],
            {"hvac_mode": "heat", "target_temperature": 21},
        ),
        ("tower2021", {"hvac_mode": "off"}, ["45 1F"], {"hvac_mode": "off"}),
        ("tower2021", {"stop_temperature": 30, "start_temperature": 33}, ["49 800021", "49 81001E"], None),
        ("tower2021", {"start_temperature": 20, "stop_temperature": 18}, ["49 810012", "49 800014"], None),
        ("v30", {"hvac_mode": "fan_only"}, ["49 C60000", "45 10"], {"hvac_mode": "fan_only"}),
        ("emerson", {"hvac_mode": "auto"}, ["45 10"], {"hvac_mode": "auto"}),
        ("daikin", {"hvac_mode": "cool"}, ["45 10"], {"hvac_mode": "cool"}),
    ],
)
async def test_what_is_written_and_in_which_order(dialect, requested, writes, values):
    async with Rig(dialect) as rig:
        await rig.online()
        status, read_back = await rig.set(**requested)
    assert (status, sent(rig)) == ("confirmed", writes)
    assert values in (None, read_back)


async def test_the_documents_are_fresh_before_the_result():
    async with Rig("tower2021", poll=SLOW) as rig:
        await rig.online()
        await rig.set(mode="heat")
        assert (rig.doc("switch")["hvac_mode"], rig.doc("settings")["target_temperature"]) == ("heat", 18)


async def test_a_stale_value_does_not_spare_the_write():
    async with Rig("tower2021", poll=SLOW) as rig:
        await rig.online()
        rig.sim.values["settings"]["setpoint"] = 30
        assert await rig.set(setpoint=25) == ("confirmed", {"setpoint": 25})
        assert sent(rig) == ["49 860019"]


@pytest.mark.parametrize(
    ("fault", "options", "outcome", "writes"),
    [
        ("slow_write", {"value": 2.5}, ("confirmed", {"setpoint": 26, "cool_band": 3}), 2),
        ("lost_reply", {"times": 1}, ("confirmed", {"setpoint": 26, "cool_band": 3}), 2),
        ("silent", {"times": 1}, ("confirmed", {"setpoint": 26, "cool_band": 3}), 3),
        ("refuse", {"value": 2, "times": 1}, ("confirmed", {"setpoint": 26, "cool_band": 3}), 3),
        ("silent", {}, ("failed", "not_applied"), 2),
        ("ignore_write", {}, ("failed", "not_applied"), 1),
        ("refuse", {}, ("failed", "unit_refused"), 1),
        ("refuse", {"value": 0x82}, ("failed", "unit_refused"), 1),
    ],
)
async def test_a_write_is_judged_by_reading_it_back(fault, options, outcome, writes):
    async with Rig("tower2021") as rig:
        await rig.online()
        rig.fault(fault, command="49", **options)
        assert await rig.set(setpoint=26, cool_band=3) == outcome
        assert len(rig.writes) == writes


async def test_a_unit_that_dies_after_the_write_is_unverified():
    async with Rig("tower2021") as rig:
        await rig.online()
        result = rig.submit({"setpoint": 26, "cool_band": 3})
        await rig.until(lambda: rig.writes)
        rig.fault("silent")
        assert ((await result).status, (await result).code, len(rig.writes)) == ("unverified", "no_reply", 1)
        assert await rig.set(power=True) == ("rejected", "unit_offline")


async def test_a_late_acknowledgement_does_not_acknowledge_the_next_write():
    async with Rig("ver03", poll=SLOW) as rig:
        await rig.online()
        rig.fault("late", 0.8, command="49", times=1)
        first, second = rig.submit({"humidity_setpoint": 50}), rig.submit({"humidity_setpoint": 60})
        await rig.until(lambda: rig.writes)
        rig.fault("silent", command="49")
        assert [(await first).status, (await second).status] == ["unverified", "unverified"]


async def test_an_action_is_never_sent_twice():
    async with Rig("daikin") as rig:
        await rig.online()
        rig.fault("lost_reply", command="45")
        assert await rig.set(sequential_start=True) == ("unverified", "no_reply")
        assert sent(rig) == ["45 11"]


@pytest.mark.parametrize(("dialect", "status"), [("tower2021", "failed"), ("v30", "accepted")])
async def test_power_that_does_not_read_back(dialect, status):
    async with Rig(dialect) as rig:
        await rig.online()
        rig.fault("ignore_write")
        result = await rig.submit({"power": False})
        assert (result.status, result.values) == (status, {"power": True})
        assert status == "accepted" or "inverted" in result.message


async def test_a_command_goes_ahead_of_every_poll():
    async with Rig(*["tower2021"] * 8, poll=FULL) as rig:
        await rig.online()
        before = len(rig.requests)
        await rig.set("ac5", setpoint=26)
        assert [raw[3:9] for _, raw in rig.requests[before : before + 3]] == [b"056047", b"056049", b"056047"]


async def test_a_flood_is_busy_in_order_and_polls_still_run():
    async with Rig("tower2021") as rig:
        await rig.online()
        began = now()
        results = await asyncio.gather(*(rig.submit({"setpoint": 11 + n % 30}) for n in range(40)))
        assert [result.code for result in results] == [None] * 32 + [*["busy"] * 8]
        assert [int(raw[15:19], 16) for raw in rig.writes[:30]] == list(range(11, 41))
        assert len(rig.asked("44", since=began)) >= 3


async def test_expiry():
    async with Rig("tower2021", top={"mqtt": {"command_ttl": 2}}) as rig:
        await rig.online()
        assert (await rig.submit({"power": False}, expires=time.time() - 1)).code == "expired"
        rig.fault("ignore_write")
        _, waiting = rig.submit({"setpoint": 20}), rig.submit({"setpoint": 21})
        assert (await waiting).code == "expired"
        assert sent(rig) == ["49 860014"]


async def test_a_repeat_gets_the_same_result_and_is_not_run():
    async with Rig("tower2021") as rig:
        await rig.online()
        first, during = await asyncio.gather(*(rig.submit({"power": False}, id="j") for _ in range(2)))
        assert first is during is await rig.submit({"power": "off"}, id="j")
        assert len(rig.writes) == 1
        await rig.submit({"power": True}, id="j")
        await asyncio.sleep(31)
        await rig.submit({"power": True}, id="j")
        assert len(rig.writes) == 3


async def test_stopping_answers_every_command():
    async with Rig("tower2021") as rig:
        await rig.online()
        rig.fault("ignore_write")
        results = [rig.submit({"setpoint": 20}), rig.submit({"setpoint": 21})]
        await rig.until(lambda: rig.writes)
    results.append(rig.submit({"setpoint": 22}))
    assert [(r.result().status, r.result().code) for r in results] == [
        ("unverified", "shutting_down"),
        ("rejected", "shutting_down"),
        ("rejected", "shutting_down"),
    ]


@pytest.mark.parametrize(
    ("last", "broadcast", "frames"),
    [
        ("v30", True, ["~30FF6045E0021FFCF4"]),
        ("v30", False, ["01", "02"]),
        ("tower2021", True, ["01", "02"]),
        ({"dialect": "v30", "access": "read_only"}, True, ["01"]),
        ({"dialect": "v30", "really": None}, True, ["01"]),
    ],
)
async def test_bus_wide_power(last, broadcast, frames):
    async with Rig("v30", last, broadcast=broadcast) as rig:
        await asyncio.sleep(10)
        results = []
        rig.bus.submit_to_all(lambda _: Command({"power": False}, results.append))
        await rig.until(lambda: len(results) == 2)
    assert [raw if raw[3:5] == "FF" else raw[3:5] for raw in rig.writes] == frames
    assert [result.status for result in results].count("confirmed") == (1 if frames == ["01"] else 2)


async def test_a_unit_that_missed_the_broadcast_is_told_directly():
    async with Rig("v30", broadcast=True) as rig:
        await rig.online()
        rig.fault("silent", address=255)
        results = []
        rig.bus.submit_to_all(lambda _: Command({"power": False}, results.append))
        await rig.until(lambda: results)
        assert (results[0].status, [raw[3:5] for raw in rig.writes]) == ("confirmed", ["FF", "01"])


async def test_the_clock_is_set_in_the_sites_zone():
    async with Rig("emerson", top={"timezone": "Asia/Shanghai"}) as rig:
        await rig.online()
        assert (await rig.set(clock="now"))[0] == "confirmed"
        there = datetime.now(ZoneInfo("Asia/Shanghai")).replace(tzinfo=None)
        assert abs(datetime.fromisoformat(rig.doc("clock")["clock"]) - there) < timedelta(seconds=5)
        assert abs(rig.doc("clock")["offset"]) <= 2


@pytest.mark.parametrize("dialect", ["tower2021", "daikin"])
@pytest.mark.parametrize(
    ("off_by", "gateway_is_set", "writes"), [(600, True, 1), (15, True, 0), (600, False, 0)]
)
async def test_sync_clock(dialect, off_by, gateway_is_set, writes, monkeypatch):
    if not gateway_is_set:
        monkeypatch.setattr(time, "time", lambda: 86_400.0)
    async with Rig({"dialect": dialect, "sync_clock": True}, top={"timezone": "UTC"}) as rig:
        rig.sim.clock_offset = timedelta(seconds=off_by - time.localtime().tm_gmtoff)
        await asyncio.sleep(30)
        assert len(rig.writes) == writes
        assert gateway_is_set or await rig.set(clock="now") == ("rejected", "bad_value")


@pytest.mark.parametrize(("zone", "writes"), [("UTC", 0), ("CST-8", 1)])
async def test_with_no_timezone_a_system_on_utc_sets_no_clock(zone, writes, monkeypatch, capsys):
    with monkeypatch.context() as patch:
        patch.setenv("TZ", zone)
        time.tzset()
        async with Rig({"dialect": "tower2021", "sync_clock": True}) as rig:
            rig.sim.clock_offset = timedelta(hours=8)
            await asyncio.sleep(10)
    time.tzset()
    assert (len(rig.writes), capsys.readouterr().err.count("set timezone")) == (writes, 1 - writes)


async def test_the_only_setting_that_proves_the_scale_stays_where_it_does():
    async with Rig("daikin") as rig:
        rig.sim.values["settings"]["return_temperature_low"] = 0
        await rig.online()
        assert await rig.set(return_temperature_high=9) == ("rejected", "out_of_range")
        assert await rig.set(return_temperature_high=10) == ("confirmed", {"return_temperature_high": 10})
