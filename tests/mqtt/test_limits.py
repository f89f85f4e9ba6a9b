"""Brokers that limit or refuse, and thin links: the daemon against Mosquitto with that setting."""

import asyncio
import signal

import pytest

from tests.daemon.test_recovery import polled
from tests.mqtt.links import (
    CONNECT,
    PUBLISH,
    SUBSCRIBE,
    Meddler,
    ThinLink,
    alarm_arrives,
    discovered,
    needs_mosquitto,
    site_with,
)
from tests.site import Watcher

pytestmark = needs_mosquitto
BOTH = pytest.mark.parametrize("version", ["5", "3.1.1"])


@BOTH
@pytest.mark.parametrize("limit", [10_000, 2200])
async def test_a_packet_limit(tmp_path, version, limit):
    async with site_with(tmp_path, f"max_packet_size {limit}", version=version) as site:
        await site.start()
        await alarm_arrives(site)
        await discovered(site)
        assert (await site.result_of("ac1/set/setpoint", "22"))["status"] == "confirmed"
        learned = (version, limit) == ("3.1.1", 2200)
        assert ("lost the broker" in site.log, "smaller parts" in site.log) == (learned, learned)


async def test_a_payload_limit_that_connack_does_not_tell(tmp_path):
    async with site_with(tmp_path, "message_size_limit 2200") as site:
        await site.start()
        await discovered(site)
        await alarm_arrives(site)


@BOTH
@pytest.mark.parametrize(
    ("settings", "line"),
    [
        ("retain_available false", "the broker retains no messages"),
        ("max_qos 0", "the broker allows only QoS 0"),
        ("max_qos 0\nretain_available false", "the broker allows only QoS 0"),
    ],
)
async def test_a_missing_feature_is_done_without_and_said_once(tmp_path, version, settings, line):
    async with site_with(tmp_path, settings, version=version) as site:
        await site.start()
        await alarm_arrives(site)
        await discovered(site)
        site.watcher.latest.clear()
        site.gate.set("open")  # ends the connection
        await site.online()
        assert (await site.result_of("ac1/set/setpoint", "22"))["status"] == "confirmed"
        assert site.log.count(line) == 1
        assert ("retains no" in site.log) == ("retain" in settings)
        site.daemon.it.kill()
        await site.until(lambda: site.get("bridge/status") == "offline")


async def test_with_nothing_retained_a_newcomer_hears_all_at_the_next_refresh(tmp_path):
    async with site_with(tmp_path, "retain_available false") as site:
        site.mqtt["refresh"] = 1
        await site.start()
        await discovered(site)
        async with Watcher(site.port) as newcomer:
            wanted = {f"acbridge/s/{topic}" for topic in ("bridge/status", "ac1/availability", "ac1/alarm")}
            await site.until(lambda: wanted <= newcomer.latest.keys())


async def test_at_qos_0_an_event_that_the_link_swallows_is_sent_again(tmp_path):
    async with site_with(tmp_path, "max_qos 0") as site:
        await site.start()
        site.gate.set("hole")
        site.sims[0].set("alarm", "smoke", "fault")
        await polled(site)
        site.gate.set("open")
        assert (await site.until(site.events))[0]["point"] == "smoke"


@pytest.mark.parametrize("most", [1, 2])
async def test_a_receive_maximum(tmp_path, most):
    async with site_with(tmp_path, f"max_inflight_messages {most}") as site:
        await site.start()
        await discovered(site)
        await alarm_arrives(site)
        assert site.log.count(f"Receive Maximum of {most}") == 1
        assert "lost the broker" not in site.log


async def test_a_keepalive_above_the_brokers_maximum(tmp_path):
    def as_mosquitto_does_since_2_0_12(kind, body, client):
        if refused := kind == CONNECT and int.from_bytes(body[8:10]) > 20:
            client.write(b"\x20\x02\x00\x02")
        return refused

    site = site_with(tmp_path, "max_keepalive 20", version="3.1.1")
    site.gate = Meddler(site.port, as_mosquitto_does_since_2_0_12)
    site.watcher.options["keepalive"] = 20
    async with site:
        await site.daemon.start()
        await site.until(lambda: "mqtt.client_id, or mqtt.keepalive" in site.log)
        site.mqtt["keepalive"] = 20
        await site.reload()
        await site.online()


async def test_the_keepalive_finds_a_dead_link(tmp_path):
    async with site_with(tmp_path, "") as site:
        site.mqtt["keepalive"] = 2
        await site.start()
        site.gate.set("hole")
        await site.until(lambda: "the broker does not answer" in site.log, 15)


def acl(tmp_path, *denied):
    """The daemon's user is denied these; the watcher, who has no name, nothing."""
    rules = "".join(f"topic deny {topic}\n" for topic in denied)
    (tmp_path / "acl").write_text(f"topic readwrite #\nuser gateway\n{rules}topic readwrite #\n")
    return f"acl_file {tmp_path}/acl"


async def test_only_a_denied_topic_waits(tmp_path):
    settings = acl(tmp_path, "homeassistant/#", "acbridge/s/ac1/#")
    async with site_with(tmp_path, settings, "tower2021", "tower2021") as site:
        site.mqtt["username"] = "gateway"
        site.sims[0].set("alarm", "smoke", "fault")
        await site.daemon.start()
        for topic in "acbridge/s/ac1/event", "homeassistant/device/acbridge_s/config":
            await site.until(lambda topic=topic: topic in site.log)
        await alarm_arrives(site, 1)
        assert (await site.result_of("ac2/set/setpoint", "22"))["status"] == "confirmed"
        acl(tmp_path)
        site.broker.it.send_signal(signal.SIGHUP)
        await site.until(lambda: site.events() and site.get("ac1/availability") == "online", 40)
        await discovered(site)
        assert [len(site.all(f"{unit}/event")) for unit in ("ac1", "ac2")] == [1, 1]
        assert "lost the broker" not in site.log


async def test_a_broker_that_hangs_up_at_a_denied_topic(tmp_path):
    def deny(kind, body, client):
        if denied := kind == PUBLISH and body[2:].startswith(b"acbridge/s/ac1/info"):
            client.transport.abort()
        return denied

    site = site_with(tmp_path, "", version="3.1.1")
    site.gate = Meddler(site.port, deny)
    async with site:
        await site.start()
        await discovered(site)
        await alarm_arrives(site)
        (refusal,) = [line for line in site.log.splitlines() if "refuses a topic" in line]
        assert "acbridge/s/ac1/info" in refusal


async def test_a_refused_subscription_is_asked_for_again(tmp_path):
    healing = [True]

    def refuse(kind, body, client):
        if refused := kind == SUBSCRIBE and bool(healing):
            client.write(b"\x90\x03" + body[:2] + b"\x80")
        return refused

    site = site_with(tmp_path, "", version="3.1.1")
    site.gate = Meddler(site.port, refuse)
    async with site:
        await site.start()
        await alarm_arrives(site)
        healing.clear()
        await site.until(
            lambda: site.log.count("subscription granted") == site.log.count("subscription refused")
        )
        assert (await site.result_of("ac1/set/setpoint", "22"))["status"] == "confirmed"
        assert "ACL" not in site.log


async def test_the_reason_of_a_disconnect_is_logged(tmp_path):
    async with site_with(tmp_path, "", version="5") as site:
        await site.start()
        await discovered(site)
        await asyncio.sleep(0.3)
        site.gate.links[0].write(b"\xe0\x02\x97\x00")
        await site.until(lambda: "the broker disconnected us: Quota exceeded" in site.log)


async def test_on_a_thin_link_an_alarm_overtakes_discovery(tmp_path):
    """Counted in messages; benchmarks/uplink.py has the time."""
    site = site_with(tmp_path, "", *["tower2021"] * 4)
    site.gate = ThinLink(site.port, 48_000)
    async with site:
        site.gate.set("cut")  # a unit that is not online yet at the connection would be announced last
        await site.daemon.start()
        await site.until(lambda: site.log.count("unit online") == 4)
        site.gate.set("open")
        await site.online()
        await site.until(lambda: "homeassistant/device/acbridge_s_ac1-part2/config" in site.watcher.latest)
        site.sims[3].set("alarm", "smoke", "fault")
        await site.until(lambda: "alarm changed" in site.log)
        seen = len(site.watcher.messages)
        await site.until(lambda: site.events("ac4"))
        topics = [topic for topic, _ in site.watcher.messages[seen:]]
        ahead = topics[: topics.index("acbridge/s/ac4/event")] if "acbridge/s/ac4/event" in topics else []
        assert sum(topic.startswith("homeassistant") for topic in ahead) <= 3
        assert "homeassistant/device/acbridge_s_ac4-part9/config" not in site.watcher.latest
        assert "lost the broker" not in site.log


@pytest.mark.parametrize(("count", "size"), [(2000, 1), (15, 2_000_000)], ids=["many", "large"])
async def test_a_flood_is_shut_out_for_a_while(tmp_path, count, size):
    site = site_with(tmp_path, "max_queued_messages 0")
    site.watcher.topic = [
        (f"acbridge/s/{topic}", 1) for topic in ("+/availability", "bridge/status", "ac1/+")
    ]
    async with site:
        await site.start()
        async with asyncio.timeout(60):
            while "a flood of messages" not in site.log:
                for _ in range(count // 10):
                    await site.watcher.client.publish("acbridge/s/junk/set", b"{" * size)
        await alarm_arrives(site)
        assert (await site.result_of("ac1/set/setpoint", "22"))["status"] == "confirmed"
        async with asyncio.timeout(30):
            while not (site.get("ac1/result") or {}).get("id"):
                await site.send("ac1/set", {"id": "after", "setpoint": 23})
                await asyncio.sleep(0.5)
        assert "lost the broker" not in site.log
