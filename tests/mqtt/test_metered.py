"""The deadband, and what a metered site sends again."""

import asyncio
import shutil
import types
from random import Random

import pytest

from acbridge.config.mqtt import MqttConfig
from acbridge.dialects.catalog import Catalog
from acbridge.mqtt import connection
from acbridge.mqtt.client import Login, Refused
from acbridge.mqtt.deadband import moved
from acbridge.mqtt.handshake import Handshake
from acbridge.mqtt.refusals import Refusals
from tests.daemon.test_recovery import polled
from tests.mqtt.links import alarm_arrives, discovered, needs_mosquitto, retained, site_with
from tests.site import until

GROUPS = {"analog", "switch", "alarm", "settings", "info", "clock"}
BANDS = {"temperature": 0.5, "supply_temperature": 3, "outdoor_temperature": 0, "offset": 30, "setpoint": 5}


@pytest.mark.parametrize(
    ("group", "old", "new", "expected"),
    [
        ("analog", {"return_temperature": 26.8}, {"return_temperature": 27.2}, False),
        ("analog", {"return_temperature": 1.8}, {"return_temperature": 2.3}, True),
        ("analog", {"return_temperature": 27}, {"return_temperature": 26.5}, True),
        ("analog", {"return_temperature": 0}, {"return_temperature": None}, True),
        ("analog", {"return_temperature": None}, {"return_temperature": 0}, True),
        ("analog", {"supply_temperature": 18}, {"supply_temperature": 20}, False),
        ("analog", {"outdoor_temperature": 30}, {"outdoor_temperature": 30.1}, True),
        ("analog", {"voltage_a": 220}, {"voltage_a": 221}, True),
        ("settings", {"setpoint": 24}, {"setpoint": 25}, True),
        ("switch", {"power": False}, {"power": True}, True),
        ("clock", {"clock": "08:00", "offset": 1}, {"clock": "08:05", "offset": 2}, False),
        ("clock", {"clock": "08:00", "offset": 1}, {"clock": "08:05", "offset": 31}, True),
        ("clock", {"clock": "08:00", "offset": 1}, {"clock": None, "offset": None}, True),
    ],
)
def test_what_counts_as_a_move(group, old, new, expected):
    assert moved(BANDS, Catalog().get("tower2021").points[group], old, new) is expected


def temperatures(site):
    return [document["return_temperature"] for document in site.all("ac1/analog")]


async def measures(site, temperature):
    site.sims[0].set("analog", "return_temperature", temperature)
    reads = []
    site.sims[0].on_read = lambda _, read: reads.append(read) if "analog" in read.groups else None
    await site.until(lambda: len(reads) > 1)


def with_deadband(folder, **mqtt):
    site = site_with(folder, "", version="3.1.1")
    site.mqtt |= {"deadband": {"temperature": 3}, **mqtt}
    site.config["poll"]["analog"] = 0.2
    return site


async def test_a_drift_is_measured_from_what_was_published(tmp_path):
    async with with_deadband(tmp_path) as site:
        await site.start()
        for temperature in 28, 29, 30, 31, 29, 27:
            await measures(site, temperature)
        await site.until(lambda: temperatures(site)[-2:] == [30, 27])
        assert set(temperatures(site)) == {27, 30}


async def test_a_small_move_comes_with_a_get_or_the_refresh(tmp_path):
    async with with_deadband(tmp_path) as site:
        await site.start()
        await measures(site, 28)
        assert set(temperatures(site)) == {27}
        await site.send("ac1/get", "analog")
        await site.until(lambda: temperatures(site)[-1] == 28)
        site.sims[0].set("analog", "return_temperature", 29)  # the get's own read finds this one
        await site.send("ac1/get", "")
        await site.until(lambda: temperatures(site)[-1] == 29)
        site.mqtt["refresh"] = 1
        await site.reload()
        await measures(site, 30)
        await site.until(lambda: temperatures(site)[-1] == 30)
        assert site.log.count("connected to") == 1


async def test_nothing_but_readings_is_held_back(tmp_path):
    async with with_deadband(tmp_path, metered=True) as site:
        await site.start()
        await alarm_arrives(site)
        await site.until(lambda: site.get("ac1/alarm")["active"] == ["high_pressure"])
        site.sims[0].set("switch", "power", False)
        await site.until(lambda: site.get("ac1/switch")["power"] is False)
        for setpoint in 26, 26:
            site.watcher.messages.clear()
            assert (await site.result_of("ac1/set/setpoint", str(setpoint)))["status"] == "confirmed"
            order = [topic.rpartition("/")[2] for topic, _ in site.watcher.messages]
            assert order.index("settings") < order.index("result")


def metered(folder, settings="", version="auto"):
    site = site_with(folder, settings, "tower2021", "tower2021", version=version)
    site.mqtt["metered"] = True
    return site


async def settled(site):
    """Until the first statistics of this connection, and the mark behind them."""
    await site.until(lambda: site.all("bridge/stats"), 60)
    await site.until(lambda: [t for t, _ in site.watcher.messages if "/event" not in t][-1].endswith("/mark"))


async def first_connection(site):
    await site.start()
    await discovered(site, "ac2")
    await site.until(lambda: site.get("ac1/clock") and site.get("ac2/clock"))
    await settled(site)
    await polled(site, 2)


async def reconnect(site, meanwhile=None):
    """Gives the last levels of the topics that are then sent."""
    site.gate.set("cut")
    await site.until(lambda: site.get("bridge/status") == "offline")
    if meanwhile:
        await meanwhile()
    site.watcher.messages.clear()
    site.gate.bytes = 0
    site.gate.set("open")
    await site.until(lambda: "online" in site.all("bridge/status"))
    await settled(site)
    return [topic.removeprefix("acbridge/s/") for topic, _ in site.watcher.messages]


def repeated(topics):
    return {topic for topic in topics if topic.rpartition("/")[2] in {*GROUPS, "link", "config"}}


@needs_mosquitto
@pytest.mark.parametrize("version", ["5", "3.1.1"])
async def test_a_reconnection_sends_only_what_has_changed(tmp_path, version):
    async with metered(tmp_path, version=version) as site:
        await site.watcher.publish("homeassistant/status", "online", retain=True)
        await first_connection(site)
        assert len(site.watcher.on("homeassistant/device/acbridge_s_ac1-part2/config")) == 1

        async def meanwhile():
            site.sims[1].set("alarm", "smoke", "fault")
            await measures(site, 28)

        assert repeated(await reconnect(site, meanwhile)) == {"ac2/alarm"}
        assert site.gate.bytes < 4000
        assert [event["point"] for event in site.events("ac2")] == ["smoke"]
        await site.watcher.publish("homeassistant/status", "online")
        await until(lambda: site.watcher.on("homeassistant/device/acbridge_s_ac2/config"))


@needs_mosquitto
async def test_a_change_that_was_lost_on_the_way_is_sent_again(tmp_path):
    async with metered(tmp_path) as site:
        await first_connection(site)
        site.gate.set("hole")
        await measures(site, 35)
        assert repeated(await reconnect(site)) == {"ac1/analog"}
        assert temperatures(site) == [35]


@needs_mosquitto
async def test_a_broker_that_has_lost_everything_gets_everything(tmp_path):
    async with metered(tmp_path) as site:
        await first_connection(site)
        before = await retained(site)
        await site.broker.stop()
        site.watcher.latest.clear()
        await site.broker.start()
        await site.until(lambda: site.watcher.latest.keys() >= before.keys(), 60)
        assert (await retained(site)).keys() == before.keys()


@needs_mosquitto
async def test_a_broker_that_comes_back_from_an_older_save_gets_the_rest(tmp_path):
    async with metered(tmp_path, f"persistence true\npersistence_location {tmp_path}/") as site:
        await first_connection(site)

        async def restart(copy):
            await site.broker.stop()
            shutil.copy(*copy)
            await site.broker.start()
            await until(lambda: site.watcher.client)
            await asyncio.sleep(0.5)  # for what the watcher is given as retained

        saved = tmp_path / "mosquitto.db", tmp_path / "older.db"
        assert repeated(await reconnect(site, lambda: restart(saved))) == set()
        await alarm_arrives(site)
        await site.until(lambda: site.get("ac1/alarm")["active"])
        await settled(site)
        assert repeated(await reconnect(site, lambda: restart(saved[::-1]))) == {"ac1/alarm"}
        assert (await retained(site))["acbridge/s/ac1/alarm"]["active"] == ["high_pressure"]


@pytest.mark.parametrize(("is_metered", "urgent", "longest"), [(1, 0, 3600), (1, 1, 30), (0, 0, 30)])
def test_a_refused_topic_is_tried_seldom_unless_it_is_urgent(monkeypatch, is_metered, urgent, longest):
    clock, refusals = [0], Refusals()
    monkeypatch.setattr("acbridge.mqtt.refusals.now", lambda: clock[0])
    refusals.metered = is_metered
    for _ in range(20):
        clock[0] += (wait := refusals.add("topic", "Not authorized", urgent))
    assert wait == longest


@pytest.mark.parametrize(
    ("is_metered", "error", "tries"),
    [
        (True, Refused, (200, 400)),
        (True, ConnectionRefusedError, (8000, 9500)),
        (False, Refused, (8000, 9500)),
    ],
)
async def test_the_tries_of_a_day_on_which_every_one_fails(monkeypatch, is_metered, error, tries):
    waits = []

    async def connect(_):
        if sum(waits) > 86_400:
            raise asyncio.CancelledError
        raise error

    async def sleep(seconds):
        waits.append(seconds)

    monkeypatch.setattr(Handshake, "connect", connect)
    monkeypatch.setattr(connection, "now", lambda: sum(waits))
    monkeypatch.setattr(connection, "random", types.SimpleNamespace(Random=Random, uniform=Random(1).uniform))
    monkeypatch.setattr(
        connection,
        "asyncio",
        types.SimpleNamespace(sleep=sleep, current_task=lambda: None, Event=asyncio.Event),
    )
    with pytest.raises(asyncio.CancelledError):
        await connection.Connection(Login(MqttConfig(metered=is_metered), None, "c")).run(None)
    assert tries[0] < len(waits) < tries[1]
