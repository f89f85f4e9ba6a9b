"""Which good frames are not believed, one reply at a time."""

import asyncio

import pytest

from acbridge.monotonic import now
from acbridge.protocol.messages import Reply, Request
from acbridge.units.doubts import Doubts
from tests.field import LINE
from tests.rig import Rig
from tests.units.scripts import NO_ALARM, ODD_CODE, SMOKE, TENTHS_47, ZERO_42, ZERO_43, ZERO_47, own_profile

pytestmark = pytest.mark.looptime
NO_SENSORS = "00" + "2020" * 12 + "06" + "2020" * 6


class Heard:
    """A unit that has come online on these replies. A reply is a command, or (command, INFO)."""

    def __init__(self, *replies, unit="tower2021", can_ask=True, top=None):
        rig = Rig(unit, top=top)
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


async def test_a_submodule_that_was_online_before_a_reload_goes_on():
    heard = Heard("47", "42", unit="ver03")
    for doubts in (heard.doubts, Doubts(heard.unit, can_ask=False)):
        assert doubts.hand_to_submodule(*heard.reading(("44", "04" + SMOKE[2:])))
    assert heard.unit.subs[2].documents["alarm"].points["active"] == ["smoke"]


async def test_a_submodule_cannot_be_asked_so_an_older_measurement_vouches_for_its_zeros():
    heard = Heard("47", "42", unit="ver03")
    analog = heard.reading("42")[1].reply.data
    for command, info in [("44", SMOKE), ("44", NO_ALARM), ("42", analog), ("44", NO_ALARM)]:
        await asyncio.sleep(10)
        heard.doubts.hand_to_submodule(*heard.reading((command, "04" + info[2:])))
    assert heard.unit.subs[2].documents["alarm"].points["active"] == []


@pytest.mark.parametrize(
    ("info", "is_none", "could"),
    [("A" * 64, False, False), ("A" * 20, False, True), ("07EA06010C0001", True, True)],
    ids=["usual", "odd length", "a clock"],
)
async def test_which_texts_pass_for_a_model(info, is_none, could):
    heard = Heard("47", "42")
    assert heard.doubts.is_no_model(*heard.reading(("51", info))) is is_none
    assert heard.doubts.could_be_another_reply(*heard.reading(("51", info))) is could


async def test_alarms_with_our_count_and_a_strange_code_could_be_a_reply_that_has_only_their_length():
    heard = Heard("47", unit="v30")
    assert heard.doubts.could_be_another_reply(*heard.reading(("44", "93" + "00" * 10 + "14" + "00" * 20)))


@pytest.mark.parametrize(("more", "could"), [("", True), ("00", True), ("000", False), ("0000", False)])
async def test_a_reply_with_a_count_of_its_own_could_answer_a_read_whose_last_was_about_as_long(more, could):
    heard = Heard("47", "42")
    heard.take(("43", f"0000{4 + len(more) // 2:02X}01010101{more}"))
    assert heard.doubts.could_be_another_reply(*heard.reading(("4D", "07EA04010C0001"))) is could


async def test_a_reply_that_is_no_alarms_at_all_need_not_come_twice():
    heard = Heard("47", "42", ("44", SMOKE))
    assert not heard.doubts.needs_repeating(*heard.reading(("44", ZERO_47)))


@pytest.mark.parametrize(("sensorless_for", "smoke"), [(0, "fault"), (121, "ok")])
async def test_fillers_vouch_for_zeros_once_the_unit_has_long_had_no_sensor(sensorless_for, smoke):
    heard = Heard("47", "42", ("44", SMOKE))
    if sensorless_for:
        heard.take(("42", NO_SENSORS))
        await asyncio.sleep(sensorless_for)
    for reply in [("44", NO_ALARM), ("42", NO_SENSORS), ("44", NO_ALARM)]:
        await asyncio.sleep(1)
        heard.take(reply)
    assert heard.point("alarm", "smoke") == smoke


@pytest.mark.parametrize(
    ("unit", "before", "reply", "doubted"),
    [
        ("emerson", ("83", "0100"), ("83", "0000"), True),
        ("emerson", ("83", "0101"), ("83", "0001"), False),
        ("daikin", ("43", "000109000000000100000002"), ("43", "000109000000000000000002"), True),
        ("tower2021", ("4D", "07EA06010C0001"), ("4D", "0" * 14), False),
    ],
    ids=["all zeros", "an alarm stands", "alarms among switches", "a clock"],
)
async def test_which_new_zeros_may_be_those_of_a_start(unit, before, reply, doubted):
    heard = Heard("47", "42", before, unit=unit)
    await asyncio.sleep(10)
    assert heard.doubts.may_be_starting(*heard.reading(reply)) is doubted


async def test_zeros_that_describe_the_unit_are_believed(tmp_path):
    text = "extends: tower2021\nreads: {A0: {group: info, fields: [indoor_units]}}"
    heard = Heard("47", "42", ("A0", "01"), unit="own", top=own_profile(tmp_path, text))
    await asyncio.sleep(10)
    assert (heard.take(("A0", "00")), heard.point("info", "indoor_units")) == (True, 0)


async def test_the_read_with_the_room_temperature_shows_best_whether_a_unit_is_starting(tmp_path):
    text = """
    reads:
      41: {group: analog, fields: [voltage_a, voltage_b, voltage_c, current_a, current_b]}
      42: {group: analog, fields: [return_temperature]}
    """
    heard = Heard("42", unit="own", top=own_profile(tmp_path, text))
    assert heard.doubts.analog_read.request == Request("42")
