"""Literal wire vectors. vectors.jsonl was made from the vendors' tables, apart from this code."""

import json
from pathlib import Path

import pytest

from acbridge.dialects.catalog import Catalog
from acbridge.protocol.frame import parse
from acbridge.protocol.framing import DirectFraming, StandardFraming
from acbridge.protocol.messages import Request
from tests.rig import SLOW, Rig

ROWS = [json.loads(line) for line in Path(__file__).with_name("vectors.jsonl").read_text().splitlines()]
CATALOG = Catalog()


@pytest.mark.parametrize(
    "row", [row for row in ROWS if "points" in row], ids=lambda r: r["dialect"] + r["request"]
)
def test_reads(row):
    profile = CATALOG.get(row["dialect"])
    read = profile.by_request[Request(row["request"][7:9])]
    address = int(row["request"][3:5], 16)
    assert (
        StandardFraming().encode(address, profile.spec.version, read.request)
        == f"{row['request']}\r".encode()
    )
    values = read.decode(parse(row["reply"].encode()).info).values
    decoded = {
        group: {name: values[group][name] for name in points} for group, points in row["points"].items()
    }
    assert json.dumps(decoded) == json.dumps(row["points"])


WRITES = [(row["dialect"], row["set"], row["request"]) for row in ROWS if "set" in row] + [
    ("tower2021", {"clock": "2026-03-01T16:00:03"}, "~2001604E200E07EA0301100003FAB2"),
    ("v30", {"keypad_lock": True}, "~300160CA8008004E0001FBE8"),
    ("v30", {"undervoltage_percent": 15}, "~300160CA8008007E000FFBD0"),
    ("v30", {"temperature_limit_low": -5}, "~300160CA8008004781F4FBD4"),
    ("v30", {"compressor_override": "rated"}, "~300160C9A00685000BFC44"),
    ("v30", {"valve_override": True}, "~300160C9A006860011FC53"),
    ("v30", {"valve_opening_setpoint": 300}, "~300160C9A00687012CFC3E"),
    ("v30", {"address": 9}, "~300160CA800800150009FBF3"),
]


def unlock(rig):
    permissions = rig.unit.spec.permissions._replace(access="service", local=True)
    object.__setattr__(rig.unit.spec, "permissions", permissions)


@pytest.mark.looptime
@pytest.mark.parametrize(("dialect", "requested", "wire"), WRITES)
async def test_writes(dialect, requested, wire):
    async with Rig(dialect, poll=SLOW) as rig:
        unlock(rig)
        for name in requested.keys() & rig.sim.values["settings"].keys():
            rig.sim.values["settings"][name] = 44 if name == "setpoint" else None
        await rig.online()
        status, _ = await rig.set(**requested)
    assert rig.writes == [wire]
    assert status == (
        "accepted" if requested.keys() & {"sequential_start", "humidity_setpoint"} else "confirmed"
    )


@pytest.mark.looptime
@pytest.mark.parametrize(
    ("line", "requested", "wire"),
    [
        (1, {"power": False}, "\x0260010\x036"),
        (1, {"power": True}, "\x0260011\x037"),
        (1, {"sequential_start": True}, "\x0260013\x035"),
        (1, {"reset_filter": True}, "\x026101\x03\x07"),
        (1, {"mode": "dry"}, "\x0262017\x033"),
        (1, {"setpoint": 22}, "\x026301022022\x03\x05"),
        (1, {"fan_speed": "level_3"}, "\x0264013030\x03\x02"),
        (None, {"auto_standby": False}, "\x022B00\x03q"),
        (None, {"rotation_hours": 24}, "\x022C018\x03I"),
        (None, {"minimum_running": 2}, "\x022D02\x03u"),
        (None, {"clock": "2026-03-01T16:00:03"}, "\x022401600\x030"),
        (None, {"report_number": "0218793131"}, "\x022200218793131FFFFFFFFFFFFFFFFFFFF\x034"),
        (None, {"interface_id": "0878793131"}, "\x022300878793131FFFFFF\x039"),
        (None, {"report_time": "22:40"}, "\x022502240\x032"),
        (None, {"ring_count": 8}, "\x022808\x03\x03"),
        (None, {"redial_count": 10}, "\x022A00A\x033"),
        (None, {"report_mask": 63}, "\x022E03F\x033"),
        (None, {"password": "12ab"}, "\x0221012ABFFFF\x032"),
        (None, {"clear_data": True}, "\x02500\x034"),
        (None, {"read_ram": "1A2B"}, "\x020E01A2B\x03D"),
        (None, {"write_ram": "1A2B7F"}, "\x020F01A2B7F\x036"),
        (None, {"hang_up": True}, "\x02000\x031"),
    ],
)
async def test_daikin_writes(line, requested, wire):
    async with Rig({"dialect": "daikin", "line": line}, framing="daikin", poll=SLOW) as rig:
        unlock(rig)
        rig.sim.values["settings"] |= {"auto_standby": True, "rotation_hours": 0}
        await rig.online()
        status, _ = await rig.set(**requested)
    assert rig.writes == [wire]
    assert status in ("confirmed", "accepted")


@pytest.mark.parametrize(
    ("line", "wire", "data", "expected"),
    [
        (None, b"\x02100\x030", "0878793131FFFFFF", {"interface_id": "0878793131"}),
        (None, b"\x027B0\x03D", "1", {"auto_standby": True}),
        (None, b"\x027C0\x03E", "20", {"rotation_hours": 32}),
        (None, b"\x027D0\x03B", "2", {"minimum_running": 2}),
        (None, b"\x02740\x032", "1835", {"interface_time": "18:35"}),
        (None, b"\x02720\x034", "B021" + "F" * 26, {"report_number": "B021"}),
        (None, b"\x02730\x035", "F" * 16, {"interface_id": None}),
        (None, b"\x02750\x033", "2240", {"report_time": "22:40"}),
        (None, b"\x02780\x03>", "F", {"ring_count": 15}),
        (None, b"\x027A0\x03G", "0A", {"redial_count": 10}),
        (None, b"\x027E0\x03C", "20", {"report_mask": 32}),
        (1, b"\x02300\x032", "000100", {"indoor_units": 1}),
        (1, b"\x023101\x03\x02", "FF", {"unit_number": None}),
        (0, b"\x023100\x03\x03", "10", {"unit_number": 16}),
        (0, b"\x02410\x034", "0810", {"communication": "fault", "connection": "ok"}),
        (2, b"\x02410\x034", "0834", {"communication": "ok", "connection": "fault"}),
        (
            1,
            b"\x023201\x03\x01",
            "2FFFF20121E0E30",
            {
                "cool_setpoint_max": 32,
                "cool_setpoint_min": 18,
                "heat_setpoint_max": 30,
                "heat_setpoint_min": 14,
            }
            | {"fan_steps": 3, "fan_2_steps": 0},
        ),
        (
            1,
            b"\x02400100\x03\x04",
            "53911B00000000000002402731",
            {
                "humidifying": True,
                "heater": False,
                "fan": True,
                "compressor": True,
                "power": True,
                "mode": "heat",
            }
            | {"filter": "fault", "caution": "ok", "warning": "ok", "malfunction": "fault"}
            | {"fault": "fault", "fault_code": "AH", "setpoint": 24, "return_temperature": 27}
            | {"fan_speed": "level_3", "fan_2_speed": "level_1"},
        ),
    ],
)
def test_daikin_reads(line, wire, data, expected):
    reads = CATALOG.get("daikin", line, direct=True).reads
    (read,) = (read for read in reads if DirectFraming().encode(0, 0, read.request) == wire)
    assert {n: v for points in read.decode(data).values.values() for n, v in points.items()} == expected
