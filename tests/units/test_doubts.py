"""Which good frames are not believed, one reply at a time."""

import asyncio

import pytest

from acbridge.monotonic import now
from acbridge.protocol.messages import Reply, Request
from acbridge.units.doubts import Doubts
from tests.field import LINE
from tests.rig import Rig

pytestmark = pytest.mark.looptime
ZERO_42 = "00" + "0000" * 12 + "06" + "0000" * 6
NO_SENSORS = "00" + "2020" * 12 + "06" + "2020" * 6
ZERO_43, ZERO_47 = "000009" + "00" * 9, "0000" * 7 + "09" + "0000" * 9
NO_ALARM = "00" + "00" * 11 + "19" + "00" * 25
SMOKE, ODD_CODE = NO_ALARM[:58] + "F0" + NO_ALARM[60:], NO_ALARM[:58] + "93" + NO_ALARM[60:]
TENTHS_47 = "2020" * 6 + "00FA" + "00"


class Heard:
    """A unit that has come online on these replies. A reply is a command, or (command, INFO)."""

    def __init__(self, *replies, unit="tower2021", can_ask=True):
        rig = Rig(unit)
        self.unit, self.sim, self.doubts = rig.unit, rig.sim, Doubts(rig.unit, can_ask=can_ask)
        self.sim.logged_in = True
        assert self.unit.objection(dict(map(self.reading, replies))) is None
        for reply in replies:
            self.take(reply)
        self.unit.go_online()

    def reading(self, reply):
        command, info = (reply, None) if isinstance(reply, str) else reply
        read = self.unit.profile.by_request[Request(*command.split())]
        if info is None:
            info = self.sim.respond(read.request)[1][3 * read.request.own :]
        return read, self.unit.readings.decode(read, Reply(1, 0x20, 0, info))

    def take(self, reply):
        return self.doubts.take(*self.reading(reply))

    def judge(self, reply):
        """Its fate: kept, dropped, or the unit offline."""
        if (failure := self.doubts.misfit(*self.reading(reply))) is None:
            self.take(reply)
            return "kept"
        assert failure.problem == "dialect_mismatch"
        assert failure.hint.startswith("the reply to" if self.unit.online else "not ")
        assert self.unit.online or self.unit.link[1:] == ("dialect_mismatch", failure.hint)
        return "dropped" if self.unit.online else "offline"

    def point(self, group, name):
        return self.unit.documents[group].points[name]


@pytest.mark.parametrize(
    ("before", "replies", "fates"),
    [
        (["47", "42"], [("42", "0")] * 3, "dropped dropped offline"),
        (
            ["47", "42"],
            [("42", "0")] * 2 + ["42"] + [("42", "0")] * 3,
            "dropped dropped kept dropped dropped offline",
        ),
        (["47", "42"], [("42", "0"), ("43", "0"), ("44", "0")], "dropped dropped dropped"),
        (["47", "42"], [("47", TENTHS_47)] * 3, "dropped dropped offline"),
        (["47", "42"], [("4D", "0")] * 3, "kept kept kept"),
        # With its scale unproven, only an empty or a malformed reply may get a second chance.
        (["43"], [("47", TENTHS_47)], "offline"),
        (["43"], [("47", "0")], "offline"),
        (["43"], [("47", "")], "dropped"),
        (["43", ("47", ZERO_47)], [("47", TENTHS_47)], "offline"),
        (["43", ("47", ZERO_47)], [("47", "0")], "dropped"),
        (["43", ("47", ZERO_47)], [("47", "2020" * 6 + "002F00")], "offline"),
        (["43"], [("42", NO_SENSORS[:30] + "010E" + NO_SENSORS[34:])], "offline"),
        (["47", "42"], [("47", "2020" * 6 + "002F00")], "kept"),  # 47 °C, which fits no other scale
    ],
    ids=range(13),
)
async def test_how_many_odd_replies_make_a_mismatch(before, replies, fates):
    heard = Heard(*before)
    assert " ".join(map(heard.judge, replies)) == fates


async def test_the_scale_is_proven_by_the_first_settings_that_are_not_zeros():
    heard = Heard("43", ("47", ZERO_47))
    assert (heard.unit.scale_proven, heard.judge("47"), heard.unit.scale_proven) == (False, "kept", True)


@pytest.mark.parametrize(
    ("unit", "reply", "could"),
    [
        ("tower2021", "44", False),
        ("tower2021", "51", False),
        ("emerson", "43", True),  # 83H has its length
        ("v30", "C2", True),
        ("v30", "44", False),  # it has C2H's length, but its own P
        (LINE, "400 000", True),
        (LINE, "410", False),
    ],
    ids=str,
)
async def test_which_replies_could_be_the_answer_to_another_clients_read(unit, reply, could):
    heard = Heard("400 000" if unit is LINE else "47", unit=unit)
    assert heard.doubts.could_be_another_reply(*heard.reading(reply)) is could


@pytest.mark.parametrize(
    ("unit", "before", "reply", "repeated"),
    [
        ("tower2021", [], ("44", SMOKE), False),
        ("tower2021", [], ("44", ODD_CODE), True),
        ("tower2021", [("44", ODD_CODE)], ("44", ODD_CODE), False),
        ("tower2021", [("44", ODD_CODE)], ("44", "0001" + ODD_CODE[4:]), False),
        ("tower2021", [("44", NO_ALARM)], ("44", SMOKE), False),
        ("emerson", [], ("83", "0101"), False),
        ("emerson", [("83", "0100")], ("83", "0101"), True),
        ("emerson", [("83", "0101")], ("83", "0201"), False),
        ("emerson", [("43", "0100")], ("43", "0000"), False),
    ],
    ids=range(9),
)
async def test_which_news_must_come_twice(unit, before, reply, repeated):
    heard = Heard("47", "42", *before, unit=unit)
    assert heard.doubts.needs_repeating(*heard.reading(reply)) is repeated


async def test_zeros_end_an_alarm_only_when_they_come_again_after_a_measurement():
    heard, states = Heard("47", "42", ("44", SMOKE)), []
    for reply in [("44", NO_ALARM), ("44", NO_ALARM), "47", ("44", NO_ALARM), "42", ("44", NO_ALARM)]:
        await asyncio.sleep(1)
        states.append((heard.take(reply), heard.point("alarm", "smoke")))
    assert states == [
        (False, "fault"),
        (False, "fault"),
        (True, "fault"),
        (False, "fault"),
        (True, "fault"),
        (True, "ok"),
    ]


@pytest.mark.parametrize("blank", [("42", ZERO_42), ("47", ZERO_47)], ids=["42", "47"])
async def test_a_measurement_from_before_a_new_start_vouches_for_nothing(blank):
    heard = Heard("47", "42", ("44", SMOKE))
    for reply in [("44", NO_ALARM), "42", blank, ("44", NO_ALARM)]:
        await asyncio.sleep(1)
        heard.take(reply)
    assert heard.point("alarm", "smoke") == "fault"


async def test_settings_that_stay_zero_do_not_keep_an_alarm_from_ending():
    heard = Heard("42", ("47", ZERO_47), ("44", SMOKE))
    for reply in [("44", NO_ALARM), "42", ("47", ZERO_47), ("44", NO_ALARM)]:
        await asyncio.sleep(1)
        heard.take(reply)
    assert heard.point("alarm", "smoke") == "ok"


@pytest.mark.parametrize(("measured_ago", "smoke"), [(2.9, "ok"), (3.1, None)])
async def test_the_first_alarm_reply_is_believed_just_after_a_measurement(measured_ago, smoke):
    heard = Heard("47", "42")
    await asyncio.sleep(measured_ago)
    heard.take(("44", NO_ALARM))
    assert heard.point("alarm", "smoke") == smoke


async def test_a_switch_that_goes_to_zeros_is_null_while_in_doubt():
    heard = Heard("47", "42", "43")
    await asyncio.sleep(1)
    assert (heard.take(("43", ZERO_43)), heard.point("switch", "power")) == (False, None)


@pytest.mark.parametrize(
    ("analog", "after", "smoke"),
    [(NO_SENSORS, 119, "fault"), (NO_SENSORS, 121, "ok"), (ZERO_42, 500, "fault")],
    ids=range(3),
)
async def test_a_unit_with_no_sensor_is_believed_after_two_minutes_and_one_that_measures_zeros_never(
    analog, after, smoke
):
    heard = Heard("47", "42", ("44", SMOKE))
    for wait in (1, after):
        await asyncio.sleep(wait)
        heard.take(("42", analog))
        heard.take(("44", NO_ALARM))
    assert heard.point("alarm", "smoke") == smoke


async def test_zeros_are_worth_asking_for_again_for_two_minutes_or_until_values_come():
    heard = Heard("47", "42")
    read, _ = heard.reading("42")
    starting = []
    for wait, reply in [
        (1, ("42", ZERO_42)),
        (119, ("42", ZERO_42)),
        (2, ("42", ZERO_42)),
        (1, "42"),
        (1, ("42", ZERO_42)),
    ]:
        await asyncio.sleep(wait)
        heard.take(reply)
        starting.append(heard.doubts.is_starting(read))
    assert starting == [True, True, False, False, True]


async def test_the_next_analog_read_stands_in_for_one_that_gives_nothing():
    heard = Heard("47", unit="v30")
    assert heard.doubts.analog_read.request == Request("42")
    heard.take(("42", "0"))
    assert heard.doubts.analog_read.request == Request("C2")


@pytest.mark.parametrize(
    ("can_ask", "before", "room", "volts"),
    [
        (True, "43", "001B", None),
        (False, "43", "001B", 220),
        (False, "43", "2020", None),
        (True, ("47", ZERO_47), "001B", 220),
    ],
    ids=range(4),
)
async def test_measurements_wait_for_the_settings_that_prove_their_scale(can_ask, before, room, volts):
    heard = Heard(before, can_ask=can_ask)
    believed = heard.take(("42", "0000DC" + NO_SENSORS[6:30] + room + NO_SENSORS[34:]))
    assert (believed, heard.point("analog", "voltage_a")) == (volts is not None, volts)


async def test_a_submodule_has_doubts_of_its_own():
    heard = Heard("47", "42", unit="ver03")
    assert not heard.doubts.hand_to_submodule(*heard.reading(("44", SMOKE)))
    for reply in (SMOKE, NO_ALARM):
        await asyncio.sleep(1)
        assert heard.doubts.hand_to_submodule(*heard.reading(("44", "04" + reply[2:])))
        sub = heard.unit.subs[2]
        assert (sub.online, sub.heard_at, sub.documents["alarm"].points["active"]) == (True, now(), ["smoke"])


async def test_in_a_dialect_without_submodules_those_bits_of_the_flag_mean_nothing():
    heard = Heard("47", "42")
    assert not heard.doubts.hand_to_submodule(*heard.reading(("44", "04" + SMOKE[2:])))
