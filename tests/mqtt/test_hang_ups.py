"""One message or one filter that the broker will not have costs no other."""

import asyncio

import pytest

from acbridge.store.history_file import HistoryFile
from acbridge.store.history_query import milliseconds_now
from tests.mqtt.links import (
    PUBLISH,
    SUBSCRIBE,
    Meddler,
    alarm_arrives,
    needs_mosquitto,
    site_with,
    unique_ids,
)

pytestmark = needs_mosquitto
LIMITS = pytest.mark.parametrize(
    ("version", "setting"),
    [("3.1.1", "max_packet_size"), ("5", "max_packet_size"), ("5", "message_size_limit")],
)


def hanging_up(folder, at, text):
    def deny(kind, body, client):
        if denied := kind == at and body[2:].lstrip(bytes(range(64))).startswith(text):
            client.transport.abort()
        return denied

    site = site_with(folder, "", version="3.1.1")
    site.gate = Meddler(site.port, deny)
    return site


def refused(site, kind):
    return [line for line in site.log.splitlines() if f"refuses a {kind}" in line]


@LIMITS
async def test_a_result_that_is_too_large_goes_without_what_was_requested(tmp_path, version, setting):
    async with site_with(tmp_path, f"{setting} 4000", version=version) as site:
        await site.start()
        result = await site.result_of("ac1/set", {"id": "big", "note": "x" * 3850})
        assert (result["id"], result["status"], result["requested"]) == ("big", "rejected", {})
        result = await site.result_of("ac1/set", {"setpoint": 23})
        assert (result["status"], result["requested"]) == ("confirmed", {"setpoint": 23})
        assert site.log.count("a result is too large") == 1


@LIMITS
async def test_a_result_that_can_never_fit_holds_up_no_other(tmp_path, version, setting):
    async with site_with(tmp_path, f"{setting} 4000", version=version) as site:
        await site.start()
        await site.send("ac1/set", {"id": "x" * 3900, "a": 1})
        async with asyncio.timeout(25):
            while not site.all("ac1/result"):  # a command is lost while the daemon reconnects
                await site.send("ac1/set", {"id": "next", "a": 1})
                await asyncio.sleep(0.5)
        assert site.all("ac1/result")[0]["id"] == "next"


async def test_a_hang_up_at_one_subscription(tmp_path):
    async with hanging_up(tmp_path, SUBSCRIBE, b"homeassistant/") as site:
        await site.start()
        await alarm_arrives(site)
        assert (await site.result_of("ac1/set/setpoint", "22"))["status"] == "confirmed"
        (line,) = refused(site, "subscription")
        assert "homeassistant/status" in line


async def test_a_hang_up_at_every_wildcard(tmp_path):
    async with hanging_up(tmp_path, SUBSCRIBE, b"acbridge/s/+") as site:
        site.sims[0].set("alarm", "smoke", "fault")
        await site.daemon.start()
        assert (await site.until(site.events, 60))[0]["point"] == "smoke"
        assert len(refused(site, "subscription")) == 4


async def test_a_hang_up_at_the_status(tmp_path):
    async with hanging_up(tmp_path, PUBLISH, b"acbridge/s/bridge/status") as site:
        site.sims[0].set("alarm", "smoke", "fault")
        await site.daemon.start()
        assert (await site.until(site.events))[0]["point"] == "smoke"
        assert "acbridge/s/bridge/status" in refused(site, "topic")[0]
        assert "QoS 0" not in site.log
        site.gate.meddle = lambda *_: False
        await site.online()


async def test_an_entity_that_is_too_large_costs_no_other(tmp_path):
    async with site_with(tmp_path, "max_packet_size 1500", version="3.1.1") as site:
        await site.start()
        wanted = {f"acbridge_s_ac1_{key}" for key in ("alarm_high_pressure", "settings_setpoint", "link")}
        await site.until(lambda: refused(site, "topic") and wanted <= unique_ids(site.watcher), 60)
        assert "acbridge_s_ac1_climate" not in unique_ids(site.watcher)


def with_history(folder, version):
    site = site_with(folder, "max_packet_size 3500", version=version)
    start = milliseconds_now() - 3_600_000
    rows = [{"time": start + n * 1000, "return_temperature": n} for n in range(400)]
    HistoryFile(folder / "state" / "s.history.sqlite").save({"ac1": rows}, [])
    return site


async def test_history_is_cut_to_a_told_limit(tmp_path):
    async with with_history(tmp_path, "5") as site:
        await site.start()
        await site.send("ac1/get", {"history": {"points": ["return_temperature"]}})
        await site.until(lambda: site.get("ac1/history", {}).get("more") is False)
        assert [row[1] for each in site.all("ac1/history") for row in each["rows"]][:400] == list(range(400))


async def test_history_that_the_broker_does_not_take_has_a_result_and_a_shorter_one_goes(tmp_path):
    async with with_history(tmp_path, "3.1.1") as site:
        await site.start()
        while not refused(site, "topic"):
            result = await site.result_of("ac1/get", {"history": {}, "id": 1})
            assert (result["id"], result["error"]["code"]) == (1, "busy")
        await site.send("ac1/get", {"history": {"to": "2020-01-01T00:00:00Z", "points": ["power"]}})
        assert (await site.until(lambda: site.get("ac1/history")))["rows"] == []
