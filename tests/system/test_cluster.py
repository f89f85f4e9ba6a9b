"""The shipped NATS files, as three nodes with TLS."""

import asyncio
import itertools
import subprocess
import sys

import aiomqtt
import pytest

from acbridge.simulator.broker import LOOPBACK
from tests.site import until
from tests.system import DEPLOY
from tests.system.clusters import NATS, Nats, listening, obeys

AC1 = "acbridge/hilltop/ac1"
DEVICE = "homeassistant/device/hilltop/acbridge_hilltop_ac1/config"


@pytest.fixture
async def fleet(tmp_path):
    """Subscribe before starting the site: NATS can lose what is published while it makes a subscription."""
    async with Nats(tmp_path, ["hilltop", "valley"]) as cluster:
        site = cluster.site("hilltop", "tower2021")
        async with site.serial:
            yield cluster, site
            await site.daemon.stop()
        assert "Traceback" not in site.log


async def start(site):
    await site.daemon.start()
    await site.until(lambda: "connected to" in site.log, 60)
    await site.online()


async def test_the_node_in_use_is_killed(fleet):
    cluster, site = fleet
    async with cluster.watcher(0) as site.watcher:
        await start(site)
    victim = cluster.node_of(site)
    other = (victim + 1) % 3
    async with cluster.watcher(victim, identifier="consumer", clean_session=False) as consumer:
        site.watcher = consumer
        await obeys(site, consumer, 22)
        raised = []

        async def raise_alarms():
            for state in itertools.cycle(["fault", "ok"]):
                site.sims[0].set("alarm", "smoke", state)
                raised.append(state)
                await site.until(lambda: site.log.count("alarm changed") == len(raised))

        raising = asyncio.create_task(raise_alarms())
        await site.until(lambda: len(site.events()) > 2)
        consumer.port = cluster.ports[other]
        await cluster.kill(victim)
        await obeys(site, consumer, 23)
        raising.cancel()
        assert cluster.node_of(site) != victim
        await site.until(lambda: len(site.events()) == len(raised), 120)
        assert [event["state"] for event in sorted(site.events(), key=lambda event: event["seq"])] == raised

    await cluster.restore(victim)
    async with cluster.watcher(victim, "acbridge/hilltop/#") as site.watcher:
        await site.until(lambda: site.get("ac1/settings", {}).get("setpoint") == 23, 90)
        await site.online()
        site.daemon.it.kill()
        await site.until(lambda: site.get("bridge/status") == "offline", 60)


async def test_each_user_is_kept_to_its_own_topics(fleet):
    cluster, site = fleet
    everything = [("acbridge/#", 1), ("homeassistant/#", 1)]
    others = [(topic, qos) for topic in ("#", "acbridge/#", f"{AC1}/#", DEVICE) for qos in (0, 1)]
    async with (
        cluster.watcher(0, everything) as operator,
        cluster.watcher(1, [*others, ("acbridge/valley/#", 1)], "valley") as valley,
        cluster.watcher(2, user="viewer") as viewer,
    ):
        site.watcher = viewer
        await start(site)
        await until(lambda: DEVICE in operator.latest)
        forgeries = f"{AC1}/alarm", DEVICE, "discovery/hilltop/device/acbridge_hilltop_ac1/config"
        for client, topic in itertools.product((valley, viewer, operator), forgeries):
            await client.publish(topic, "forged", retain=True)
        await viewer.publish("acbridge/viewer/ac1/event", "forged")
        for client in valley, viewer:
            await client.publish(f"{AC1}/set/power", "off")
        await valley.publish("acbridge/valley/bridge/status", "online")
        await obeys(site, operator, 24)
        await until(lambda: valley.messages)
        assert set(valley.messages) == {("acbridge/valley/bridge/status", "online")}
        assert site.writes == [b"~20016049A006860018FC5C\r"]
        async with cluster.watcher(2, everything) as newcomer:
            await until(lambda: {DEVICE, f"{AC1}/alarm"} <= newcomer.latest.keys())
            assert "forged" not in [payload for _, payload in operator.messages + newcomer.messages]
    assert "refuse" not in site.log

    for login in {"password": "wrong"}, {"username": None, "password": None}:
        with pytest.raises(aiomqtt.MqttError, match="Not authorized"):
            async with aiomqtt.Client(LOOPBACK, cluster.ports[0], **cluster.login("valley", **login)):
                pass
    assert {address for node in cluster.nodes for address, _ in listening(node.it.pid)} == {LOOPBACK}


@pytest.mark.parametrize("passwords", ["", "a.b:x", "*:x", "a:", "a:x\na:y"])
def test_users_that_would_have_wrong_rights_are_refused(passwords):
    script = DEPLOY / "fleet/nats/users"
    run = subprocess.run([sys.executable, script], input=passwords, text=True, capture_output=True)
    assert (run.returncode, run.stdout, run.stderr.count("\n")) == (1, "", 1)


async def test_a_node_does_not_start_with_the_empty_file_that_a_refusal_leaves(tmp_path):
    await Nats(tmp_path).prepare()
    check = [NATS, "-t", "-c", tmp_path / "node0.conf"]
    assert subprocess.run(check, capture_output=True).returncode == 0
    (tmp_path / "users.conf").write_text("")
    run = subprocess.run(check, capture_output=True, text=True)
    assert (run.returncode, "FLEET_USERS" in run.stderr) == (1, True)
