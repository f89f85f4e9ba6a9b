"""Whether replies are in a dialect, and which dialect is named when they are not."""

import pytest

from acbridge.dialects import fit, naming
from acbridge.dialects.catalog import Catalog
from acbridge.protocol.messages import Request
from acbridge.simulator.interface import new_unit

CATALOG = Catalog()
PROVEN, UNPROVEN = (None, True), (None, False)


def ask(texts):
    return {Request(command): text for command, text in texts.items()}


def words(*numbers):
    return "".join("2020" if number is None else f"{number:04X}" for number in numbers)


def analog(room, volts=None, volts_b=None, count=0):
    """42H as Tower, Ver03 and the standard share it, with P and as many empty fields."""
    return "00" + words(volts, volts_b, *[None] * 5, room, *[None] * 4) + f"{count:02X}" + "2020" * count


def settings(setpoint, limit, start=None):
    return words(start, None, limit, None, None, None, setpoint) + "00"


def simulated(dialect, *commands):
    unit = new_unit(CATALOG, dialect, 1, room=False)
    return {Request(command): unit.respond(Request(command))[1] for command in commands}


@pytest.mark.parametrize(
    ("room", "setpoint", "limit", "verdict"),
    [
        (27, 25, 38, PROVEN),
        (27, 25, None, PROVEN),
        (None, None, 38, PROVEN),
        (27, None, None, UNPROVEN),
        (99, None, None, UNPROVEN),
        (100, None, None, ("the reply to 42H would make return_temperature 100 °C", False)),
        (0x7FFF, None, None, UNPROVEN),
        (0x8000, None, None, UNPROVEN),
        (27, 250, 380, ("the reply to 47H would make setpoint 250 °C", False)),
        (27, 0x7FFF, None, ("the reply to 47H would make setpoint 32767 °C", False)),
        (27, None, 9, ("the reply to 47H would make return_temperature_high 9 °C", False)),
        # The two settings disagree: the room decides, if the odd one would fit another scale.
        (27, 250, 38, PROVEN),
        (None, 250, 38, PROVEN),
        (270, 250, 38, ("the reply to 47H would make setpoint 250 °C", False)),
        (270, 47, 38, PROVEN),
    ],
)
def test_what_proves_the_scale_of_whole_degrees(room, setpoint, limit, verdict):
    assert (
        fit.judge(CATALOG.get("tower2021"), ask({"42": analog(room), "47": settings(setpoint, limit)}))
        == verdict
    )


@pytest.mark.parametrize("sentinel", [0x7FFF, 0x8000])
def test_a_failed_room_sensor_is_no_objection_in_hundredths_either(sentinel):
    assert fit.judge(CATALOG.get("ydt1363"), ask({"42": analog(sentinel)})) == UNPROVEN


@pytest.mark.parametrize(
    ("dialect", "odd", "options", "objection"),
    [
        ("tower2021", {"43": "0"}, {}, "the reply to 43H has"),
        ("tower2021", {"4D": "0"}, {"strict": True}, None),
        ("v30", {"43": "0"}, {}, None),
        ("v30", {"43": "0"}, {"strict": True}, "the reply to 43H has"),
        ("acm03u1", {}, {}, "the unit does not an"),
        ("acm03u1", {}, {"partial": True}, None),
    ],
)
def test_which_odd_or_missing_replies_count_against_a_unit(dialect, odd, options, objection):
    replies = simulated(dialect, *["42"] + ["47"] * (dialect != "acm03u1")) | ask(odd)
    found = fit.judge(CATALOG.get(dialect), replies, **options).objection
    assert (found and found[:20]) == objection


def test_optional_reads_alone_are_no_fit():
    verdict = fit.judge(CATALOG.get("tower2021"), simulated("tower2021", "4D", "51"))
    assert verdict == ("no reply has the layout of this dialect", False)


FILLED, COUNTS = (
    "its replies have values where only ydt1363 has any",
    "its replies have the field counts (P) that {} has",
)
BARE = {"42": analog(2700), "43": "000000", "44": "00" * 13, "47": settings(2500, 3800)}


@pytest.mark.parametrize(
    ("dialect", "replies", "objection"),
    [
        ("ver03", {"42": analog(2700, 22000, count=6)}, None),
        ("ver03", {"42": analog(2700, 22000, 22000, count=6)}, FILLED),
        ("ver03", {"42": analog(2700, 22000, 0, count=6)}, None),
        ("ver03", {"42": analog(2700, None, 0xFFFF, count=6).lower()}, None),
        ("ver03", {"42": analog(2700, count=6).replace("2020", "----")}, None),
        ("ver03", {"47": settings(2500, 3800, start=2800)}, FILLED),
        ("ver03", {"47": settings(2500, 3800)}, None),
        ("ver03", BARE, COUNTS.format("ydt1363")),
        ("ver03", BARE | {"42": analog(2700, count=6)}, None),
        ("ydt1363", BARE, None),
        ("ydt1363", {"42": analog(2700, count=6)}, COUNTS.format("ver03")),
        ("ydt1363", {"42": analog(2700, 22000, 22000, count=6)}, None),
        ("ydt1363", {"43": "000009" + "00" * 9, "42": analog(2700)}, COUNTS.format("daikin")),
        ("ydt1363", {"43": "000009" + "00" * 9, "42": analog(2700), "47": BARE["47"]}, None),
    ],
    ids=range(14),
)
def test_dialects_with_one_layout_are_told_apart_by_what_they_fill_in(dialect, replies, objection):
    assert fit.judge(CATALOG.get(dialect), ask(replies)).objection == objection


@pytest.mark.parametrize(
    ("dialect", "command", "text", "contradiction"),
    [
        ("tower2021", "47", settings(25, 38), None),
        ("tower2021", "47", settings(250, 38), None),
        ("tower2021", "47", settings(47, None), None),
        ("tower2021", "47", settings(250, None), "the reply to 47H would make setpoint 250 °C"),
        (
            "tower2021",
            "47",
            settings(None, 3800),
            "the reply to 47H would make return_temperature_high 3800 °C",
        ),
        ("ver03", "47", settings(25, None), "the reply to 47H would make setpoint 0.25 °C"),
        ("ver03", "47", settings(2500, 3800, 2800), "the reply to 47H has values where only ydt1363 has any"),
        ("ver03", "42", analog(2700, 22000), None),
        ("ydt1363", "42", analog(2700, count=6), None),
    ],
    ids=range(9),
)
def test_one_reply_that_is_another_kind_of_units(dialect, command, text, contradiction):
    profile = CATALOG.get(dialect)
    read = profile.by_request[Request(command)]
    assert fit.contradiction(profile, read, read.decode(text)) == contradiction


@pytest.mark.parametrize(
    ("configured", "scale", "replies", "advice"),
    [
        ("ver03", None, simulated("tower2021", "42", "43", "44", "47"), "try dialect: tower2021"),
        ("tower2021", 10, simulated("tower2021", "42", "43", "44", "47"), "try dialect: tower2021, scale: 1"),
        ("tower2021", None, simulated("acm03u1", "42"), "try dialect: acm03u1"),
        ("tower2021", None, ask({"42": "0"}), "no dialect fits at any scale"),
        (
            "ver03",
            None,
            simulated("tower2021", "42", "43", "44") | ask({"47": settings(47, None)}),
            "no dialect fits at any scale, and the nearest is ver03",
        ),
    ],
    ids=range(5),
)
def test_the_advice_for_a_unit_that_does_not_fit(configured, scale, replies, advice):
    assert (
        naming.advice(CATALOG, CATALOG.get(configured, scale=scale), replies, 0x20).partition(";")[0]
        == advice
    )


def test_the_required_read_that_is_missing_is_named():
    profile = CATALOG.get("acm03u1")
    assert fit.judge(profile, simulated("acm03u1", "42")) == ("the unit does not answer 82H", False)
    assert fit.judge(profile, simulated("acm03u1", "42", "82")) == PROVEN


@pytest.mark.parametrize(
    ("room", "volts", "objection"),
    [
        (3, 22, "the reply to 42H would make return_temperature 3 °C"),
        (3, 220, None),
        (7, 22, None),
        (27, 22, None),
    ],
)
def test_a_cold_room_with_a_tenth_of_mains_voltage_is_another_scale(room, volts, objection):
    assert fit.judge(CATALOG.get("tower2021"), ask({"42": analog(room, volts)})).objection == objection


@pytest.mark.parametrize(("name", "ends"), [("setpoint", (5, 45)), ("return_temperature_high", (10, 90))])
def test_the_ends_of_a_window_prove_the_scale_and_point_to_it_from_any_other(name, ends):
    assert all(fit.proves_scale(name, end) for end in ends)
    for dialect, factor in (("tower2021", 10), ("tower2021", 100), ("ver03", 1), ("ver03", 10)):
        profile = CATALOG.get(dialect)
        read = profile.by_request[Request("47")]
        for word in (end * factor for end in ends):
            text = settings(word, None) if name == "setpoint" else settings(None, word)
            assert f"would make {name}" in fit.contradiction(profile, read, read.decode(text))


def test_a_room_and_a_setpoint_that_are_both_a_tenth_outvote_the_limit():
    verdict = fit.judge(CATALOG.get("ydt1363"), ask({"42": analog(270), "47": settings(250, 3800)}))
    assert verdict == ("the reply to 47H would make setpoint 2.5 °C", False)
