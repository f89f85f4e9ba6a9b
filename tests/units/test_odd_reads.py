"""How often a unit is asked when it is missing, does not fit, or answers only some reads."""

import asyncio

import pytest

from acbridge.monotonic import now
from acbridge.simulator.unit import SimulatedUnit
from acbridge.units.unit import main_id
from tests.field import LINE, alter, went_offline
from tests.frames import frame
from tests.rig import SLOW, Rig
from tests.units.scripts import commands, gaps

pytestmark = pytest.mark.looptime


async def test_a_missing_unit_gets_three_quick_tries_and_then_revisits_that_open_with_each_read_in_turn():
    async with Rig({"dialect": "tower2021", "really": None}, "tower2021", poll=SLOW) as rig:
        await asyncio.sleep(1)
        assert (rig.unit.settled, rig.unit.link.problem) == (False, "no_reply")
        await asyncio.sleep(16)
        tries = [(time, raw[7:9]) for time, raw in rig.requests if raw[3:5] == b"01"]
        assert [command for _, command in tries] == [b"42", b"43", b"44", b"47", b"42"]
        assert (gaps(time for time, _ in tries), rig.unit.settled) == ([2, 2, 6, 6], True)
        assert went_offline(rig) == [("ac1", False, "no_reply")] * 2


async def test_a_unit_that_does_not_fit_is_asked_twice_at_first_and_then_once_in_fifteen_seconds():
    async with Rig({"dialect": "tower2021", "really": "emerson"}) as rig:
        await asyncio.sleep(10)
        assert commands(rig) == "42 4F 42 42 43 44 47"
        await asyncio.sleep(30)
        assert (commands(rig, now() - 30), gaps(rig.asked("43"))) == ("42 43 44 47 42 43 44 47", [15, 15])


@pytest.mark.parametrize(
    ("fault", "asked"),
    [
        ({"command": "42", "times": 1}, "42 43 42 43 44 47 4D 51"),
        ({"command": "43", "times": 1}, "42 43 43 44 47 4D 51"),
        ({"command": "43"}, "42 43 43 42 44 47 4D 51"),
        ({"command": "4D"}, "42 43 44 47 4D"),
    ],
)
async def test_a_survey_in_which_a_request_is_lost(fault, asked):
    async with Rig("tower2021", poll=SLOW) as rig:
        rig.fault("silent", **fault)
        await rig.online()
        assert commands(rig) == asked


async def test_a_unit_that_dies_during_its_survey_does_not_come_online():
    async with Rig("tower2021") as rig:
        await asyncio.sleep(0.05)
        rig.fault("silent")
        await asyncio.sleep(9)
        assert (commands(rig), rig.documents) == ("42 43 43 42 42 44", [])


@pytest.mark.parametrize(
    ("command", "lacks", "expected"),
    [("4D", True, [600]), ("43", True, [600]), ("4D", False, [3, 601]), ("43", False, [31, 31])],
)
async def test_a_read_that_was_never_answered_is_asked_rarely_unless_it_matters_and_may_just_be_lost(
    command, lacks, expected
):
    async with Rig("tower2021", poll=SLOW) as rig:
        rig.sim.lacking.add(command) if lacks else rig.fault("silent", command=command)
        await asyncio.sleep(700)
        assert (gaps(rig.asked(command))[-len(expected) :], went_offline(rig)) == (expected, [])


async def test_a_register_command_that_is_never_answered_is_given_up_whole():
    async with Rig("v30", poll=SLOW) as rig:
        rig.fault("silent", command="CB")
        await asyncio.sleep(300)
        assert (len(rig.asked("CB")), rig.doc("settings")["keypad_lock"]) == (17 + 1, None)


async def test_a_read_that_falls_silent_is_null_after_half_a_minute_and_named_until_it_is_back():
    async with Rig("tower2021", poll={"analog": 5, "alarm": 1, "switch": 1000}) as rig:
        await rig.online()
        rig.fault("silent", command="42")
        await asyncio.sleep(29)
        assert (rig.doc("analog")["voltage_a"], rig.unit.link.problem) == (221, None)
        assert gaps(rig.asked("42"))[1:] == [3, 3, 6, 6, 6]
        await asyncio.sleep(8)
        assert (rig.doc("analog")["voltage_a"], rig.unit.link.problem) == (None, "no_reply")
        assert rig.unit.link.hint.startswith("the points of 42H are null")
        rig.wire.faults.clear()
        await asyncio.sleep(7)
        assert (rig.doc("analog")["voltage_a"], rig.unit.link[1:]) == (221, (None, None))


async def test_reads_that_the_unit_comes_to_lack_are_null_at_once_and_named_until_the_last_is_back():
    async with Rig("tower2021", poll={"analog": 2}) as rig:
        await rig.online()
        problems = []
        for lacking in ({"42", "43"}, {"43"}, set()):
            rig.sim.lacking = lacking
            await asyncio.sleep(3)
            problems.append((rig.doc("switch")["power"], rig.unit.link.problem))
        assert problems == [(None, "no_reply"), (None, "no_reply"), (True, None)]


async def test_one_lost_request_of_a_rare_read_costs_no_value():
    async with Rig("tower2021", poll=SLOW) as rig:
        await asyncio.sleep(100)
        for _ in range(2):
            rig.fault("silent", times=2)
            rig.bus.get(rig.unit, ["analog"])
            await asyncio.sleep(50)
        assert ({points["voltage_a"] for points in rig.published("analog")}, went_offline(rig)) == ({221}, [])


async def test_an_offline_unit_has_no_documents_and_comes_back_with_new_ones():
    async with Rig("tower2021") as rig:
        await rig.online()
        assert list(rig.unit.documents) == ["settings", "analog", "switch", "alarm", "clock", "info"]
        rig.fault("silent")
        await rig.until(lambda: not rig.unit.online)
        assert (rig.unit.documents, rig.unit.link.hint[:9]) == ({}, "no reply:")
        rig.wire.faults.clear()
        rig.sim.lacking.add("51")
        await rig.online()
        assert rig.doc("info") == {
            "dialect": "tower2021",
            "address": 1,
            "protocol_version": "2.0",
        } | dict.fromkeys(("model", "firmware", "manufacturer"))


async def test_a_document_is_news_only_when_a_point_of_it_changes():
    async with Rig("tower2021", poll=SLOW | {"switch": 1}) as rig:
        told = []
        rig.on_document = lambda _, group, news: told.append((group, news))
        await rig.online()
        assert {news for _, news in told} == {True}
        told.clear()
        await asyncio.sleep(1)
        rig.sim.values["switch"]["swing"] = not rig.sim.values["switch"]["swing"]
        await asyncio.sleep(3)
        assert sorted(news for group, news in told if group == "switch")[-3:] == [False, False, True]
        assert rig.unit.documents["switch"].as_json()["time"].endswith("Z")


async def test_a_point_that_is_derived_from_another_read_follows_it():
    async with Rig("v30", poll=SLOW) as rig:
        await rig.online()
        told = []
        rig.on_document = lambda _, group, news: told.append((group, news))
        rig.sim.values["settings"]["mode"] = "heat"
        await asyncio.sleep(0)
        rig.bus.get(rig.unit, ["settings"])
        await asyncio.sleep(0.3)
        assert (told[:2], rig.doc("switch")["hvac_mode"]) == ([("settings", True), ("switch", True)], "heat")


async def test_submodules_go_offline_with_their_unit():
    async with Rig("ver03") as rig:
        rig.sim.submodules = [SimulatedUnit(rig.sim.profile, 1, room=False) for _ in range(7)]
        await rig.until(lambda: len(rig.unit.subs) == 7)
        assert [main_id(unit.id) for unit in rig.bus.all_units()] == ["ac1"] * 8
        rig.fault("silent")
        await asyncio.sleep(10)
        assert {(unit.online, *unit.link[1:]) for unit in rig.bus.all_units()} == {
            (False, *rig.unit.link[1:])
        }


async def test_a_read_that_only_submodules_answer_takes_no_unit_offline():
    async with Rig("ver03", poll=SLOW) as rig:
        await rig.online()
        alter(rig, "42", lambda info: "02" + info[2:])
        began = now()
        rig.bus.get(rig.unit, ["analog"])
        await asyncio.sleep(12)
        assert (len(rig.asked("42", since=began)), went_offline(rig)) == (24, [])


async def test_a_daikin_line_with_no_indoor_unit_says_so():
    async with Rig(LINE) as rig:
        rig.sim.lines[0].values["switch"]["power"] = None
        alter(rig, "400", lambda info: info[:4] + "-" + info[5:] if info.startswith("400") else info)
        await asyncio.sleep(3)
        assert (rig.unit.link.problem, rig.unit.link.hint[:33]) == (
            "dialect_mismatch",
            "the interface has no indoor unit ",
        )


@pytest.mark.parametrize(
    ("really", "fault", "problem"),
    [
        (None, None, "other_master"),
        ("tower2021", "flip", "other_master"),
        ("emerson", None, "dialect_mismatch"),
    ],
)
async def test_another_master_explains_silence_and_broken_frames_but_not_the_wrong_dialect(
    really, fault, problem
):
    async with Rig({"dialect": "tower2021", "really": really}) as rig:
        if fault:
            rig.fault(fault)
        await asyncio.sleep(8)
        rig.wire.send(frame("20096042"))
        assert rig.unit.link.problem == problem


async def test_whether_an_alarm_is_unmeasured_or_merely_unread():
    async with Rig("tower2021", poll=SLOW) as rig:
        word, said = "20", []
        alter(rig, "44", lambda info: info[:2] + word + info[4:])
        assert not rig.unit.readings.says_not_measured("voltage_a")
        await rig.online()
        for word in ("20", "--", "00", "F0", "zz"):  # noqa: B007
            rig.bus.get(rig.unit, ["alarm"])
            await asyncio.sleep(2)
            said.append(rig.unit.readings.says_not_measured("voltage_a"))
        assert said == [True, True, False, False, False]
