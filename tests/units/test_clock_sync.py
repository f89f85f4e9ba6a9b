"""When `sync_clock` sets a clock, and when it leaves it alone."""

import asyncio
import json
import time

import pytest

from acbridge.units import clock
from tests.dial_rig import NORTH, DialRig
from tests.field import alter
from tests.rig import SLOW, Rig

EIGHT_UTC = 1_772_352_000.0
SYNCED = {"sync_clock": True}


def showing(info):
    rig = Rig({"dialect": "tower2021"} | SYNCED, poll=SLOW, top={"timezone": "UTC"})
    alter(rig, "4D", lambda _: info)
    return rig


@pytest.fixture
def system_zone(monkeypatch):
    with monkeypatch.context() as patch:
        yield lambda zone: (patch.setenv("TZ", zone), time.tzset())
    time.tzset()


@pytest.mark.looptime
@pytest.mark.parametrize(("shown", "writes"), [("07EA030108003B", 0), ("07EA0301080100", 1)])
async def test_a_whole_minute_out_is_too_much(shown, writes, monkeypatch):
    monkeypatch.setattr(time, "time", lambda: EIGHT_UTC)
    async with showing(shown) as rig:
        await asyncio.sleep(5)
        assert len(rig.writes) == writes


@pytest.mark.looptime
async def test_a_clock_that_was_right_when_it_was_read_is_not_set_as_the_reading_ages(monkeypatch):
    monkeypatch.setattr(time, "time", lambda: EIGHT_UTC)
    async with showing("07EA0301080000") as rig:
        await asyncio.sleep(5)
        monkeypatch.setattr(time, "time", lambda: EIGHT_UTC + 300)
        rig.bus.get(rig.unit, ["switch"])
        await asyncio.sleep(5)
        assert rig.writes == []


@pytest.mark.looptime
async def test_the_log_says_how_far_out_a_clock_was_and_whether_it_took(monkeypatch, capsys):
    monkeypatch.setattr(time, "time", lambda: EIGHT_UTC)
    async with showing("07EA0301080500"):
        await asyncio.sleep(15)
    entries = [json.loads(line) for line in capsys.readouterr().err.splitlines() if "clock set" in line]
    assert [(entry["was_off_by"], entry["status"]) for entry in entries] == [(300, "failed")]


@pytest.mark.looptime
@pytest.mark.parametrize(
    ("zone", "wall", "written", "warnings"),
    [("CST-8", EIGHT_UTC, ["2401600"] * 2, 0), ("UTC", EIGHT_UTC, [], 1), ("CST-8", 86_400.0, [], 0)],
)
async def test_a_call_sets_no_clock_unless_the_gateway_knows_the_sites_time(
    zone, wall, written, warnings, system_zone, monkeypatch, capsys
):
    system_zone(zone)
    monkeypatch.setattr(time, "time", lambda: wall)
    async with DialRig(NORTH | SYNCED, answer=False) as rig:
        await rig.calls(1)
        await rig.set(power=False)
        assert [text for text in rig.said() if text.startswith("240")] == written
    assert capsys.readouterr().err.count("set timezone") == warnings


@pytest.mark.looptime
async def test_a_call_sets_the_clock_with_daikins_own_command_where_a_profile_has_two(tmp_path, monkeypatch):
    (tmp_path / "own.yaml").write_text("""
        extends: daikin
        reads:
          4D: {group: clock, optional: true, fields: [{point: clock, size: 14, codec: date_time, write: 4E}]}
    """)
    monkeypatch.setattr(time, "time", lambda: EIGHT_UTC)
    top = {"timezone": "UTC", "profiles_dir": str(tmp_path)}
    async with DialRig(NORTH | SYNCED | {"dialect": "own"}, top=top, answer=False) as rig:
        await rig.calls(1)
        assert rig.said()[-2:] == ["2400800", "000"]


@pytest.mark.parametrize("zone", ["UCT", "UTC+8"])
def test_a_zone_that_calls_itself_utc_is_no_sites(zone, system_zone):
    system_zone(zone)
    assert clock.system_is_on_utc()
