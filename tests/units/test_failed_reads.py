"""What a lost, refused or doubtful reply costs a unit that is online."""

import asyncio

import pytest

from acbridge.monotonic import now
from tests.field import LINE, alter, seen, sent, went_offline
from tests.rig import SLOW, Rig
from tests.units.scripts import (
    NO_ALARM,
    ODD_CODE,
    SMOKE,
    ZERO_42,
    another_client,
    commands,
    gaps,
    get,
    next_replies,
)

pytestmark = pytest.mark.looptime


async def test_the_third_lost_request_in_a_row_takes_a_unit_offline():
    async with Rig("tower2021", poll=SLOW) as rig:
        await rig.online()
        offline = []
        for lost in (2, 2, 3):
            rig.fault("silent", times=lost)
            await get(rig, "analog", 40)
            offline.append(len(went_offline(rig)))
        assert (offline, seen(rig, "analog", "voltage_a")) == ([0, 0, 1], {221})


async def test_reads_that_were_never_answered_take_no_unit_offline():
    async with Rig("tower2021", poll=SLOW) as rig:
        for command in ("4D", "51"):
            rig.fault("silent", command=command)
        await asyncio.sleep(20)
        assert (commands(rig), went_offline(rig)) == ("42 43 44 47 4D 51 4D 51", [])


@pytest.mark.parametrize(("answered_ago", "null_at_try"), [(1, 6), (40, 3)])
async def test_values_are_null_after_three_tries_and_half_a_minute(answered_ago, null_at_try):
    async with Rig("tower2021", poll=SLOW | {"switch": 3}) as rig:
        await asyncio.sleep(100)
        await get(rig, "analog", answered_ago)
        rig.fault("refuse", command="42")
        began, volts = now(), []
        rig.bus.get(rig.unit, ["analog"])
        for tries in range(1, 7):
            await rig.until(lambda tries=tries: len(rig.asked("42", since=began)) == tries)
            await asyncio.sleep(0.5)
            volts.append(rig.doc("analog")["voltage_a"])
        assert gaps(rig.asked("42", since=began)) == [2, 2, 10, 10, 10]
        assert volts.index(None) + 1 == null_at_try


async def test_an_optional_read_that_the_unit_comes_to_lack_is_null_and_no_link_problem():
    async with Rig("tower2021", poll=SLOW) as rig:
        await rig.online()
        rig.sim.lacking.add("51")
        await get(rig, "info")
        assert (rig.doc("info")["model"], rig.unit.link.problem) == (None, None)


@pytest.mark.parametrize(("then", "problem"), [("lacking", None), ("silent", "no_reply")])
async def test_the_link_follows_what_a_starved_read_meets_now(then, problem):
    async with Rig("tower2021", poll=SLOW | {"switch": 3}) as rig:
        await rig.online()
        rig.fault("refuse", command="51")
        rig.bus.get(rig.unit, ["info"])
        for _ in range(12):
            await asyncio.sleep(4.99)
            another_client(rig)
        assert rig.unit.link.hint.startswith("the points of 51H are null: replies come that nobody")
        rig.wire.faults.clear()
        if then == "lacking":
            rig.sim.lacking.add("51")
        else:
            rig.fault("silent", command="51")
        await asyncio.sleep(90)
        assert rig.unit.link.problem == problem


async def test_a_register_that_is_lacking_does_not_cost_the_others():
    async with Rig("v30", "tower2021", poll=SLOW) as rig:
        rig.fault("no_register", 0x15, address=1)
        await asyncio.sleep(5)
        assert (rig.doc("settings")["address"], rig.doc("settings")["keypad_lock"]) == (None, False)


async def test_an_inferred_reply_may_go_on_not_fitting():
    async with Rig("tower2021", poll=SLOW) as rig:
        alter(rig, "4D", lambda _: "00")
        await rig.online()
        assert [await get(rig, "clock") for _ in range(2)] == ["4D", "4D"]
        assert rig.statuses == [("ac1", True, None)]


async def test_beside_another_client_a_refusal_may_be_theirs_and_costs_no_value():
    async with Rig("tower2021", poll=SLOW) as rig:
        await rig.online()
        another_client(rig)
        rig.sim.lacking.add("42")
        assert (await get(rig, "analog"), rig.doc("analog")["voltage_a"]) == ("42", 221)


@pytest.mark.parametrize("problem", [None, "other_master"])
async def test_after_a_reply_that_does_not_fit_nothing_is_asked_while_ours_may_still_come(problem):
    async with Rig("tower2021", poll=SLOW) as rig:
        await rig.online()
        if problem:
            another_client(rig)
        next_replies(rig, "42", "0")
        assert [await get(rig, "analog", 0.5), await get(rig, "clock", 1.4)] == ["42", ""]
        assert (rig.doc("analog")["voltage_a"], rig.unit.link.problem) == (221, problem)


async def test_one_lost_request_after_a_long_quiet_does_not_reopen_the_port():
    async with Rig("tower2021", poll=SLOW) as rig:
        await asyncio.sleep(20)
        rig.fault("silent", times=1)
        assert (await get(rig, "analog", 5), len(rig.cables)) == ("42 42", 1)


@pytest.mark.parametrize(
    ("dialect", "command", "replies", "active"),
    [
        ("tower2021", "44", [ODD_CODE, SMOKE], ["smoke"]),
        ("tower2021", "44", [ODD_CODE, ODD_CODE.replace("93", "94")], []),
        ("emerson", "83", ["0101", "0101"], ["high_pressure_lock"]),
        ("emerson", "83", ["0101", "0102"], []),
    ],
    ids=range(4),
)
async def test_odd_news_is_asked_for_again_after_a_pause_and_must_agree_unless_it_is_no_longer_odd(
    dialect, command, replies, active
):
    async with Rig(dialect, poll=SLOW) as rig:
        await rig.online()
        next_replies(rig, command, *replies)
        began = now()
        await get(rig, "alarm", 1.5)
        (gap,) = gaps(rig.asked(command, since=began), 2)
        assert (0.5 < gap < 0.7, rig.doc("alarm")["active"]) == (True, active)


@pytest.mark.parametrize(
    ("analog", "asked", "active"),
    [([], "44 42 44", []), ([ZERO_42], "44 42", ["smoke"])],
    ids=["runs", "starts"],
)
async def test_zeros_are_asked_for_again_at_once_only_if_the_unit_measures(analog, asked, active):
    async with Rig("tower2021", poll=SLOW) as rig:
        next_replies(rig, "44", SMOKE, NO_ALARM, NO_ALARM)
        await rig.online()
        next_replies(rig, "42", *analog)
        assert (await get(rig, "alarm"), rig.doc("alarm")["active"]) == (asked, active)
        assert ("44" in await get(rig, "clock", 2)) is bool(active)


@pytest.mark.parametrize("trouble", ["lost", "lacking for a while"])
async def test_an_analog_read_that_has_failed_still_guards_the_alarms(trouble):
    async with Rig("tower2021", poll=SLOW) as rig:
        rig.sim.set("alarm", "smoke", "fault")
        await rig.online()
        rig.fault(*(["silent"] if trouble == "lost" else ["refuse", 4]), command="42", times=1)
        await get(rig, "analog", 0.1 if trouble == "lost" else 5)
        rig.fault("starting", 100)
        await get(rig, "alarm", 5)
        assert seen(rig, "alarm", "smoke") == {"fault"}


@pytest.mark.parametrize(
    ("unit", "command", "zeros", "asked"),
    [("v30", "42", ["0" * 62], "42 C2 42 47"), (LINE, "400", ["400" + "0" * 26] * 2, "400 400 400 400")],
    ids=["v30", "line"],
)
async def test_when_a_unit_has_started_its_setpoint_is_read_afresh(unit, command, zeros, asked):
    """A line's 400 has the setpoint already. It also has alarms, so each change of it must come twice."""
    async with Rig(unit, poll=SLOW) as rig:
        await rig.online()
        next_replies(rig, command, *zeros)
        assert await get(rig, "analog", 10) == asked


async def test_a_setting_that_may_be_a_starting_units_zero_is_no_ground_for_a_write():
    async with Rig("v30", poll=SLOW) as rig:
        rig.sim.set("settings", "keypad_lock", True)
        await rig.online()
        rig.sim.set("settings", "keypad_lock", False)
        alter(rig, "42", lambda _: "0" * 62)
        assert (await rig.set(keypad_lock=True), rig.writes) == (("rejected", "unit_offline"), [])


async def test_a_unit_that_we_have_never_switched_gets_a_setting_once():
    async with Rig("tower2021", poll=SLOW) as rig:
        await rig.online()
        rig.fault("ignore_write")
        await rig.set(setpoint=22)
        assert sent(rig) == ["49 860016"]


async def test_what_an_interface_remembers_of_a_lost_line_confirms_nothing():
    async with Rig(LINE, poll=SLOW) as rig:
        await rig.online()
        rig.fault("lost_line", 0)
        await get(rig, "alarm")
        assert (rig.doc("alarm")["communication"], rig.doc("settings")["setpoint"]) == ("fault", 25)
        assert (await rig.set(setpoint=25))[0] == "unverified"


async def test_another_units_communication_alarm_is_no_lost_line():
    async with Rig("emerson", poll=SLOW) as rig:
        rig.sim.set("alarm", "communication", "fault")
        await rig.online()
        assert await rig.set(setpoint=22) == ("confirmed", {"setpoint": 22})


@pytest.mark.parametrize(
    ("code", "hint"),
    [
        (2, "the unit receives damaged requests: check A/B, termination and the cable"),
        (6, "the unit answers 42H with RTN 06 (invalid data)"),
    ],
)
async def test_a_refusal_is_explained(code, hint):
    async with Rig("tower2021") as rig:
        rig.fault("refuse", code, command="42", times=2)
        await rig.until(lambda: rig.unit.link)
        assert rig.unit.link.hint == hint


async def test_an_interfaces_refusal_is_known_by_its_id_whatever_follows():
    async with Rig(LINE, poll=SLOW) as rig:
        await rig.online()
        next_replies(rig, "410", "F20410")
        await get(rig, "alarm")
        assert rig.unit.link.hint == "the points of 410 are null: the unit lacks the command 410"


async def test_a_write_that_fails_for_its_login_says_so():
    async with Rig(LINE, poll=SLOW) as rig:

        def change_password(raw):
            if raw[13:16] == b"630":
                rig.sim.password, rig.sim.logged_in = "9999", False

        await rig.online()
        rig.wire.on_request = change_password
        result = await rig.submit({"setpoint": 22})
        assert "the interface refuses the login" in result.message
