# ruff: noqa: E501
import asyncio

import pytest

from tests.field import scanned, speak
from tests.rig import DIALECTS, Rig

pytestmark = pytest.mark.looptime
ACM = {"dialect": "acm03u1", "really": "emerson"}
ANALOG = "00EB 01E0 08FD 08F6 0906 002D 01F3 008E FFE7 FE66 FE66 0000 0000 0000 0000"
COOLING = "00 01 00 01 01 00 00 0000000000000000 01 00 00 00"
REPLIES = {"42": ANALOG, "82": COOLING, "85": "00 02 40 000000000000000000"}


async def read(replies):
    async with Rig(ACM) as rig:
        speak(rig, {command: info for command, info in (REPLIES | replies).items() if info})
        await asyncio.sleep(6)
        return rig, {group: dict(document.points) for group, document in rig.unit.documents.items()}


async def test_the_examples():
    rig, documents = await read({})
    assert documents["analog"] == {
        "return_temperature": 23.5,
        "return_humidity": 48,
        "voltage_a": 230.1,
        "voltage_b": 229.4,
        "voltage_c": 231,
        "humidifier_current": 4.5,
        "mains_frequency": 49.9,
        "temperature_1": 14.2,
        "temperature_2": -2.5,
        "temperature_3": None,
        "temperature_4": None,
    }
    assert documents["switch"] == {
        "unit_state": "running",
        "power": True,
        "fan": True,
        "compressor": True,
        "compressor_2": True,
        "heater": False,
        "heater_2": False,
        "cooling": True,
        "heating": False,
        "dehumidifying": False,
        "humidifying": False,
        "hvac_mode": "auto",
        "hvac_action": "cooling",
    }
    alarm = documents["alarm"]
    assert (alarm["active"], alarm["high_pressure"], alarm["return_temperature"]) == (
        ["high_pressure", "return_temperature"],
        "fault",
        "high",
    )
    assert (rig.asked("43"), rig.requests[0][1][:3], rig.unit.profile.spec.baudrate) == ([], b"~21", 19200)


async def test_only_a_probe_is_null_at_minus_41():
    _, documents = await read({"42": ANALOG.replace("008E", "FE66").replace("FFE7", "FE67")})
    assert (documents["analog"]["temperature_1"], documents["analog"]["temperature_2"]) == (None, -40.9)


@pytest.mark.parametrize(
    ("info", "expected"),
    [
        ("02" + "00" * 18, {"unit_state": "unknown_02", "power": False, "hvac_action": "off"}),
        ("01" + "00" * 18, {"unit_state": "unknown_01", "power": False}),
        ("03" + "00" * 18, {"unit_state": "unknown_03", "power": False}),
        ("00 01 00 01 00 00 00 0000000000000000 00 00 01 00", {"hvac_action": "drying"}),
        (
            "00 01 00 00 00 01 01 0000000000000000 00 01 00 01",
            {"hvac_action": "heating", "humidifying": True},
        ),
        ("00 01 00 01 00 00 00 0000000000000000 00 00 00 00", {"hvac_action": "fan"}),
    ],
)
async def test_switches(info, expected):
    assert expected.items() <= (await read({"82": info}))[1]["switch"].items()


BITS = {
    1: "- - - - - - - -",
    2: "- high_pressure high_pressure low_pressure low_pressure discharge_temperature discharge_temperature coil_freeze",
    3: "coil_freeze_2 indoor_fan indoor_fan indoor_fan short_cycle short_cycle return_temperature:high return_temperature:low",
    4: "return_humidity:high return_humidity:low humidifier humidifier water_level airflow filter remote_shutdown",
    5: "sensor_board smoke fire - - fan_service compressor_service compressor_service",
    6: "heater_service heater_service humidifier_service power_loss voltage_range voltage_range frequency phase_loss",
    7: "phase_sequence water_leak probe_sensor probe_sensor probe_sensor probe_sensor - -",
    8: "- - - - - - - -",
    9: "- - - - - - high_pressure_lock high_pressure_lock",
    10: "low_pressure_lock low_pressure_lock discharge_lock discharge_lock coil_freeze_lock coil_freeze_lock low_discharge_lock low_discharge_lock",
    11: "other other other other other other other other",
    12: "other other other other other other - -",
}  # fmt: skip


@pytest.mark.parametrize("byte", BITS)
async def test_each_alarm_bit(byte):
    async with Rig(ACM) as rig:
        speak(rig, replies := dict(REPLIES))
        for bit, meaning in enumerate(BITS[byte].split()):
            replies["85"] = "00" * (byte - 1) + f"{1 << bit:02X}" + "00" * (12 - byte)
            await asyncio.sleep(4)
            point, _, state = meaning.partition(":")
            alarm = rig.doc("alarm")
            expected = {} if point == "-" else {point: state or "fault"}
            assert {name: alarm[name] for name in alarm["active"]} == expected


@pytest.mark.parametrize("more", ["FF", "FF" * 7])
async def test_alarm_bytes_past_the_twelfth_are_ignored(more):
    assert (await read({"85": "00 06" + "00" * 10 + more}))[1]["alarm"]["active"] == ["high_pressure"]


async def test_without_85h_the_alarms_are_null():
    rig, documents = await read({"85": None})
    assert (rig.unit.online, documents["alarm"]["active"], documents["alarm"]["smoke"]) == (True, [], None)


@pytest.mark.parametrize(
    "replies",
    [
        {"82": None},
        {"42": None},
        {"82": COOLING + "00"},
        {"42": ANALOG + "0000"},
        {"42": "0009" + ANALOG[4:]},
        {"42": "092E" + ANALOG[4:]},
    ],
    ids=str,
)
async def test_what_does_not_fit(replies):
    rig, _ = await read(replies)
    assert (rig.documents, rig.unit.link.problem) == ([], "dialect_mismatch")


async def test_it_is_read_only():
    async with Rig("acm03u1") as rig:
        await rig.online()
        for requested in ({"power": False}, {"hvac_mode": "off"}, {"setpoint": 22}):
            assert (await rig.set(**requested))[0] == "rejected"
        assert (rig.writes, rig.doc("switch")["power"]) == ([], True)


async def test_scan_names_it():
    rig = Rig("emerson")
    speak(rig, REPLIES)
    assert (await scanned(rig))[1]["dialect"] == "acm03u1"


@pytest.mark.parametrize("other", [*DIALECTS, "ydt1363"])
async def test_it_is_told_from_the_others_both_ways(other):
    for configured, real in (("acm03u1", other), (other, "acm03u1")):
        async with Rig({"dialect": configured, "really": real}) as rig:
            await asyncio.sleep(20)
            assert (rig.documents, rig.unit.link.problem) == ([], "dialect_mismatch")
            assert real in rig.unit.link.hint
