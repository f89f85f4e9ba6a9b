import contextlib
import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from acbridge.dialects.catalog import Catalog
from acbridge.text import to_json
from acbridge.units.command import Rejection, Result
from acbridge.units.payloads import parse
from acbridge.units.validation import Permissions, validate

CATALOG = Catalog()
EVERYTHING = Permissions("service", local=True)


@pytest.mark.parametrize(
    ("name", "payloads", "value"),
    [
        ("setpoint", ["26", "26.0", '"26"', " 26\r\n", "+26", "２６", "\ufeff26", "2.6e1"], 26),
        ("setpoint", ["24.35", "24.350"], 24.35),
        ("power", ["true", "ON", "on", "1", "True", '"on"', "1.0"], True),
        ("mode", ["cool", "Cool", '"COOL"'], "cool"),
    ],
)
def test_values_are_read_as_people_send_them(name, payloads, value):
    for payload in payloads:
        assert validate(CATALOG.get("v30"), parse(payload.encode(), name).requested, EVERYTHING) == {
            name: value
        }


def test_an_id_of_digits_is_not_read_as_a_number():
    for text in ("12E3", "0021"):
        requested = parse(text.encode(), "interface_id").requested
        assert validate(CATALOG.get("daikin"), requested, EVERYTHING) == {"interface_id": text}


@pytest.mark.parametrize(
    ("payload", "cause"),
    [
        ("", "empty"),
        ("26", "JSON object"),
        ("{'power': true}", "not JSON"),
        ('{"power": true, "power": false}', "twice"),
        ('{"setpoint": NaN}', "finite"),
        ('{"setpoint": 1e999}', "finite"),
        ('{"id": {}, "power": true}', "id must be"),
        ('{"expires": "2026-03-01T08:00:00", "power": true}', "zone"),
        ("[" * 4000, "nested"),
        (" " * 4097, "limit of 4096"),
    ],
)
def test_a_bad_payload_names_its_cause(payload, cause):
    rejection = parse(payload.encode(), None).rejection
    assert rejection.code == "bad_payload"
    assert cause in str(rejection)


@pytest.mark.parametrize("rest", ['"setpoint": 1e999', '"power": 1, "power": 0', '"dial": "maybe"'])
def test_the_id_comes_back_from_a_bad_payload(rest):
    command = parse(f'{{"id": "job-17", {rest}}}'.encode(), None)
    assert (command.id, command.rejection.code) == ("job-17", "bad_payload")


def test_a_password_does_not_come_back_in_a_result():
    assert Result(1, 0, "rejected", {"password": "12"}, {}, "x", "y").as_json()["requested"] == {
        "password": "********"
    }


NAMES = st.sampled_from(
    sorted({name for profile in CATALOG.all() for name in profile.writable} | {"id", "expires"})
)
SCALARS = st.none() | st.booleans() | st.integers() | st.floats() | st.text() | st.datetimes().map(str)
COMMANDS = st.dictionaries(NAMES, SCALARS | st.lists(SCALARS, max_size=2), max_size=2).map(json.dumps)


@given(st.binary() | COMMANDS.map(str.encode) | st.just(rb'{"\ud800": 1}'), st.none() | NAMES)
def test_no_bytes_raise_anything_but_a_rejection_and_the_result_is_json(data, name):
    payload = parse(data, name)
    assert json.loads(to_json(payload.requested)) == payload.requested
    for profile in CATALOG.all():
        with contextlib.suppress(Rejection):
            assert validate(profile, payload.requested, EVERYTHING).keys() == payload.requested.keys()


def test_the_result_of_a_payload_that_cannot_be_read_has_nothing_requested():
    command = parse(b"{", None)
    command.reject(command.rejection.code, str(command.rejection))
    assert command.result.as_json()["requested"] == {}


@pytest.mark.parametrize(
    ("text", "expires"),
    [("0001-01-01T00:00:00+23:59", -62_135_683_140), ("9999-12-31T23:59:59-23:59", 253_402_387_139)],
)
def test_the_earliest_and_the_latest_expiry_are_read(text, expires):
    assert parse(json.dumps({"expires": text}).encode(), None).expires == expires
