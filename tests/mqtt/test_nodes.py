"""`mqtt.url` as a list. Separate brokers stand in for the nodes; tests/system has a real cluster."""

import asyncio
import json
import socket
from collections import Counter

from acbridge.config.mqtt import MqttConfig
from acbridge.mqtt.client import Login
from acbridge.mqtt.connection import Connection
from acbridge.simulator.broker import LOOPBACK, free_port, local_broker
from tests.mqtt.links import PUBLISH, SUBSCRIBE, Meddler, alarm_arrives, needs_mosquitto, retained, site_with
from tests.site import Gate, acbridge, until


def logged(site, event):
    lines = map(json.loads, site.log.splitlines())
    return [int(line["broker"].rpartition(":")[2]) for line in lines if line["event"].startswith(event)]


def test_sites_spread_over_the_nodes():
    config = MqttConfig(url=["mqtt://a", "mqtt://b", "mqtt://c"])
    firsts = Counter(Connection(Login(config, None, f"acbridge-site{n}")).broker.host for n in range(900))
    assert firsts.keys() == {"a", "b", "c"}
    assert min(firsts.values()) > 260


async def test_a_lost_node_is_left_for_the_next(tmp_path):
    async with site_with(tmp_path, "", version="3.1.1") as site, Gate(site.port) as second:
        gates = {gate.port: gate for gate in (site.gate, second)}
        site.mqtt["url"] = [f"mqtt://{LOOPBACK}:{port}" for port in (free_port(), *gates)]
        await site.start()
        (first,) = logged(site, "connected to")
        gates.pop(first).set("cut")
        await alarm_arrives(site)
        assert logged(site, "connected to") == [first, *gates]
        assert "a cluster does this when a node stops" in site.log
        assert (await site.result_of("ac1/set/setpoint", "22"))["status"] == "confirmed"
        gates.popitem()[1].set("cut")
        await site.until(lambda: "while most of its nodes are down; check the port" in site.log)


@needs_mosquitto
async def test_a_node_that_refuses_is_passed_over_and_named_once(tmp_path):
    refusing = free_port()
    async with site_with(tmp_path, "") as site, local_broker(tmp_path, refusing, "allow_anonymous false"):
        site.mqtt["url"] = [f"mqtt://{LOOPBACK}:{port}" for port in (refusing, site.gate.port)]
        await site.start()
        for connections in 2, 3:
            site.gate.set("open")  # which drops the connection
            await site.until(lambda n=connections: len(logged(site, "connected to")) == n)
        assert logged(site, "cannot connect") == [refusing]
        assert "refuses the login" in site.log


@needs_mosquitto
async def test_forget_finds_the_node_that_lives(tmp_path):
    async with site_with(tmp_path, "") as site:
        await site.watcher.publish("acbridge/old/bridge/status", "offline", retain=True)
        site.mqtt["url"] = [
            f"mqtt://{LOOPBACK}:{port}" for port in (*(free_port() for _ in range(9)), site.port)
        ]
        site.save()
        status, out, _ = await acbridge("forget", "-c", site.file, "--site", "old")
        assert (status, out.splitlines()[0]) == (0, "cleared 1 retained topics of old")


async def test_a_frozen_node_is_not_taken_for_a_fault_of_tls(monkeypatch):
    monkeypatch.setattr("acbridge.mqtt.client.TIMEOUT", 0.2)
    with socket.create_server((LOOPBACK, 0)) as frozen:
        config = MqttConfig(url=f"mqtts://{LOOPBACK}:{frozen.getsockname()[1]}")
        connection = Connection(Login(config, None, "c"))
        running = asyncio.create_task(connection.run(lambda client: client.lost()))
        problem = await until(lambda: connection.problem)
        running.cancel()
    assert problem == "check the network, and that the broker is not overloaded"


@needs_mosquitto
async def test_forget_goes_on_at_the_next_node_when_one_is_lost_midway(tmp_path):
    publishes = []

    def hang_up_at_the_second(kind, body, client):
        if kind == PUBLISH:
            publishes.append(body)
            if len(publishes) == 2:
                client.transport.abort()

    async with (
        site_with(tmp_path, "", version="3.1.1") as site,
        Meddler(site.port, hang_up_at_the_second) as one,
        Meddler(site.port, hang_up_at_the_second) as other,
    ):
        await site.watcher.publish("acbridge/old/bridge/status", "offline", retain=True)
        site.mqtt["url"] = [f"mqtt://{LOOPBACK}:{node.port}" for node in (one, other)]
        site.save()
        status, _, err = await acbridge("forget", "-c", site.file, "--site", "old")
        assert (status, err, await retained(site)) == (0, "", {})


@needs_mosquitto
async def test_forget_names_what_went_wrong_at_each_node(tmp_path):
    refusing, dead = free_port(), free_port()
    async with site_with(tmp_path, "") as site, local_broker(tmp_path, refusing, "allow_anonymous false"):
        site.mqtt["url"] = [f"mqtt://{LOOPBACK}:{port}" for port in (refusing, dead)]
        site.save()
        status, _, err = await acbridge("forget", "-c", site.file, "--site", "old")
        assert (status, err.count("\n")) == (1, 2)
        assert f":{refusing}: Not authorized; the broker refuses the login" in err
        assert f":{dead}: [Errno 111]" in err


def refuse_subscriptions(kind, body, client):
    """As NATS does to the login of another site."""
    if kind == SUBSCRIBE:
        client.write(b"\x90\x03" + body[:2] + b"\x80")
    return kind == SUBSCRIBE


async def test_forget_fails_where_it_may_not_read(tmp_path):
    async with (
        site_with(tmp_path, "", version="3.1.1") as site,
        Meddler(site.port, refuse_subscriptions) as node,
    ):
        site.mqtt["url"] = f"mqtt://{LOOPBACK}:{node.port}"
        site.save()
        assert await acbridge("forget", "-c", site.file, "--site", "old") == (
            1,
            "",
            "the broker does not let this user read acbridge/old/#; use the login that old had\n",
        )


async def test_watch_waits_out_a_slow_node(tmp_path):
    async with site_with(tmp_path, "", version="3.1.1") as site, Gate(site.port) as frozen:
        await site.watcher.publish("acbridge/s/bridge/status", "online", retain=True)
        frozen.set("hole")
        site.mqtt["url"] = [f"mqtt://{LOOPBACK}:{frozen.port}"] * 2
        site.save()
        watch = asyncio.create_task(acbridge("watch", "-c", site.file))
        await until(lambda: frozen.links)
        await asyncio.sleep(2.5)
        frozen.set("open")
        status, table, _ = await watch
        assert (status, table.splitlines()[0]) == (0, "acbridge/s  bridge online")


async def test_watch_says_that_it_may_not_read(tmp_path):
    async with (
        site_with(tmp_path, "", version="3.1.1") as site,
        Meddler(site.port, refuse_subscriptions) as node,
    ):
        site.mqtt["url"] = f"mqtt://{LOOPBACK}:{node.port}"
        site.save()
        _, table, _ = await acbridge("watch", "-c", site.file)
        assert (
            table.splitlines()[0] == "acbridge/s  bridge unknown; the broker does not let this user read it"
        )
