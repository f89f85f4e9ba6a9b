"""The commands and gets that wait for a call: their order, their time, and what is checked beforehand."""

import asyncio
import time

import pytest

from acbridge.bus.call_waiting import ModemTime
from acbridge.monotonic import now
from tests.dial_rig import LINE_1, NORTH, SOUTH, DialRig, quick

pytestmark = pytest.mark.looptime


async def test_the_modems_time_is_that_of_its_calls_since_a_moment():
    began, modem_time = now(), ModemTime()
    for seconds in 10, 20, 30:
        with modem_time.in_use():
            await asyncio.sleep(seconds)
        await asyncio.sleep(100)
    assert [modem_time.since(began + after) for after in (0, 5, 50, 115, 300)] == [60, 55, 50, 45, 0]
    with modem_time.in_use():
        await asyncio.sleep(7)
        assert [modem_time.since(began + after) for after in (0, 362, 400)] == [67, 5, 0]


async def test_only_the_latest_thousand_calls_are_remembered():
    began, modem_time = now(), ModemTime()
    for _ in range(1001):
        with modem_time.in_use():
            await asyncio.sleep(1)
    assert modem_time.since(began) == 1000


async def test_command_ttl_runs_while_the_modem_is_being_set_up():
    async with quick(top={"mqtt": {"command_ttl": 5}}) as rig:
        rig.fault("dead_modem")
        stale = rig.submit({"power": False})
        await asyncio.sleep(13)
        fresh = rig.submit({"setpoint": 20})
        rig.wire.faults.clear()
        assert (await fresh).status == "confirmed"
        assert stale.result()[-2:] == ("expired", "the command waited longer than command_ttl")
        assert not rig.times("600")


async def test_an_expired_command_is_found_behind_a_get_and_a_good_command():
    async with quick() as rig:
        await rig.calls(1)
        rig.get()
        good = rig.submit({"setpoint": 20}, expires=time.time() + 3600)
        result = await rig.submit({"power": False}, expires=time.time() - 1)
        assert result[-2:] == ("expired", "the command's own expires has passed")
        assert len(rig.times("ATD")) == 1
        assert (await good).status == "confirmed"


async def test_a_command_that_comes_too_late_in_a_call_costs_no_request():
    async with quick() as rig:
        await rig.calls(1)
        first = rig.submit({"setpoint": 20})
        await rig.until(lambda: rig.times("630"))
        since = now()
        assert (await rig.submit({"power": False}, expires=time.time() - 1)).code == "expired"
        assert (first.result().status, rig.said(since).count("400000")) == ("confirmed", 1)


async def test_a_command_is_not_judged_by_a_mode_that_an_earlier_one_may_change():
    async with quick() as rig:
        rig.north.lines[0].set("info", "heat_setpoint_min", 10)
        await rig.calls(1)
        assert await rig.set(setpoint=12) == ("rejected", "out_of_range")
        rig.submit({"mode": "heat"})
        assert await rig.set(setpoint=12) == ("confirmed", {"setpoint": 12})


async def test_a_setting_that_the_unit_has_not_costs_no_call():
    async with quick() as rig:
        rig.north.lines[0].set("info", "fan_steps", 0)
        since = await rig.calls(1)
        assert await rig.set(fan_speed="level_1") == ("rejected", "unknown_setting")
        assert rig.said(since) == []


async def test_a_get_that_comes_after_the_reads_is_read_in_the_same_call():
    async with quick() as rig:
        await rig.until(lambda: rig.times("7E0"))
        rig.get()
        await asyncio.sleep(30)
        assert rig.said()[-3:] == ["7E0", "400000", "000"]
        assert len(rig.times("ATD")) == 1


async def test_a_dials_next_value_waits_its_second_and_another_unit_is_read_meanwhile():
    async with quick(NORTH, LINE_1) as rig:
        await rig.until(lambda: rig.times("7E0"))
        began = now()
        rig.submit({"setpoint": rig.doc("settings")["setpoint"]}, dial=True)
        await rig.until(lambda: rig.said()[-1] == "400000")
        later = rig.submit({"setpoint": 21}, dial=True)
        rig.get("ac2")
        assert (await later).status == "confirmed"
        assert 0 < rig.times("400100")[-1] - began < 0.5
        assert rig.times("630") == pytest.approx([began + 1.1], abs=0.1)


async def test_the_results_of_a_call_that_is_cut_say_why():
    async with quick(SOUTH) as rig:
        written, waiting = rig.submit({"power": False}), rig.submit({"setpoint": 20})
        await rig.until(lambda: rig.times("600"))
        rig.wire.send(b"\r\nNO CARRIER\r\n")
        why = "NO CARRIER during the call: check the telephone line"
        assert [(await each)[-2:] for each in (written, waiting)] == [("no_reply", why), ("call_failed", why)]


async def test_after_90_s_neither_clock_nor_mask_is_begun_and_a_command_gets_a_call_of_its_own():
    whole = NORTH | {"line": None, "sync_clock": True}
    async with quick(whole, top={"timezone": "Asia/Shanghai"}, bus={"timeout": 30}) as rig:
        for command in "7B0", "7C0", "7D0", "7E0":
            rig.fault("late", 25, command=command, times=1)
        result = rig.submit({"rotation_hours": 5})
        await asyncio.sleep(102)
        assert rig.said()[-3:] == ["7A0", "7E0", "000"]
        assert ((await result).status, len(rig.times("ATD"))) == ("confirmed", 2)


async def test_a_command_whose_ten_minutes_end_while_its_own_call_connects_is_not_written():
    others = [SOUTH | {"interface_id": str(n), "phone": str(n)} for n in range(1, 11)]
    async with DialRig(*others, NORTH, top={"mqtt": {"command_ttl": 1}}) as rig:
        rig.wire.connect_after = 55
        results = [rig.submit({"power": False}, f"ac{n}") for n in range(1, 12)]
        assert (await results[-1]).code == "expired"
        assert (rig.bus.units["ac11"].online, rig.times("600")) == (True, [])


async def test_a_write_that_is_slow_to_show_is_read_back_with_pauses():
    async with quick() as rig:
        rig.fault("slow_write", 3)
        assert await rig.set(setpoint=20) == ("confirmed", {"setpoint": 20})
        (written_at,) = rig.times("630")
        assert 2 <= rig.said(written_at).count("400000") <= 8


async def test_a_stop_answers_a_command_without_waiting_for_the_hang_up():
    async with quick() as rig:
        rig.fault("ignore_000")
        result = rig.submit({"power": False})
        await rig.until(lambda: rig.times("410"))
        result.add_done_callback(lambda _: answered_after.append(now() - began))
        began, answered_after = now(), []
    assert (result.result().code, answered_after) == ("shutting_down", [pytest.approx(0, abs=0.1)])
