"""Calls out and in: what is said, in which order, and how each call ends."""

import asyncio
import time

import pytest

from acbridge.monotonic import now
from tests.dial_rig import DIAL_NORTH, DIAL_SOUTH, NORTH, SET_UP, SOUTH, DialRig

pytestmark = pytest.mark.looptime
LINE_1 = NORTH | {"line": 1}
WHOLE = NORTH | {"line": None}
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


async def test_the_wrong_interface_gets_no_password_although_it_is_known():
    async with DialRig(NORTH | {"phone": "5550102"}, SOUTH | {"phone": "5550109"}) as rig:
        await rig.until(lambda: rig.times("000"))
        assert rig.said()[2:] == [DIAL_SOUTH, "100", "000"]
        assert rig.unit.link[1:] == (
            "call_failed",
            "the interface 22 answered, not 0878793131: check phone and interface_id",
        )
        assert rig.documents == []


async def test_a_wrong_password_fails_the_call():
    async with DialRig(NORTH | {"password": "9"}) as rig:
        await rig.calls(1)
        assert rig.said()[3:] == ["100", "1109FFFFFFF", "000"]
        assert "refuses the login" in rig.unit.link.hint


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


@pytest.mark.parametrize(
    ("fault", "word"),
    [
        ("busy", "BUSY"),
        ("no_answer", "NO ANSWER"),
        ("no_dial_tone", "NO DIALTONE"),
        ("carrier_lost", "NO CARRIER"),
    ],
)
async def test_a_call_is_tried_three_times_and_then_its_units_go_offline(fault, word):
    async with DialRig() as rig:
        await rig.calls(1)
        read_at = rig.unit.documents["analog"].time
        rig.fault(fault)
        rig.get()
        for count in (2, 3):
            await rig.calls(count)
            assert (rig.unit.online, rig.unit.link.problem) == (True, "call_failed")
            assert word in rig.unit.link.hint
            assert rig.unit.documents["analog"].time == read_at
        await rig.calls(4)
        assert (rig.unit.online, rig.unit.link.problem) == (False, "call_failed")
        await asyncio.sleep(250)
        _, first, second, third = rig.times("ATD")
        assert [second - first, third - second] == pytest.approx([10 + 60] * 2, abs=0.5)
        rig.wire.faults.clear()
        rig.get()
        await rig.online()
        assert rig.unit.link.problem is None


@pytest.mark.parametrize("word", ["NO DIAL TONE", "ERROR", "DELAYED 00:05", "BLACKLISTED", "NO CARRIER"])
async def test_the_modems_other_words_fail_a_dial_at_once(word):
    async with DialRig() as rig:
        await rig.until(lambda: rig.times("ATD"))
        for byte in f"\r\nRINGING\r\n\r\n+MCR: V32\r\n\r\n{word}\r\n".encode():
            rig.wire.send(bytes([byte]))
        rig.wire.drop_dtr()
        await asyncio.sleep(1)
        assert word.replace("DIAL ", "DIAL").split(" 0")[0] in rig.unit.link.hint
        await asyncio.sleep(30)
        assert rig.said()[2:] == [DIAL_NORTH]


async def test_a_get_skips_the_wait_for_the_next_try():
    async with DialRig() as rig:
        rig.fault("busy", times=1)
        await rig.calls(1)
        rig.get()
        await rig.online(within=12)


async def test_a_report_whose_call_breaks_is_fetched_by_a_call_out():
    async with DialRig() as rig:
        rig.north.values["settings"]["report_mask"] = 0x02
        await rig.calls(1)
        rig.fault("carrier_lost", times=1)
        rig.north.lines[0].set("alarm", "malfunction", "fault")
        await rig.until(lambda: rig.doc("alarm")["active"] == ["malfunction"])
        assert len(rig.times("ATD")) == 2


@pytest.mark.parametrize(
    ("fault", "when"),
    [
        ("connect_junk", {}),
        ("flip", {"every": 3}),
        ("silent", {"command": "100", "times": 2}),
        ("silent", {"command": "300"}),
        ("late", {"value": 2.5, "command": "400", "times": 1}),
    ],
)
async def test_a_call_stands_a_poor_line(fault, when):
    async with DialRig(NORTH, LINE_1) as rig:
        rig.north.lines[1].set("analog", "return_temperature", 33)
        rig.fault(fault, **when)
        await rig.calls(1)
        assert [rig.doc("analog", id)["return_temperature"] for id in ("ac1", "ac2")] == [27, 33]
        assert "call_failed" not in {problem for _, _, problem in rig.statuses}


@pytest.mark.parametrize("command", ["100", "410", "400", "320"])
async def test_silence_fails_the_call_and_leaves_the_unit_online(command):
    async with DialRig() as rig:
        since = await rig.calls(1)
        rig.fault("silent", command=command)
        rig.get()
        await rig.calls(2)
        assert [text[:3] for text in rig.said(since)[-4:]] == [command, command, command, "000"]
        assert (rig.unit.online, rig.unit.link.problem) == (True, "call_failed")


async def test_nothing_new_is_begun_after_90_s():
    async with DialRig(WHOLE, NORTH, LINE_1, bus={"timeout": 10}) as rig:
        rig.wire.latency = 6
        await rig.until(lambda: rig.times("000"))
        assert 90 < rig.times("000")[0] - rig.times("100")[0] < 115
        assert "not everything was read in 90 s" in rig.unit.link.hint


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


async def test_where_000_is_ignored_the_modem_is_told_to_hang_up():
    async with DialRig() as rig:
        rig.fault("ignore_000")
        await rig.calls(1)
        assert rig.said()[-3:] == ["000", "+++", "ATH"]
        assert rig.times("ATH")[0] - rig.times("000")[0] == pytest.approx(3 + 1.2 + 1, abs=0.05)
        assert len(rig.cables) == 1


async def test_a_modem_that_does_not_hang_up_has_its_port_reopened():
    async with DialRig() as rig:
        await rig.until(lambda: rig.times("7E0"))
        rig.fault("dead_modem")
        await rig.until(lambda: len(rig.cables) == 2)
        assert rig.cables[0].closed


async def test_a_modem_that_was_left_in_a_call_is_hung_up_and_set_up():
    rig = DialRig()
    rig.wire.receive(b"ATD5550102\r")
    await asyncio.sleep(11)
    async with rig:
        await rig.online()
        assert rig.said()[:5] == [DIAL_SOUTH, "000", *SET_UP, DIAL_NORTH]


async def test_a_dead_modem_is_named_and_its_return_needs_no_help():
    async with DialRig() as rig:
        rig.fault("dead_modem")
        await rig.until(lambda: rig.unit.link, within=25)
        assert rig.unit.link.problem == "port_unavailable"
        assert "does not answer ATZ" in rig.unit.link.hint
        assert await rig.set(power=False) == ("rejected", "call_failed")
        rig.wire.faults.clear()
        await rig.online(within=40)
        assert not rig.times("600")


async def test_a_modem_that_dies_while_idle_is_noticed():
    async with DialRig() as rig:
        await rig.calls(1)
        rig.fault("dead_modem")
        await rig.until(lambda: rig.unit.link.problem == "port_unavailable", within=340)
        rig.wire.faults.clear()
        await rig.online(within=40)


async def test_a_silent_dial_ends_after_65_s_and_is_no_hang():
    async with DialRig() as rig:
        rig.wire.connect_after = 1000
        await rig.until(lambda: rig.times("ATD"))
        while not rig.unit.link:
            assert rig.bus.making_progress
            assert rig.wire.off_hook
            await asyncio.sleep(0.5)
        assert now() - rig.times("ATD")[0] == pytest.approx(65, abs=0.6)
        await asyncio.sleep(5)
        assert not rig.wire.off_hook
        assert rig.said()[2:] == [DIAL_NORTH, *SET_UP]


async def test_an_init_line_that_is_refused_is_named_without_its_pin():
    async with DialRig(init=["AT+CPIN=4321"]) as rig:
        obey = rig.wire._obey
        rig.wire._obey = lambda line: rig.wire._say("ERROR") if "CPIN" in line else obey(line)
        await rig.until(lambda: rig.unit.link)
        assert rig.unit.link.hint.startswith("the modem answers AT+CPIN=******** with ERROR")
        assert not rig.times("ATD")


@pytest.mark.parametrize("stubborn", [False, True])
@pytest.mark.parametrize("after", ["ATD", "100", "400", "630", "000"])
async def test_a_stop_hangs_up_at_any_moment(after, stubborn):
    async with DialRig() as rig:
        rig.wire.latency = 1.5
        if stubborn:
            rig.fault("ignore_000")
        result = rig.submit({"setpoint": 20})
        await rig.until(lambda: rig.times(after))
        began = now()
    assert now() - began < 8
    assert not rig.wire.off_hook
    assert len(rig.times("000")) == (after != "ATD")
    outcome = {"630": ("unverified", "shutting_down"), "000": ("confirmed", None)}
    assert (result.result().status, result.result().code) == outcome.get(after, ("rejected", "shutting_down"))


async def test_a_reload_hangs_up_and_makes_only_the_calls_that_are_still_due():
    async with DialRig(NORTH, SOUTH) as rig:
        await rig.until(lambda: len(rig.times("410")) >= 2)
        rig.keys["timeout"] = 3
        await rig.reload()
        assert not rig.wire.off_hook
        assert rig.unit.online
        await asyncio.sleep(100)
        assert [text for text in rig.said() if "ATD" in text] == [DIAL_NORTH, DIAL_SOUTH, DIAL_SOUTH]
        assert rig.bus.units["ac2"].online
