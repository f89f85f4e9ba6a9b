"""Calls that fail or nearly do: what the link says, and when they are tried again."""

import asyncio

import pytest

from tests.dial_rig import DIAL_NORTH, DIAL_SOUTH, LINE_1, NORTH, SOUTH, WHOLE, DialRig

pytestmark = pytest.mark.looptime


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
