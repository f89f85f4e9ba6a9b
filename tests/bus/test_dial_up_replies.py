"""What a call makes of an interface that refuses, lacks or ignores one request."""

import asyncio
import json

import pytest

from acbridge.monotonic import now
from acbridge.protocol.daikin import DaikinFrame
from acbridge.protocol.messages import NOT_NOW, UNKNOWN_ID
from tests.dial_rig import LINE_1, NORTH, SOUTH, quick

pytestmark = pytest.mark.looptime


def answer(interface, replies):
    """Gives these replies, by request, for as long as they are in the dict."""
    respond = interface.respond
    interface.respond = lambda r: (0, replies["".join(r)], None) if "".join(r) in replies else respond(r)
    return replies


async def next_call(rig):
    """What is said in it, between the dial and the hang-up."""
    since, count = now(), len(rig.times(("ATA", "ATD")))
    rig.get()
    await rig.calls(count + 1)
    return rig.said(since)[1:-1]


def logged(capsys, event):
    return [line for line in map(json.loads, capsys.readouterr().err.splitlines()) if line["event"] == event]


@pytest.mark.parametrize(("reply", "id"), [("100f2bfffffffffffff", "F2B"), ("1002XFFFFFFFFFFFFFF", "2X")])
async def test_an_id_is_taken_in_capitals_and_loses_only_its_padding(reply, id):
    async with quick(SOUTH) as rig:
        answer(rig.south, {"100": reply})
        await rig.calls(1)
        assert rig.unit.link.hint == f"the interface {id} answered, not 22: check phone and interface_id"


@pytest.mark.parametrize(
    ("reply", "causes"),
    [("4100000", []), ("41002007", ["malfunction"]), ("410????", []), (UNKNOWN_ID, [])],
)
async def test_a_call_goes_on_whatever_410_says_and_logs_only_true_causes(reply, causes, capsys):
    async with quick() as rig:
        answer(rig.north, {"410": reply})
        await rig.calls(1)
        assert "400000" in rig.said()
    assert [line["causes"] for line in logged(capsys, "call out")] == [causes]


async def test_an_interface_that_refuses_410_fails_the_call():
    async with quick() as rig:
        answer(rig.north, {"410": NOT_NOW})
        await rig.calls(1)
        assert rig.unit.link[1:] == ("call_failed", "the interface cannot carry out 410 now (F30)")


async def test_the_alarms_of_online_units_go_before_the_survey_of_another_and_the_rest_after():
    async with quick(NORTH, LINE_1, answer=False) as rig:
        replies = answer(rig.north, {"400100": NOT_NOW})
        await rig.calls(1)
        replies.clear()
        said = await next_call(rig)
        assert said[3:] == ["400000", "400100", "3101", "3201", "300", "3100", "3200", "300"]


async def test_a_read_that_is_refused_three_times_takes_its_unit_offline_and_spares_its_neighbour():
    async with quick(NORTH, LINE_1, answer=False) as rig:
        await rig.calls(1)
        answer(rig.north, {"400000": NOT_NOW})
        said = await next_call(rig)
        assert said[3:] == ["400000", "1101234FFFF", "400000"] * 3 + ["400100", "3101", "3201", "300"]
        assert [unit.online for unit in rig.bus.units.values()] == [False, True]
        assert rig.unit.link.hint == "the interface cannot carry out 400 000 now (F30)"


async def test_a_read_that_is_refused_twice_is_tried_again_and_costs_nothing():
    async with quick() as rig:
        await rig.calls(1)
        rig.north.lines[0].set("analog", "return_temperature", 31)
        rig.fault("refuse", command="400", times=4)
        await next_call(rig)
        assert (rig.doc("analog"), rig.statuses) == ({"return_temperature": 31}, [("ac1", True, None)])


@pytest.mark.parametrize(("reply", "asked"), [(NOT_NOW, 2), (UNKNOWN_ID, 1)])
async def test_an_optional_read_that_fails_is_not_insisted_on_and_its_old_values_go(reply, asked):
    async with quick() as rig:
        await rig.calls(1)
        assert rig.doc("info")["indoor_units"] == 1
        answer(rig.north, {"300": reply})
        assert (await next_call(rig)).count("300") == asked
        assert (rig.unit.online, rig.doc("info")["indoor_units"]) == (True, None)


async def test_a_read_that_the_interface_lacks_is_asked_once_and_its_problem_outlasts_the_good_call():
    async with quick() as rig:
        await rig.calls(1)
        answer(rig.north, {"3200": UNKNOWN_ID})
        assert (await next_call(rig)).count("3200") == 1
        assert (rig.unit.online, rig.doc("info")["cool_setpoint_max"]) == (True, None)
        assert "are null" in rig.unit.link.hint


async def test_an_offline_unit_gets_three_tries_in_each_call_and_one_that_does_not_fit_gets_one():
    async with quick(NORTH, LINE_1, answer=False) as rig:
        replies = answer(rig.north, {"400000": "400" + "0" * 5})
        await rig.calls(1)
        assert (rig.unit.link.problem, (await next_call(rig)).count("3100")) == ("dialect_mismatch", 1)
        replies.clear()
        rig.fault("refuse", command="400", times=4)
        await next_call(rig)
        assert rig.unit.online


@pytest.mark.parametrize("command", ["300", "7E0"])
async def test_an_optional_request_that_is_ignored_twice_is_left_if_the_interface_still_answers(command):
    async with quick() as rig:
        rig.north.values["settings"]["report_mask"] = 1
        await rig.calls(1)
        rig.fault("silent", command=command)
        said = await next_call(rig)
        assert said[said.index(command) :][:3] == [command, command, "100"]
        assert (said.count(command), rig.unit.link.problem) == (2, None)


async def test_silence_to_an_optional_read_and_then_to_100_fails_the_call():
    async with quick() as rig:
        since = await rig.calls(1)
        rig.fault("silent", command="300")
        rig.get()
        await rig.until(lambda: "300" in rig.said(since))
        rig.fault("silent")
        await rig.calls(2)
        assert rig.said(since)[-4:] == ["300", "300", "100", "000"]
        assert rig.unit.link.hint.startswith("no good reply to 300 in the call")


async def test_a_request_waits_for_the_line_to_fall_quiet():
    async with quick(bus={"gap": 0.5}) as rig:
        await rig.calls(1)
        assert rig.times("110")[0] - rig.times("100")[0] == pytest.approx(0.53, abs=0.02)


async def test_a_stray_frame_in_a_call_is_no_other_client():
    async with quick() as rig:
        await rig.until(lambda: rig.times("410"))
        rig.wire.send(DaikinFrame("7B0", "0").encode())
        await rig.calls(1)
        assert (await next_call(rig)).count("400000") == 1
        assert rig.statuses == [("ac1", True, None)]


async def test_a_pause_that_one_call_needed_does_not_slow_the_next():
    async with quick() as rig:
        rig.fault("deaf_after_reply", 0.2)
        await rig.calls(1)
        assert rig.unit.online
        rig.wire.faults.clear()
        await next_call(rig)
        assert rig.times("000")[1] - rig.times("100")[-1] < 0.4


@pytest.mark.parametrize(
    ("cut", "hint"),
    [
        (lambda rig: rig.cables[0].abort(), "the port closed during the call: check the modem's cable"),
        (
            lambda rig: rig.wire.send(b"\r\nNO CARRIER\r\n"),
            "NO CARRIER during the call: check the telephone line",
        ),
    ],
)
async def test_a_call_that_is_cut_at_its_last_try_says_what_cut_it(cut, hint):
    async with quick() as rig:
        rig.fault("silent", command="100")
        await rig.until(lambda: len(rig.times("100")) == 3)
        cut(rig)
        await asyncio.sleep(0.1)
        assert rig.unit.link[1:] == ("call_failed", hint)


async def test_the_id_is_asked_for_again_only_when_no_late_reply_can_come():
    async with quick() as rig:
        rig.fault("silent", command="100", times=1)
        await rig.calls(1)
        first, second = rig.times("100")
        assert second - first == pytest.approx(3.6, abs=0.05)


async def test_a_clock_that_is_turned_down_is_set_after_a_new_login_even_on_a_poor_line():
    async with quick(NORTH | {"sync_clock": True}, top={"timezone": "Asia/Shanghai"}, answer=False) as rig:
        rig.fault("refuse", command="240", times=1)
        rig.fault("silent", command="110", every=2)
        await rig.calls(1)
        assert [text[:3] for text in rig.said()[-5:]] == ["240", "110", "110", "240", "000"]


async def test_a_carrier_that_goes_with_the_last_reply_leaves_a_good_call():
    async with quick(answer=False) as rig:
        await rig.calls(1)
        rig.fault("silent", command="300")
        rig.get()
        await rig.until(lambda: len(rig.times("300")) == 2)
        rig.wire.send(DaikinFrame("300", "010100").encode() + b"\r\nNO CARRIER\r\n")
        await asyncio.sleep(1)
        assert rig.statuses == [("ac1", True, None)]


async def test_a_line_that_is_refused_is_surveyed_from_its_state_on_in_every_call():
    async with quick(answer=False) as rig:
        answer(rig.north, {"400000": NOT_NOW})
        await rig.calls(1)
        said = [text for text in await next_call(rig) if text[:3] != "110"]
        assert said[:10] == ["100", "410", *["400000"] * 6, "3100", "3200"]


async def test_a_dial_that_fails_names_the_fix():
    async with quick() as rig:
        rig.fault("busy")
        await rig.calls(1)
        assert rig.unit.link.hint == "the modem says BUSY: the line is in use; check phone"
