"""The shipped bridge and ACL, between two real brokers."""

import asyncio
import contextlib
import re
import subprocess

import pytest
import trustme

from acbridge.simulator.broker import LOOPBACK, free_port, local_broker
from tests.daemon.test_recovery import polled
from tests.site import Gate, Site, Watcher, until
from tests.system import DEPLOY
from tests.system.clusters import certify

AC1 = "acbridge/hilltop/ac1"
UPLINK = "acbridge/hilltop/bridge/uplink"


def shipped(name, without):
    return re.sub(rf"(?m)^({without}) .*", "", (DEPLOY / "fleet" / name).read_text())


@pytest.fixture
async def fleet(tmp_path):
    port, passwords = free_port(), tmp_path / "passwords"
    passwords.write_text("hilltop:change-me\nvalley:change-me\noperator:change-me\nviewer:change-me\n")
    subprocess.run(["mosquitto_passwd", "-U", passwords], check=True)
    secure_port = free_port()
    certify(tmp_path)
    centre = shipped("centre.conf", "persistence").replace("8883", f"{secure_port} {LOOPBACK}")
    centre = centre.replace("/etc/mosquitto/certs/centre", f"{tmp_path}/node")
    centre = centre.replace("/etc/mosquitto/passwords", str(passwords)).replace(
        "/etc/mosquitto", f"{DEPLOY}/fleet"
    )
    async with contextlib.AsyncExitStack() as stack:
        enter = stack.enter_async_context
        await enter(local_broker(tmp_path, port, centre))
        link = await enter(Gate(secure_port))  # the bridge has TLS; the tests' own clients have not
        bridge = (DEPLOY / "fleet/site.conf").read_text().replace("#topic", "topic")
        bridge = bridge.replace("centre.example.com:8883", f"{LOOPBACK}:{link.port}")
        bridge = bridge.replace("/etc/ssl/certs/ca-certificates.crt", f"{tmp_path}/ca.pem")
        settings = f"allow_anonymous true\npersistence_location {tmp_path}/\n{bridge}"
        site = await enter(Site(tmp_path, "tower2021", "tower2021", name="hilltop", broker_settings=settings))
        operator = await enter(Watcher(port, username="operator", password="change-me"))
        await site.start()
        await until(lambda: operator.latest.get(f"{AC1}/availability") == "online")
        yield site, link, operator


async def outage(link, operator, meanwhile):
    link.set("cut")
    await until(lambda: operator.latest[UPLINK] == "0")
    await meanwhile()
    link.set("open")
    await until(lambda: operator.latest[UPLINK] == "1", 60)


async def test_events_outlast_an_outage_and_commands_do_not(fleet):
    site, link, operator = fleet

    async def change(state, temperature):
        site.sims[0].set("alarm", "smoke", state)
        site.sims[0].set("analog", "return_temperature", temperature)
        await polled(site, 3)

    async def meanwhile():
        await operator.publish(f"{AC1}/set/power", "off")
        await change("ok", 30)
        await site.broker.stop()
        await site.broker.start()
        await change("fault", 31)
        await site.until(lambda: site.get("ac1/analog")["return_temperature"] == 31)

    link.set("hole")  # both brokers still believe in the link
    await change("fault", 29)
    await outage(link, operator, meanwhile)
    events = {}
    await until(
        lambda: events.update((e["seq"], e["state"]) for e in operator.on(f"{AC1}/event")) or 3 in events
    )
    assert list(events.items()) == [(1, "fault"), (2, "ok"), (3, "fault")]
    await until(lambda: operator.latest[f"{AC1}/analog"]["return_temperature"] == 31)
    assert {document["return_temperature"] for document in operator.on(f"{AC1}/analog")} == {27, 31}
    await asyncio.sleep(0.5)
    await operator.publish(f"{AC1}/set/setpoint", "24")
    assert (await until(lambda: operator.on(f"{AC1}/result")))[0]["status"] == "confirmed"
    assert site.writes == [b"~20016049A006860018FC5C\r"]


async def test_the_bridge_refuses_a_centre_with_a_strangers_certificate(fleet, tmp_path):
    site, _, operator = fleet
    await site.broker.stop()
    await until(lambda: operator.latest[UPLINK] == "0")
    trustme.CA().cert_pem.write_to_path(tmp_path / "ca.pem")
    await site.broker.start()
    await until(lambda: "certificate verify failed" in (tmp_path / f"broker-{site.port}.log").read_text())
    assert operator.latest[UPLINK] == "0"


async def test_a_command_retained_at_the_centre_never_runs(fleet):
    site, link, operator = fleet
    await operator.publish(f"{AC1}/set/power", "off", retain=True)
    await until(lambda: operator.on(f"{AC1}/result"))
    await outage(link, operator, lambda: asyncio.sleep(0))
    await until(lambda: len(operator.on(f"{AC1}/result")) > 1)
    assert {result["error"]["code"] for result in operator.on(f"{AC1}/result")} == {"retained"}
    assert site.writes == []


async def test_a_site_is_kept_to_its_own_topics(fleet):
    site, _, operator = fleet
    async with Watcher(operator.port, username="valley", password="change-me") as valley:
        await valley.publish(f"{AC1}/set/power", "off")
        await valley.publish(f"{AC1}/alarm", "forged")
        await valley.publish("acbridge/valley/bridge/status", "online")
        await operator.publish(f"{AC1}/set/setpoint", "24")
        await until(lambda: operator.on(f"{AC1}/result"))
        assert valley.messages == [("acbridge/valley/bridge/status", "online")]
    assert site.writes == [b"~20016049A006860018FC5C\r"]
    assert "forged" not in operator.on(f"{AC1}/alarm")


async def retained(port):
    """What a newcomer is given: all that comes before a message that it sends itself."""
    async with Watcher(port, username="operator", password="change-me") as newcomer:
        await newcomer.publish("acbridge/nowhere/ac1/get", "")
        await until(lambda: newcomer.on("acbridge/nowhere/ac1/get"))
        return newcomer.latest


@pytest.mark.parametrize("user", ["viewer", "operator"])
async def test_a_user_that_is_no_site_cannot_pose_as_one(fleet, user):
    _, _, operator = fleet
    topics = f"acbridge/{user}/ac1/event", f"homeassistant/device/{user}/ac1/config", f"{AC1}/event"
    async with Watcher(operator.port, username=user, password="change-me") as client:
        for topic in topics:
            await client.publish(topic, "forged", retain=True)
        await until(lambda: client.latest.get(f"{AC1}/availability") == "online")
    # The operator may not read under its own name, so the viewer looks too.
    async with Watcher(operator.port, username="viewer", password="change-me") as viewer:
        await operator.publish(f"{AC1}/get", "")
        await until(lambda: viewer.on(f"{AC1}/get"))
        assert "forged" not in [*viewer.latest.values(), *(await retained(operator.port)).values()]


@pytest.mark.parametrize("link_is", ["up", "down", "silent", "down over a restart"])
async def test_a_unit_that_leaves_the_site_leaves_the_centre(fleet, link_is):
    site, link, operator = fleet
    availability = "acbridge/hilltop/ac2/availability"
    discovery = "homeassistant/device/hilltop/acbridge_hilltop_ac2/config"
    await until(lambda: operator.latest.get(availability) == "online" and operator.latest.get(discovery))

    async def leave():
        site.units.pop()
        await site.reload()
        await site.until(lambda: site.get("ac2/availability") == "")

    async def leave_and_restart():
        await leave()
        await site.daemon.stop()
        await site.start()

    if link_is == "up":
        await leave()
    elif link_is == "silent":
        link.set("hole")
        await leave()
        await outage(link, operator, lambda: asyncio.sleep(0))
    else:
        await outage(link, operator, leave if link_is == "down" else leave_and_restart)
    await until(lambda: operator.latest[availability] == operator.latest[discovery] == "")
    await until(lambda: not any(text for topic, text in operator.latest.items() if "ac2" in topic))
    assert [topic for topic in await retained(operator.port) if "ac2" in topic] == []
    await until(lambda: operator.latest[f"{AC1}/availability"] == "online")


async def test_a_question_for_the_history_crosses_and_so_does_its_answer(fleet):
    site, _, operator = fleet
    await operator.publish(f"{AC1}/get", {"history": {}, "id": "q"})
    await site.until(lambda: site.all("ac1/get"))
    await site.send("ac1/history", {"id": "another", "more": False})
    await until(lambda: {"id": "another", "more": False} in operator.on(f"{AC1}/history"))


@pytest.mark.parametrize("file", ["fleet/centre.conf", "fleet/site.conf", "compose/mosquitto/mosquitto.conf"])
async def test_an_acknowledged_event_outlasts_a_power_cut_after_the_stated_minute(tmp_path, file):
    lines = re.findall(r"(?m)^(?:persistence|autosave_\w+|max_queued_\w+) .*", (DEPLOY / file).read_text())
    settings = "\n".join(["allow_anonymous true", f"persistence_location {tmp_path}/", *lines, ""])
    settings = settings.replace("autosave_interval 60\n", "autosave_interval 1\n")
    port, saved = free_port(), tmp_path / "mosquitto.db"
    session = {"identifier": "consumer", "clean_session": False}
    async with local_broker(tmp_path, port, settings) as broker:
        async with Watcher(port, **session):
            pass
        async with Watcher(port) as site:
            await site.publish(f"{AC1}/event", "smoke")
        await until(lambda: saved.exists() and b"smoke" in saved.read_bytes())
        broker.kill()
    async with local_broker(tmp_path, port, settings), Watcher(port, **session) as consumer:
        assert await until(lambda: consumer.on(f"{AC1}/event")) == ["smoke"]
