import pytest
from hypothesis import given
from hypothesis import strategies as st

from acbridge.dialects import identity, thermostat
from acbridge.dialects.catalog import Catalog
from acbridge.dialects.layout import Misfit
from acbridge.dialects.model import to_request

CATALOG = Catalog()
TWELVE = "00DC" * 7 + "001B" + "0032" * 4


def decode(dialect, command, data):
    decoded = CATALOG.get(dialect).by_request[to_request(command)].decode(data)
    return {name: value for points in decoded.values.values() for name, value in points.items()}


@pytest.mark.parametrize(
    ("dialect", "command", "data", "expected"),
    [
        ("tower2021", "42", "00" + TWELVE + "010021", {"outdoor_temperature": 33, "unit_hours": None}),
        ("tower2021", "42", TWELVE + "07" + "0001" * 7, {"return_temperature": 27, "unit_hours": 1}),
        ("tower2021", "42", TWELVE + "00", {"supply_temperature": None, "supply_humidity": 50}),
        (
            "tower2021",
            "42",
            TWELVE + "02+01F 1_0",
            {"outdoor_temperature": None, "discharge_temperature": None},
        ),
        ("tower2021", "43", "0009090000200000002020", {"mode": "unknown_09", "compressor_frequency": 32}),
        (
            "ver03",
            "43",
            "008509030020200000002020",
            {"power": None, "mode": "unknown_03", "compressor": None},
        ),
        (
            "emerson",
            "42",
            "00f503e9fda7",
            {"return_temperature": 24.5, "return_humidity": None, "outdoor_temperature": None},
        ),
        (
            "v30",
            "47",
            "09C4" * 7 + "09" + "0000" * 6 + "00110010000000",
            {"mode": "fresh_air", "fan_speed": "free"},
        ),
        ("v30", "CB 004E", "004E0081", {"keypad_lock": True}),
        ("v30", "CB 0047", "0047FE0C", {"temperature_limit_low": -5.0}),
        ("v30", "4D", "07EA0301100003", {"clock": "2026-03-01T16:00:03"}),
        ("v30", "4D", "07EA021E100003", {"clock": None}),
        (
            "daikin",
            "44",
            "00" + " " * 22 + "0100",
            {"fault": "ok", "fault_code": None, "return_temperature": None},
        ),
        ("daikin", "44", "00" + " " * 22 + "01F1", {"fault": "fault", "fault_code": "unknown_F1"}),
    ],
)
def test_oddities(dialect, command, data, expected):
    values = decode(dialect, command, data)
    assert {name: values[name] for name in expected} == expected


@pytest.mark.parametrize(
    ("dialect", "command", "data"),
    [
        ("tower2021", "42", "00" + TWELVE + "06" + "0001" * 5),
        ("tower2021", "42", ""),
        ("ver03", "44", "00" * 11 + "14" + "00" * 20),
        ("daikin", "42", "00" + TWELVE + "010021"),
        ("emerson", "82", "02000400000000"),
        ("v30", "CB 0020", "00210005"),
    ],
)
def test_a_reply_that_does_not_fit(dialect, command, data):
    with pytest.raises(Misfit):
        decode(dialect, command, data)


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        ("BFD5B5F7" + "00" * 6 + "020B" + "41" * 20, ("空调", "2.11", "A" * 20)),
        ("41" + "20" * 31, ("A", None, None)),
        ("X-1   V2  SOME MAKER ", ("X-1", "V2", "SOME MAKER")),
        ("", (None, None, None)),
    ],
)
def test_identity_in_any_form(data, expected):
    assert tuple(identity.decode(data, "standard").values()) == expected


@pytest.mark.parametrize(
    ("switch", "mode", "action"),
    [
        ({"power": None, "mode": "cool"}, None, None),
        ({"power": False, "mode": "cool", "compressor": True}, "off", "off"),
        ({"power": True, "mode": "dry", "compressor": True}, "dry", "drying"),
        ({"power": True, "mode": "auto", "compressor": True}, "auto", None),
        ({"power": True, "mode": "heat", "compressor": False, "heater": True}, "heat", "heating"),
        ({"power": True, "mode": "fan", "compressor": False, "indoor_fan_speed": "low"}, "fan_only", "fan"),
        ({"power": True, "mode": "cool", "compressor": False, "indoor_fan_speed": "off"}, "cool", "idle"),
        ({"power": True, "mode": "unknown_09", "compressor": None}, None, None),
        ({"power": True, "cooling": True}, "auto", "cooling"),
        ({"power": True, "mode": "fresh_air"}, "cool", None),
    ],
)
def test_thermostat_points(switch, mode, action):
    assert (thermostat.hvac_mode({"switch": switch}), thermostat.hvac_action({"switch": switch})) == (
        mode,
        action,
    )


READS = [read for profile in (*CATALOG.all(), CATALOG.get("daikin", 0)) for read in profile.reads]


@given(st.sampled_from(READS), st.data())
def test_no_data_makes_a_decoder_raise_anything_but_its_own_error(read, draw):
    good = read.encode({group: dict.fromkeys(identity.POINTS) for group in read.groups})
    noise = draw.draw(st.text(st.sampled_from("0123456789ABCDEFf -+_\x00\xb2\xff"), max_size=90))
    at = draw.draw(st.integers(0, len(good)))
    for data in (noise, (good[:at] + noise + good[at + len(noise) :])[: len(good)]):
        try:
            assert tuple(read.decode(data).values) == read.groups
        except Misfit:
            assert not read.spec.identity
