"""A unit's clock: how far off it is, whether it took a time, and when it is set unasked."""

import asyncio
import time
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from acbridge.units import clock
from tests.field import alter, sent
from tests.rig import SLOW, Rig

NOON = datetime(2026, 3, 1, 12)


@pytest.mark.parametrize(
    ("shown", "reference", "ahead"),
    [
        ("2026-03-01T12:01:05", NOON, 65),
        ("2026-02-28T12:00:00", NOON, -86_400),
        ("12:10", NOON, 630),
        ("11:59", NOON, -30),
        ("00:01", datetime(2026, 3, 1, 23, 59, 10), 140),
        ("23:58", datetime(2026, 3, 1, 0, 1), -150),
        (None, NOON, None),
    ],
)
def test_how_far_a_clock_is_ahead(shown, reference, ahead):
    assert repr(clock.offset(shown, reference)) == repr(ahead)


@pytest.mark.parametrize(
    ("shown", "took"),
    [
        ("2026-03-01T12:00:25", True),
        ("2026-03-01T12:00:15", True),
        ("2026-03-01T12:00:26", False),
        ("2026-03-01T12:00:14", False),
        ("12:00", True),
        ("12:01", True),
        ("12:02", False),
        ("11:59", False),
        (None, False),
    ],
)
def test_whether_a_clock_took_the_noon_that_was_written_twenty_seconds_ago(shown, took):
    assert clock.shows(shown, NOON, 20) is took


@pytest.mark.parametrize(
    "text", ["2026-03-01T12:00:00", "2026-03-01T04:00:00+00:00", "2026-03-01T13:00:00+09:00"]
)
def test_a_time_with_a_zone_becomes_the_sites(text):
    assert clock.as_local(text, ZoneInfo("Asia/Shanghai")) == NOON


@pytest.mark.parametrize(
    ("zone", "on_utc"), [("UTC", True), ("GMT0", True), ("GMT0BST", False), ("CST-8", False)]
)
def test_london_is_a_site_and_not_a_container_left_on_utc(zone, on_utc, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setenv("TZ", zone)
        time.tzset()
        found = clock.system_is_on_utc()
    time.tzset()
    assert found is on_utc


@pytest.mark.looptime
async def test_a_given_time_is_written_in_the_sites_zone():
    async with Rig("tower2021", top={"timezone": "Asia/Shanghai"}) as rig:
        await rig.online()
        assert (await rig.set(clock="2026-03-01t04:00:00.5z"))[0] == "confirmed"
        assert sent(rig) == ["4E 07EA03010C0000"]


@pytest.mark.looptime
async def test_a_clock_that_ignores_the_write_fails():
    async with Rig("tower2021", poll=SLOW) as rig:
        await rig.online()
        rig.fault("ignore_write")
        assert await rig.set(clock="2026-03-01T12:00:00") == ("failed", "not_applied")


@pytest.mark.looptime
async def test_a_gateway_that_does_not_know_the_time_gives_no_offset(monkeypatch):
    monkeypatch.setattr(time, "time", lambda: 86_400.0)
    async with Rig("tower2021") as rig:
        await rig.online()
        assert (rig.doc("clock")["clock"] is not None, rig.doc("clock")["offset"]) == (True, None)


def synced(zone="Asia/Shanghai"):
    rig = Rig({"dialect": "tower2021", "sync_clock": True}, poll=SLOW, top={"timezone": zone})
    rig.sim.clock_offset = timedelta(hours=8, seconds=-time.localtime().tm_gmtoff)
    return rig


@pytest.mark.looptime
@pytest.mark.parametrize(("off_by", "writes"), [(50, 0), (-50, 0), (70, 1), (-70, 1)])
async def test_sync_clock_keeps_within_a_minute_of_the_sites_time(off_by, writes):
    async with synced() as rig:
        rig.sim.clock_offset += timedelta(seconds=off_by)
        await asyncio.sleep(5)
        assert len(rig.writes) == writes


@pytest.mark.looptime
async def test_a_clock_that_never_takes_is_set_once_an_hour():
    async with synced() as rig:
        alter(rig, "4D", lambda _: "00000000000000")
        await asyncio.sleep(3500)
        assert len(rig.writes) == 1
        await asyncio.sleep(1000)
        assert len(rig.writes) == 2
