"""What the daemon says at a connection, and what it leaves on the broker or clears from it."""

import asyncio
import itertools
import shutil

import pytest

from acbridge.bus.buses import Buses
from acbridge.config.load import load
from acbridge.mqtt.uplink import Uplink
from acbridge.store.journal import Journal
from tests.daemon.test_recovery import polled
from tests.mqtt.links import alarm_arrives, discovered, needs_mosquitto, retained, site_with, unique_ids
from tests.site import Site, acbridge

pytestmark = needs_mosquitto


def kind(topic):
    last = topic.rpartition("/")[2]
    if last in ("status", "event", "result", "alarm", "config"):
        return last
    return "availability" if last in ("availability", "link") else "document"


async def test_the_order_at_a_connection(tmp_path):
    async with site_with(tmp_path, "", "tower2021", "tower2021") as site:
        await site.start()
        await discovered(site, "ac2")
        site.gate.set("cut")
        site.sims[1].set("alarm", "smoke", "fault")
        await polled(site, 4)
        site.watcher.messages.clear()
        site.watcher.latest.clear()
        site.gate.set("open")
        await discovered(site, "ac2")
        kinds = [name for name, _ in itertools.groupby(kind(topic) for topic, _ in site.watcher.messages)]
        assert kinds[:6] == ["status", "event", "availability", "alarm", "document", "config"]


@pytest.mark.parametrize("broker_first", [True, False])
async def test_a_killed_runs_documents_are_never_live(tmp_path, broker_first):
    async with site_with(tmp_path, "") as site:
        await site.start()
        site.daemon.it.kill()
        await site.daemon.stop()
        await site.until(lambda: site.get("bridge/status") == "offline")
        site.sims[0].set("analog", "return_temperature", 35)
        state, seen = dict(site.watcher.latest), len(site.watcher.messages)
        site.gate.set("open" if broker_first else "cut")
        await site.daemon.start()
        await polled(site)
        if not broker_first:
            site.gate.set("open")
        await site.until(lambda: site.get("ac1/analog")["return_temperature"] == 35)
        await site.online()
        for topic, payload in site.watcher.messages[seen:]:
            state[topic] = payload
            if state["acbridge/s/bridge/status"] == state["acbridge/s/ac1/availability"] == "online":
                assert state["acbridge/s/ac1/analog"]["return_temperature"] == 35


async def test_a_late_will_is_answered(tmp_path):
    async with site_with(tmp_path, "") as site:
        await site.start()
        await site.send("bridge/status", "offline", retain=True)
        await site.until(lambda: site.all("bridge/status") == ["online", "offline", "online"])
        await alarm_arrives(site)
        assert "same site" not in site.log


async def test_two_gateways_with_one_site(tmp_path):
    (tmp_path / "twin").mkdir()
    async with site_with(tmp_path, "") as site, Site(tmp_path / "twin", "emerson") as twin:
        await site.start()
        twin.units[0]["id"] = "other"
        twin.mqtt |= {"url": site.mqtt["url"], "client_id": "twin"}
        await twin.daemon.start()
        await site.until(lambda: site.get("other/availability") == "online")
        await site.until(lambda: "another gateway has the same site" in site.log and "same site" in twin.log)
        await twin.daemon.stop()
        await alarm_arrives(site)
        assert [topic for topic, payload in site.watcher.messages if payload == ""] == []
        assert site.get("bridge/status") == "online"


async def test_an_offline_units_discovery_returns_to_a_broker_that_lost_it(tmp_path):
    async with site_with(tmp_path, "") as site:
        await site.start()
        await discovered(site)
        before = {topic: config for topic, config in (await retained(site)).items() if "/device/" in topic}
        site.wire.units.clear()
        await site.daemon.stop()
        await site.broker.stop()
        site.watcher.latest.clear()
        await site.broker.start()
        await site.daemon.start()
        await site.until(lambda: all(site.watcher.latest.get(topic) == before[topic] for topic in before))
        assert site.get("ac1/availability") == "offline"


@pytest.mark.parametrize("birth", ["homeassistant/status", "ha2/status"])
async def test_both_birth_topics_are_heard(tmp_path, birth):
    async with site_with(tmp_path, "") as site:
        site.config["home_assistant"] = {"prefix": "ha2"}
        await site.start()
        await discovered(site, prefix="ha2")
        site.watcher.latest.clear()
        await site.watcher.publish(birth, "online")
        await discovered(site, prefix="ha2")


async def test_a_unit_that_leaves_says_offline_and_leaves_nothing(tmp_path):
    async with site_with(tmp_path, "", "tower2021", "tower2021") as site:
        await site.start()
        await discovered(site, "ac2")
        site.gate.set("cut")
        site.units.pop()
        await site.reload()
        site.gate.set("open")
        await site.until(lambda: not any("ac2" in t and p for t, p in site.watcher.latest.items()))
        assert site.all("ac2/availability")[-2:] == ["offline", ""]
        assert [topic for topic in await retained(site) if "ac2" in topic] == []


@pytest.mark.parametrize(
    "change", [{"refresh": 7}, {"keepalive": 25}, {"client_id": "new"}, {"base_topic": "moved"}], ids=str
)
async def test_a_command_in_hand_outlasts_new_mqtt_settings(tmp_path, change):
    async with site_with(tmp_path, "") as site:
        await site.start()
        site.sims[0].obey = lambda *_: None
        await site.send("ac1/set", {"id": "job", "setpoint": 21})
        await site.until(lambda: site.writes)
        site.mqtt |= change
        await site.reload()
        site.sims[0].set("settings", "setpoint", 21)
        await site.until(lambda: site.all("ac1/result"))
        await polled(site)
        results = [payload for topic, payload in site.watcher.messages if topic.endswith("/result")]
        assert [(result["id"], result["status"]) for result in results] == [("job", "confirmed")]
        assert site.log.count("connected to the broker") == (1 if "refresh" in change else 2)
        if "base_topic" in change:
            await site.until(lambda: site.get("bridge/status") == "")
            assert [topic for topic in await retained(site) if topic.startswith("acbridge/")] == []


async def test_history_goes_out_unless_the_connection_ends(tmp_path):
    async with site_with(tmp_path, "") as site:
        site.save()
        config = load(site.file)
        journal = Journal(config.database)
        uplink = Uplink(config, Buses(None), journal)
        assert not await uplink.send_history("ac1", b"early")
        await site.until(lambda: uplink.connected)
        assert await uplink.send_history("ac1", b"rows")
        site.gate.set("hole")
        lost = asyncio.create_task(uplink.send_history("ac1", b"lost"))
        await asyncio.sleep(0.05)
        site.gate.set("cut")
        assert not await lost
        await uplink.close(0.1)
        journal.close()
        assert await site.until(lambda: site.all("ac1/history")) == ["rows"]


@pytest.mark.parametrize("access", ["readwrite", "write"])
async def test_a_renamed_site_is_forgotten(tmp_path, access):
    rules = f"topic readwrite #\nuser gateway\ntopic readwrite acbridge/#\ntopic {access} homeassistant/#\n"
    (tmp_path / "acl").write_text(rules)
    async with site_with(tmp_path, f"acl_file {tmp_path}/acl") as site:
        site.mqtt["username"] = "gateway"
        await site.start()
        await discovered(site)
        site.name = site.config["site"] = "s2"
        site.save()
        status, _, err = await acbridge("forget", "-c", site.file, "--site", "s")
        assert (status, err) == (1, "s is online, so it is in use; stop that gateway first\n")
        await site.reload()
        await site.online()
        await site.until(lambda: "acbridge forget -c FILE --site s" in site.log)
        await site.until(lambda: "acbridge_s2_ac1_settings_setpoint" in unique_ids(site.watcher))
        before = await retained(site)
        status, out, _ = await acbridge("forget", "-c", site.file, "--site", "s")
        assert (status, "unseen" in out) == (0, access == "write")
        assert (await retained(site)).keys() == {t for t in before if "/s2/" in t or "acbridge_s2" in t}


async def test_forget_names_what_stops_it(tmp_path):
    (tmp_path / "acl").write_text("topic readwrite #\nuser reader\ntopic read #\n")
    async with site_with(tmp_path, f"acl_file {tmp_path}/acl", version="3.1.1") as site:
        site.mqtt["username"] = "reader"
        site.save()
        await site.watcher.publish("acbridge/old/ac1/alarm", "{}", retain=True)
        for old, status, text in [
            ("s", 2, "is the site of"),
            ("#", 2, "a site id"),
            ("old", 1, "check its ACL"),
        ]:
            answer = await acbridge("forget", "-c", site.file, "--site", old)
            assert (answer[0], text in answer[2]) == (status, True)
        await site.broker.stop()
        status, _, err = await acbridge("forget", "-c", site.file, "--site", "old")
        assert (status, err.count("\n")) == (1, 1)


async def test_lost_state_clears_nothing(tmp_path):
    async with site_with(tmp_path, "", "tower2021", "emerson") as site:
        await site.start()
        await site.daemon.stop()
        shutil.rmtree(tmp_path / "state")
        site.units.pop()
        await site.start()
        await site.until(lambda: "acbridge/s/ac2/availability" in site.log)
        assert (await retained(site))["acbridge/s/ac2/availability"] == "offline"


async def test_watch_gives_the_reason_of_a_rejection(tmp_path):
    async with site_with(tmp_path, "") as site:
        await site.start()
        watch = asyncio.create_task(acbridge("watch", "-c", site.file))
        while not watch.done():
            result = await site.result_of("ac1/set/colour", "red")
            await asyncio.sleep(0.2)
        assert f"rejected: {result['error']['message']}"[:30] in " ".join(watch.result()[1].split())
