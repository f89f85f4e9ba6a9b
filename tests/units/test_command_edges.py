"""Commands at the edges of what is allowed, and what their results say."""

import pytest

from acbridge.dialects.catalog import Catalog
from acbridge.units.command import Command, Rejection, Result
from acbridge.units.payloads import parse
from acbridge.units.validation import Permissions, validate

CATALOG = Catalog()


def checked(requested, dialect="tower2021", dial=False, **permissions):
    """The values in their published form, or the rejection's code and message."""
    try:
        return validate(CATALOG.get(dialect), requested, Permissions(**permissions), dial)
    except Rejection as rejection:
        return rejection.code, str(rejection)


def test_a_whole_command_is_read():
    command = parse(b'{"id": 7, "expires": "2026-03-01t08:00:00z", "dial": "on", "setpoint": 25.5}', None)
    assert (command.id, command.expires, command.dial) == (7, 1_772_352_000, True)
    assert (command.requested, command.rejection) == ({"setpoint": 25.5}, None)


def test_a_plain_command_has_no_id_never_expires_and_is_no_dial():
    command = parse(b'{"power": true}', None)
    assert (command.id, command.expires, command.dial) == (None, None, False)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("26", 26),
        ("25.5", 25.5),
        ("true", True),
        ('"\\u0063ool"', "cool"),
        ("cool", "cool"),
        ("NaN", "NaN"),
        ("1e2", "1e2"),
    ],
)
def test_a_bare_value_is_json_where_it_is_written_as_json_would(text, value):
    assert repr(parse(text.encode(), "x").requested) == repr({"x": value})


@pytest.mark.parametrize(
    ("payload", "message"),
    [
        (b'{"power": true}'.ljust(4096), None),
        (b'{"x": ' + b"[" * 63 + b"]" * 63 + b"}", None),
        (b'{"x": ' + b"[" * 64 + b"]" * 64 + b"}", "the payload is nested too deeply"),
        (b'{"x": ' * 65 + b"1" + b"}" * 65, "the payload is nested too deeply"),
        ("制冷".encode("gbk"), "the payload is not UTF-8"),
        (b'{"x": 1, "x": NaN}', "NaN is not a finite number"),
        (b'{"expires": "soon"}', "expires must be an RFC 3339 time with its zone, like 2026-03-01T08:00:00Z"),
    ],
    ids=range(7),
)
def test_the_limits_of_a_payload(payload, message):
    rejection = parse(payload, None).rejection
    assert (rejection and str(rejection)) == message


def test_a_result_as_it_is_published():
    result = Result("j", 1_772_352_000, "failed", {"setpoint": 26}, {"setpoint": 25}, "not_applied", "why")
    assert result.as_json() == {
        "id": "j",
        "time": "2026-03-01T08:00:00.000Z",
        "status": "failed",
        "requested": {"setpoint": 26},
        "values": {"setpoint": 25},
        "error": {"code": "not_applied", "message": "why"},
    }
    assert result._replace(code=None).as_json()["error"] is None


@pytest.mark.parametrize(
    ("wrote", "stopping", "status", "code"),
    [
        (False, False, "rejected", "unit_offline"),
        (False, True, "rejected", "shutting_down"),
        (True, False, "unverified", "no_reply"),
        (True, True, "unverified", "shutting_down"),
    ],
)
def test_an_abandoned_command_gets_one_result_that_says_whether_it_wrote(wrote, stopping, status, code):
    results = []
    command = Command({"power": True}, results.append, id="j", wrote=wrote)
    command.abandon(stopping, "why")
    command.finish("confirmed")
    assert [(r.id, r.status, r.code, r.message, r.requested) for r in results] == [
        ("j", status, code, "why", {"power": True})
    ]
    assert results[0].time > 0


@pytest.mark.parametrize(
    ("requested", "outcome"),
    [
        ({"setpoint": 20}, {"setpoint": 20}),
        ({"setpoint": 30}, {"setpoint": 30}),
        ({"setpoint": 31}, ("out_of_range", "setpoint must be from 20 to 30, not 31")),
        ({"heat_setpoint": 15}, {"heat_setpoint": 15}),
        ({"setpoint": 15}, ("out_of_range", "setpoint must be from 20 to 30, not 15")),
        # Which of the two it means is known only once the mode is read.
        ({"target_temperature": 15}, {"target_temperature": 15}),
        ({"target_temperature": 31}, ("out_of_range", "target_temperature must be from 12 to 30, not 31")),
        (
            {"start_temperature": 25, "stop_temperature": 25},
            {"start_temperature": 25, "stop_temperature": 25},
        ),
        (
            {"start_temperature": 24, "stop_temperature": 25},
            ("out_of_range", "stop_temperature (25) would be above start_temperature (24)"),
        ),
    ],
)
def test_the_sites_limits_include_their_ends(requested, outcome):
    assert checked(requested, limits={"setpoint": (20, 30), "heat_setpoint": (12, 22)}) == outcome


def test_the_limits_of_target_temperature_bind_only_the_setpoints():
    limits = {"target_temperature": (20, 22)}
    assert checked({"return_temperature_high": 40}, limits=limits) == {"return_temperature_high": 40}
    assert checked({"heat_setpoint": 19}, limits=limits)[0] == "out_of_range"


@pytest.mark.parametrize(
    ("dialect", "requested", "permissions", "outcome"),
    [
        ("v30", {"valve_override": True}, {}, ("not_permitted", "valve_override needs access: service")),
        ("v30", {"valve_override": True}, {"access": "service"}, {"valve_override": True}),
        ("v30", {"nonsense": 1}, {"access": "read_only"}, ("not_permitted", "the unit is read-only")),
        ("v30", {"hvac_mode": "cool", "mode": "heat"}, {}, "bad_payload"),
        ("tower2021", {"clock": " Now "}, {}, {"clock": "now"}),
        ("tower2021", {"clock": "2026-03-01"}, {}, "bad_value"),
        ("tower2021", {"clock": "2026-03-01 16:00"}, {}, {"clock": "2026-03-01T16:00:00"}),
        ("emerson", {"clock": "1969-12-31T23:00"}, {}, "out_of_range"),
        ("emerson", {"clock": "1970-01-02T00:00"}, {}, {"clock": "1970-01-02T00:00:00"}),
        ("emerson", {"clock": "9999-12-31T23:59"}, {}, "out_of_range"),
        ("daikin", {"sequential_start": "on"}, {}, {"sequential_start": True}),
    ],
)
def test_who_may_write_what(dialect, requested, permissions, outcome):
    got = checked(requested, dialect, **permissions)
    assert (got[0] if isinstance(outcome, str) else got) == outcome


def test_only_a_dial_is_rounded_and_a_half_goes_up():
    assert checked({"setpoint": 24.5}, dial=True) == {"setpoint": 25}
    with pytest.raises(Rejection, match="finer than the unit's step of 1"):
        validate(CATALOG.get("tower2021"), {"setpoint": 24.5}, Permissions())


@pytest.mark.parametrize(
    ("dialect", "message"),
    [
        ("tower2021", "tower2021 cannot write 'setpiont'; did you mean setpoint?"),
        ("acm03u1", "acm03u1 cannot write 'setpiont'; it is read only"),
    ],
)
def test_an_unknown_name_gets_the_likeliest_fix(dialect, message):
    assert checked({"setpiont": 26}, dialect) == ("unknown_setting", message)


def test_a_read_only_unit_offers_no_write():
    writes = CATALOG.get("tower2021").writes.values()
    assert {Permissions("read_only").objection(write) for write in writes} == {"the unit is read-only"}


def test_a_dial_rounds_large_numbers_too_and_an_absurd_one_is_quoted_as_it_was_sent():
    assert checked({"fan_rpm_setpoint": 800.4}, "v30", dial=True) == {"fan_rpm_setpoint": 800}
    assert checked({"setpoint": "1e9"}, dial=True)[1].endswith(", not 1E+9")


def test_only_the_last_digits_of_a_float_are_forgiven():
    assert checked({"setpoint": 26.0000000009}) == {"setpoint": 26}
    assert checked({"setpoint": 26.000000001})[0] == "bad_value"


def test_an_upper_limit_of_zero_that_is_asked_for_binds_the_lower():
    assert checked({"return_humidity_low": 20, "return_humidity_high": 0})[1] == (
        "return_humidity_low (20) would be above return_humidity_high (0)"
    )
