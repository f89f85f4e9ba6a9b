"""Timing and a bad wire, in virtual time."""

import asyncio
import re

import pytest

from acbridge.monotonic import now
from tests.frames import ODD_UNIT, frame
from tests.rig import DIALECTS, FULL, SLOW, Rig

pytestmark = pytest.mark.looptime


@pytest.mark.parametrize("baudrate", [1200, 9600])
@pytest.mark.parametrize("delay", [0.42, 0.48])
async def test_a_reply_that_begins_in_time_is_taken(baudrate, delay):
    async with Rig("tower2021", baudrate=baudrate) as rig:
        rig.wire.latency = delay
        await rig.online()
        assert rig.bus.wire.counters.timeouts == 0


@pytest.mark.parametrize("noise", [None, "echo", "short_echo", "other_frames"])
@pytest.mark.parametrize("delay", [0.52, 0.62])
async def test_a_later_reply_is_a_timeout_and_the_hint_says_so(delay, noise):
    async with Rig("tower2021") as rig:
        rig.fault("late", delay - 0.005)
        if noise:
            rig.fault(noise)
        await asyncio.sleep(20)
        assert rig.documents == []
        assert rig.unit.link.problem == "no_reply"
        assert re.fullmatch(r"replies come after [567]\d0 ms: raise timeout", rig.unit.link.hint)
        assert len(rig.statuses) <= 3


async def test_a_longer_timeout_cures_it():
    async with Rig("tower2021", timeout=0.8) as rig:
        rig.wire.latency = 0.62
        await rig.online()
        assert rig.doc("analog")["voltage_a"] == 221


@pytest.mark.parametrize("delay", [0.62, 0.8, 1.6, 1.98])
async def test_a_late_reply_is_never_the_next_answer(delay):
    # C2H and C7H have one length and no P, so nothing but the guard tells them apart.
    async with Rig("v30", poll=dict.fromkeys(SLOW, 0)) as rig:
        await rig.online()
        rig.fault("late", delay, command="C2")
        rig.wire.latency = 0.01
        await asyncio.sleep(25)
        assert {doc["temperature_band_high"] for doc in rig.published("settings")} == {2}
        assert len(rig.asked("C2")) > 3
        for asked in rig.asked("C2")[1:-1]:
            assert not [t for t, _ in rig.requests if asked < t < asked + delay]


async def test_other_units_are_polled_while_one_is_held_back():
    async with Rig("tower2021", "tower2021", poll=FULL) as rig:
        await rig.online()
        rig.fault("silent", address=1, times=1)
        began = now()
        await asyncio.sleep(2.2)
        assert len(rig.asked("44", address=2, since=began)) >= 4


FAULTS = [
    ("junk", 1), ("endless_junk", 1), ("no_end", 3), ("echo", 1), ("short_echo", 1), ("pieces", 1),
    ("stall", 4),
    ("late", 4), ("silent", 4), ("flip", 3), ("lower_case", 1), ("length_check", 1), ("other_frames", 1),
    ("other_master", 5), ("raw_bytes", 5),
]  # fmt: skip


@pytest.mark.parametrize(("fault", "every"), FAULTS)
@pytest.mark.parametrize("dialect", DIALECTS)
async def test_documents_keep_coming_and_none_is_wrong(dialect, fault, every):
    async with Rig(dialect, poll={"analog": 2}) as rig:
        rig.sim.set("alarm", "filter" if "filter" in rig.sim.values["alarm"] else "smoke", "fault")
        rig.fault(fault, every=every)
        await rig.online(within=60)
        await asyncio.sleep(40)
    assert len(rig.published("alarm", since=now() - 20)) >= 2
    for _, _, group, points in rig.documents:
        for name, value in points.items():
            if (
                group in ("analog", "switch", "alarm")
                and (group, name) in rig.unit.profile.fields
                and name != "raw"
            ):
                unread = fault == "raw_bytes" or (group, name) == ("switch", "compressor_frequency")
                assert value == rig.sim.values[group][name] or (value is None and unread), (group, name)


@pytest.mark.parametrize(("fault", "every"), FAULTS)
async def test_with_no_gap_a_reply_still_goes_to_its_own_request(fault, every):
    async with Rig("tower2021", "tower2021", "tower2021", poll=FULL, gap=0) as rig:
        for sim in rig.wire.units:
            sim.set("analog", "voltage_a", 220 + sim.address)
        await rig.online()
        rig.fault(fault, every=every)
        await asyncio.sleep(15)
    for n in (1, 2, 3):
        assert {doc["voltage_a"] for doc in rig.published("analog", f"ac{n}")} - {None} == {220 + n}
        assert {len(doc["active"]) for doc in rig.published("alarm", f"ac{n}")} == {0}
    assert rig.documents[-1][0] > now() - 5


async def test_with_no_gap_a_command_still_overtakes_the_polls():
    async with Rig("tower2021", "tower2021", poll=FULL, gap=0) as rig:
        await rig.online()
        await asyncio.sleep(2)
        sent = len(rig.requests)
        assert await rig.set(setpoint=22) == ("confirmed", {"setpoint": 22})
        assert [raw[7:9] for _, raw in rig.requests[sent : sent + 3]] == [b"47", b"49", b"47"]


async def test_faults_are_counted():
    async with Rig("emerson", poll=SLOW) as rig:
        rig.fault("length_check", times=2)
        rig.fault("flip", times=1, command="43")
        rig.fault("short_echo")
        await rig.online()
        stats = rig.bus.statistics()
        assert (stats["requests"], stats["timeouts"], stats["bad_frames"]) == (8, 1, 2)


async def test_a_broken_frame_does_not_end_the_wait():
    async with Rig({"dialect": "tower2021", "version": "1.0"}) as rig:
        rig.script({command: reply[:30] + b"\r" + reply for command, reply in ODD_UNIT.items()})
        await rig.online(within=1)
        assert len(rig.requests) == 6


async def test_only_broken_frames_are_asked_once_more_and_named():
    async with Rig("tower2021") as rig:
        rig.script({"42": ODD_UNIT["42"].replace(b"00E5", b"00E6")})
        await rig.until(lambda: rig.unit.link)
        assert [raw[7:9] for _, raw in rig.requests] == [b"42", b"42"]
        assert rig.unit.link.problem == "bad_frames"


async def test_a_unit_from_the_field_needs_no_setting():
    async with Rig("tower2021") as rig:
        rig.script(ODD_UNIT)
        await rig.online()
        analog = rig.doc("analog")
        assert (analog["voltage_a"], analog["return_temperature"], analog["compressor_hours"]) == (
            229,
            28,
            1234,
        )
        assert analog["outdoor_temperature"] is None
        assert rig.doc("settings")["setpoint"] == 24
        assert rig.doc("clock") == {"clock": None, "offset": None}
        assert list(rig.doc("info").values()) == ["tower2021", 1, "1.0", "T-AC", "7V1-B.2", "MAKER CO"]


async def test_rtn_01_is_answered_by_asking_the_version():
    async with Rig("tower2021") as rig:
        rig.sim.version = 0x10
        await rig.online()
        assert [raw for _, raw in rig.requests[:3]] == [
            b"~200160420000FDB1\r",
            b"~2001604F0000FD9D\r",
            b"~100160420000FDB2\r",
        ]


async def test_rtn_02_is_asked_again():
    async with Rig("tower2021") as rig:
        rig.fault("refuse", 2, times=1)
        await rig.online(within=1)
        assert len(rig.asked("42")) == 2


async def test_another_master_is_named_until_it_leaves():
    async with Rig("tower2021") as rig:
        await rig.online()
        rig.wire.send(frame("20016081"))
        await asyncio.sleep(3)
        assert rig.unit.link.problem is None
        rig.wire.send(b"~200260420000FDB0\r")
        assert (rig.unit.online, rig.unit.link.problem) == (True, "other_master")
        await asyncio.sleep(70)
        assert rig.unit.link.problem is None


async def test_a_unit_that_another_master_never_lets_go_of_goes_offline():
    async with Rig("tower2021") as rig:
        await rig.online()
        for _ in range(30):
            rig.wire.send(b"~200160420000FDB1\r")
            await asyncio.sleep(1)
        assert (rig.unit.online, rig.unit.link.problem) == (False, "other_master")


async def test_the_gap_is_kept():
    async with Rig("emerson", gap=0.2, poll=SLOW) as rig:
        await rig.online()
        times = [t for t, _ in rig.requests]
        assert times[1] - times[0] == pytest.approx(48 / 960 + 0.005 + 0.2, abs=0.002)
