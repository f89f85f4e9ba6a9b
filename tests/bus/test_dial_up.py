"""Calls out and in: what is said, and in which order."""

import asyncio
import time

import pytest

from tests.dial_rig import DIAL_NORTH, DIAL_SOUTH, LINE_1, NORTH, SET_UP, SOUTH, WHOLE, DialRig

pytestmark = pytest.mark.looptime
OPENING = ["100", "1101234FFFF", "410"]


async def test_the_first_call_reads_everything_and_hangs_up_and_no_other_follows():
    async with DialRig(init=["ATX3", "AT&K0"]) as rig:
        await asyncio.sleep(250)
        reads = ["400000", "3100", "3200", "300", "7E0"]
        assert rig.said() == [*SET_UP, "ATX3", "AT&K0", DIAL_NORTH, *OPENING, *reads, "000"]
        assert rig.unit.online
        assert rig.unit.link.problem is None
        assert rig.doc("analog") == {"return_temperature": 27}
        assert rig.doc("info")["interface_id"] == "0878793131"
        assert not rig.wire.off_hook


async def test_units_of_one_interface_share_a_call_alarms_first_and_every_document_goes_out():
    async with DialRig(NORTH, LINE_1, answer=False) as rig:
        since = await rig.calls(1)
        rig.get("ac1"), rig.get("ac2")
        await rig.calls(2)
        rest = ["3100", "3200", "300", "3101", "3201", "300"]
        assert rig.said(since) == [DIAL_NORTH, *OPENING, "400000", "400100", *rest, "000"]
        groups = {"analog", "switch", "alarm", "settings", "info"}
        assert {(id, g) for t, id, g in rig.news if t > since} == {
            (u, g) for u in ("ac1", "ac2") for g in groups
        }


async def test_the_interface_as_a_whole_is_a_unit_too():
    async with DialRig(WHOLE | {"access": "service"}) as rig:
        settings = {"report_number": "5550100", "report_mask": 63}
        assert await rig.set(**settings) == ("confirmed", settings)
        assert rig.doc("settings")["redial_count"] == 16


async def test_interfaces_take_turns_two_seconds_apart_and_none_hears_anothers_password():
    async with DialRig(NORTH, SOUTH) as rig:
        rig.south.lines[0].set("analog", "return_temperature", 31)
        await rig.calls(2)
        assert [rig.doc("analog", id)["return_temperature"] for id in ("ac1", "ac2")] == [27, 31]
        (second,) = rig.times(DIAL_SOUTH)
        assert 2 <= second - rig.times("000")[0] < 3
        assert "1101234FFFF" not in rig.said(second)


async def test_dial_every_runs_from_the_last_call_in_either_direction():
    async with DialRig(dial_every=1800) as rig:
        await asyncio.sleep(1000)
        rig.north.report(0x0100)
        await asyncio.sleep(2000)
        assert rig.times("ATD") == pytest.approx([0, 2811], abs=2)


@pytest.mark.parametrize("clears", [False, True])
async def test_an_alarm_rings_in(clears, capsys):
    async with DialRig(NORTH, LINE_1) as rig:
        rig.north.values["settings"]["report_mask"], rig.north.clears_causes = 0x3F, clears
        since = await rig.calls(1)
        rig.north.lines[0].set("alarm", "malfunction", "fault")
        rig.north.lines[1].set("alarm", "connection", "fault")
        await rig.calls(2)
        assert rig.said(since)[:4] == ["ATA", *OPENING]
        assert [rig.doc("alarm", id)["active"] for id in ("ac1", "ac2")] == [["malfunction"], ["connection"]]
    log = capsys.readouterr().err
    assert '"causes": ["malfunction", "connection", "connection on line 1"]' in log
    assert "never rings in" not in log


@pytest.mark.parametrize(("answer", "warnings"), [(True, 1), (False, 0)])
async def test_a_mask_of_00_is_warned_of_once_and_left_alone(answer, warnings, capsys):
    async with DialRig(answer=answer) as rig:
        await rig.calls(1)
        rig.get()
        await rig.calls(2)
        assert not rig.times("2")
    assert capsys.readouterr().err.count("report_mask is 00") == warnings


async def test_without_answer_a_ring_is_ignored():
    async with DialRig(answer=False) as rig:
        since = await rig.calls(1)
        rig.north.report(0x0200)
        await asyncio.sleep(100)
        assert rig.said(since) == []


async def test_an_unknown_caller_is_logged_and_gets_nothing_but_the_hang_up(capsys):
    async with DialRig() as rig:
        since = await rig.calls(1)
        statuses = list(rig.statuses)
        rig.fault("unknown_caller")
        await rig.calls(2)
        assert rig.said(since) == ["ATA", "100", "000"]
        assert (rig.published("alarm", since=since), rig.statuses) == ([], statuses)
    assert "0123456789" in capsys.readouterr().err


async def test_a_line_with_no_unit_costs_its_neighbour_nothing():
    async with DialRig(NORTH, NORTH | {"line": 2}) as rig:
        await asyncio.sleep(200)
        assert len(rig.times("ATD")) == 1
        assert rig.unit.online
        assert "no indoor unit on this line" in rig.bus.units["ac2"].link.hint


async def test_a_ring_just_as_we_dial_is_answered_and_serves_the_call_that_was_due():
    async with DialRig() as rig:
        rig.fault("ring_at_dial", times=1)
        await asyncio.sleep(200)
        assert [text for text in rig.said() if text[:3] in ("ATA", "ATD")] == [DIAL_NORTH, "ATA"]
        assert (rig.unit.online, rig.unit.link.problem) == (True, None)


async def test_a_ring_goes_ahead_of_a_waiting_dial():
    async with DialRig(NORTH, SOUTH) as rig:
        await rig.until(lambda: rig.times("000") and not rig.wire.off_hook)
        rig.north.report(0x0200)
        await rig.calls(3)
        assert [text for text in rig.said() if text[:3] in ("ATA", "ATD")] == [DIAL_NORTH, "ATA", DIAL_SOUTH]


async def test_the_clock_is_set_in_every_call_after_the_reads(monkeypatch):
    monkeypatch.setattr(time, "time", lambda: 1_772_352_000.0)  # 08:00 UTC
    async with DialRig(NORTH | {"sync_clock": True}, top={"timezone": "Asia/Shanghai"}, answer=False) as rig:
        await rig.calls(1)
        assert (await rig.set(power=False))[0] == "confirmed"
        assert rig.said().count("2401600") == 2
        assert rig.said()[-4:] == ["300", "2401600", "60000", "400000"]


@pytest.mark.parametrize("clears", [False, True])
async def test_a_lost_line_is_a_fault_until_its_state_changes(clears):
    async def call(change):
        count = len(rig.times(("ATA", "ATD")))
        change()
        await rig.calls(count + 1)
        return [rig.doc("alarm", id)["communication"] for id in ("ac1", "ac2")]

    async with DialRig(NORTH, LINE_1) as rig:
        line, rig.north.clears_causes = rig.north.lines[1], clears
        assert await call(lambda: None) == [None, None]
        line.set("analog", "return_temperature", 30)
        assert await call(lambda: rig.north.report(0x0820)) == [None, "fault"]  # both in one reading
        assert "ok" not in [points["communication"] for points in rig.published("alarm", "ac2")]
        assert rig.doc("analog", "ac2") == {"return_temperature": 30}
        assert await call(rig.get) == [None, "fault"]
        line.set("analog", "return_temperature", 31)
        assert await call(rig.get) == [None, "ok"]
        assert await call(lambda: rig.north.report(0x0820)) == [
            None,
            "fault",
        ]  # the bit may never have cleared
