"""When each interface is dialled: after a start, a failure, a report, a lost port and a reload."""

import asyncio

import pytest

from acbridge.bus.call import Call
from acbridge.monotonic import now
from tests.dial_rig import DIAL_NORTH, DIAL_SOUTH, NORTH, SET_UP, SOUTH, quick

pytestmark = pytest.mark.looptime
THIRD = SOUTH | {"interface_id": "33", "phone": "333"}


def calls(rig, since=0):
    return [text for text in rig.said(since) if text[:3] in ("ATA", "ATD")]


async def test_the_start_a_get_a_command_and_a_ring_are_each_acted_on_at_once():
    async with quick() as rig:
        expected = [0]
        for cause in rig.get, lambda: rig.submit({"power": False}), lambda: rig.wire.send(b"\r\nRING\r\n"):
            await rig.calls(len(expected))
            await asyncio.sleep(1)
            expected.append(now())
            cause()
        await rig.calls(4)
        assert rig.times(("ATD", "ATA")) == pytest.approx(expected, abs=0.2)


async def test_a_ring_in_the_pause_after_a_call_is_answered_at_once(capsys):
    async with quick() as rig:
        await rig.until(lambda: rig.times("000") and not rig.wire.off_hook)
        rang_at = now()
        rig.wire.send(b"\r\nRING\r\n")
        await rig.calls(2)
        assert rig.times("ATA") == pytest.approx([rang_at], abs=0.01)
        assert rig.unit.link.problem is None
    assert '"hint": "the modem says NO CARRIER"' in capsys.readouterr().err


async def test_a_ring_while_the_dial_is_counted_goes_ahead_of_it(monkeypatch):
    async def count_dial(_file, _limit):
        await asyncio.sleep(1)

    monkeypatch.setattr("acbridge.bus.dial_up.count_dial", count_dial)
    async with quick() as rig:
        rig.north.report(0x0200)
        await rig.calls(1)
        assert calls(rig) == ["ATA"]


async def test_gets_go_in_the_order_received_and_before_what_is_merely_due():
    async with quick(NORTH, THIRD, SOUTH, SOUTH | {"interface_id": "44", "phone": "444"}) as rig:
        await rig.until(lambda: rig.times("ATD"))
        rig.get("ac4")
        await asyncio.sleep(0.1)
        rig.get("ac2")
        await rig.calls(4)
        assert calls(rig) == [DIAL_NORTH, "ATD444", "ATD333", DIAL_SOUTH]


async def test_a_command_overtakes_an_earlier_get():
    async with quick(NORTH, THIRD, SOUTH) as rig:
        await rig.until(lambda: rig.times("ATD"))
        rig.get("ac2")
        await asyncio.sleep(0.1)
        rig.submit({"power": False}, "ac3")
        await rig.calls(3)
        assert calls(rig) == [DIAL_NORTH, DIAL_SOUTH, "ATD333"]


async def test_a_new_interface_has_three_tries_and_then_one_for_each_call_that_is_due():
    async with quick(dial_every=200, calls_per_day=1000) as rig:
        rig.fault("busy")
        await asyncio.sleep(100)
        assert not rig.unit.settled
        await asyncio.sleep(450)
        assert rig.unit.settled
        assert rig.times("ATD") == pytest.approx([0, 61, 122, 323, 524], abs=0.5)


async def test_a_report_earns_three_new_tries():
    async with quick() as rig:
        rig.fault("busy")
        since = await rig.calls(3)
        rig.fault("carrier_lost", times=1)
        rig.north.report(0x0200)
        await asyncio.sleep(200)
        assert calls(rig, since) == ["ATA", DIAL_NORTH, DIAL_NORTH]


@pytest.mark.parametrize(("fault", "problem"), [("busy", "call_failed"), (None, "call_limit")])
async def test_a_good_call_clears_the_problem_of_a_unit_that_stayed_online(fault, problem):
    async with quick(calls_per_day=2 if fault else 1) as rig:
        await rig.calls(1)
        if fault:
            rig.fault(fault)
        result = await rig.submit({"power": False})
        assert (result.code, result.message) == (problem, rig.unit.link.hint)
        assert (rig.unit.online, rig.unit.link.problem) == (True, problem)
        rig.north.report(0x0200)
        await rig.until(lambda: rig.unit.link.problem is None, within=10)


async def test_a_modem_that_is_back_dials_at_once_unless_a_call_has_just_failed():
    async with quick(NORTH, THIRD) as rig:
        await rig.calls(2)
        rig.fault("dead_modem")
        rig.cables[-1].abort()
        await rig.until(lambda: not rig.unit.online)
        result = await rig.submit({"power": False})
        assert (result.code, result.message) == ("call_failed", rig.unit.link.hint)
        rig.wire.faults.clear()
        await rig.calls(4)
        _, failed, again, retried = rig.times("ATD")
        assert calls(rig)[2:] == [DIAL_NORTH, "ATD333"]
        assert (again < 55, retried - failed) == (True, pytest.approx(61, abs=0.2))


async def test_an_idle_modem_is_checked_every_five_minutes():
    async with quick() as rig:
        since = await rig.calls(1)
        await asyncio.sleep(320)
        assert rig.said(since) == ["AT"]
        assert 300 < rig.times("AT")[-1] - rig.times("000")[0] <= 305


async def test_a_reload_keeps_the_schedule_the_values_and_the_warning(capsys):
    async with quick(dial_every=100, calls_per_day=1000) as rig:
        await rig.calls(1)
        rig.keys["timeout"] = 3
        await rig.reload()
        await asyncio.sleep(30)
        assert (rig.unit.online, len(calls(rig))) == (True, 1)
        await rig.calls(2)
        assert rig.times("ATD")[1] - rig.times("000")[0] == pytest.approx(100, abs=0.5)
    assert capsys.readouterr().err.count("report_mask is 00") == 1


async def test_a_reload_keeps_the_count_of_failures():
    async with quick() as rig:
        rig.fault("busy")
        await rig.calls(2)
        rig.keys["timeout"] = 3
        await rig.reload()
        await asyncio.sleep(150)
        assert (rig.unit.settled, rig.times("ATD")) == (True, pytest.approx([0, 61, 122], abs=0.5))


async def test_a_unit_that_a_reload_adds_is_dialled_for_after_the_pause_between_calls():
    async with quick() as rig:
        await rig.calls(1)
        rig.units.append(NORTH | {"id": "ac2", "address": 1, "line": 1})
        await rig.reload()
        reloaded_at = now()
        await rig.online()
        assert rig.times("ATD")[1] - reloaded_at == pytest.approx(2, abs=0.2)


async def test_a_bug_in_a_call_hangs_up_is_logged_and_is_not_dialled_again_at_once(monkeypatch, capsys):
    async def read(_call, _interface):
        raise KeyError

    monkeypatch.setattr(Call, "read", read)
    async with quick() as rig:
        await asyncio.sleep(55)
        assert (len(calls(rig)), rig.wire.off_hook) == (1, False)
        assert "met a bug (KeyError)" in rig.unit.link.hint
    assert "bus task failed" in capsys.readouterr().err


async def test_a_call_that_hangs_shows_as_no_progress_once_no_dial_could_last_so_long(monkeypatch):
    async def read(_call, _interface):
        await asyncio.Event().wait()

    monkeypatch.setattr(Call, "read", read)
    async with quick() as rig:
        await rig.until(lambda: rig.times("100"))
        await asyncio.sleep(66)
        assert rig.bus.making_progress
        await asyncio.sleep(2)
        assert not rig.bus.making_progress


async def test_a_bus_that_has_stopped_refuses_a_command():
    async with quick() as rig:
        await asyncio.sleep(0.5)
        waiting = rig.submit({"power": False})
    for result in waiting.result(), rig.submit({"power": False}).result():
        assert (result.code, result.message) == ("shutting_down", "acbridge is stopping this bus")


async def test_a_stop_sends_no_further_request_and_waits_seven_seconds_at_most_for_the_hang_up():
    async with quick() as rig:
        await rig.until(lambda: rig.times("410"))
        since = now()
    assert rig.said(since) == ["000"]
    async with quick() as rig:
        await rig.until(lambda: rig.times("410"))
        rig.fault("dead_modem")
        since = now()
    assert now() - since == pytest.approx(8, abs=0.1)


async def test_a_port_that_is_lost_once_is_logged_reopened_and_set_up_and_costs_no_call(capsys):
    async with quick() as rig:
        since = await rig.calls(1)
        rig.cables[0].abort()
        await asyncio.sleep(30)
        assert (rig.said(since), rig.statuses) == (SET_UP, [("ac1", True, None)])
    assert capsys.readouterr().err.count("port lost; reopening") == 1
