"""Logins, TLS, transports and protocol versions, against Mosquitto."""

import asyncio
import contextlib
import shutil

import pytest
import trustme

from acbridge.simulator.broker import LOOPBACK, child, free_port, mosquitto
from tests.site import Site, Watcher, until
from tests.system import DEPLOY


def tls_site(folder, scheme="mqtts"):
    authority, port = trustme.CA(), free_port()
    authority.cert_pem.write_to_path(folder / "ca.pem")
    trustme.CA().cert_pem.write_to_path(folder / "stranger.pem")
    for name, identity in (("broker", LOOPBACK), ("client", "s.example")):
        issued = authority.issue_cert(identity)
        issued.cert_chain_pems[0].write_to_path(folder / f"{name}.pem")
        issued.private_key_pem.write_to_path(folder / f"{name}.key")
    settings = (
        f"allow_anonymous true\nlistener {port} {LOOPBACK}\ncafile {folder}/ca.pem\n"
        f"certfile {folder}/broker.pem\nkeyfile {folder}/broker.key\n"
    ) + ("protocol websockets\nsocket_domain ipv4" if scheme == "wss" else "require_certificate true")
    site = Site(folder, "tower2021", broker_settings=settings)
    site.mqtt["url"] = f"{scheme}://{LOOPBACK}:{port}"
    site.mqtt["tls"] = {"ca_file": "ca.pem", "cert_file": "client.pem", "key_file": "client.key"}
    return site


@pytest.mark.parametrize("scheme", ["mqtts", "wss"])
async def test_tls_with_a_client_certificate(tmp_path, scheme):
    async with tls_site(tmp_path, scheme) as site:
        await site.start()
        assert (await site.result_of("ac1/set/setpoint", "22"))["status"] == "confirmed"


@pytest.mark.parametrize(
    ("tls", "line"),
    [
        ({"ca_file": "stranger.pem"}, "the broker's certificate is not trusted"),
        ({"cert_file": None, "key_file": None}, "cert"),
    ],
)
async def test_a_certificate_problem_is_named(tmp_path, tls, line):
    async with tls_site(tmp_path) as site:
        site.mqtt["tls"] |= tls
        await site.daemon.start()
        await site.until(lambda: "cannot connect to the broker" in site.log)
        assert line in site.log.rpartition('"hint"')[2]
        assert site.get("bridge/status") is None


async def test_a_command_that_is_published_retained_while_we_listen(tmp_path):
    async with Site(tmp_path, "tower2021") as site:
        await site.start()
        assert (await site.result_of("ac1/set/power", "off", retain=True))["error"]["code"] == "retained"
        assert site.writes == []


@pytest.mark.parametrize("refusal", [b"\x20\x02\x00\x01", b""], ids=["says so", "hangs up"])
async def test_a_broker_that_lacks_mqtt_5(tmp_path, refusal):
    async with Site(tmp_path, "tower2021") as site:

        async def old_broker(reader, writer):
            connect = await reader.read(4096)
            with contextlib.closing(writer):
                if b"MQTT\x05" in connect:
                    writer.write(refusal)
                    return
                far_reader, far_writer = await asyncio.open_connection(LOOPBACK, site.port)
                far_writer.write(connect)
                await asyncio.gather(site.gate.pump(reader, far_writer), site.gate.pump(far_reader, writer))

        with contextlib.closing(await asyncio.start_server(old_broker, LOOPBACK, 0)) as server:
            site.mqtt["url"] = f"mqtt://{LOOPBACK}:{server.sockets[0].getsockname()[1]}"
            await site.start()
            assert (await site.result_of("ac1/set/setpoint", "22"))["status"] == "confirmed"
            assert '"mqtt": "3.1.1"' in site.log
            await site.daemon.stop()


async def test_the_compose_files_broker_lets_only_the_operator_command(tmp_path, monkeypatch):
    port, config = free_port(), shutil.copytree(DEPLOY / "compose/mosquitto", tmp_path / "config")
    (tmp_path / "data").mkdir()
    file = config / "mosquitto.conf"
    file.write_text("user root\n" + file.read_text().replace("listener 1883", f"listener {port} {LOOPBACK}"))
    for user in ("acbridge", "operator", "viewer"):
        monkeypatch.setenv(f"{user.upper()}_PASSWORD", f"{user}-secret")
    monkeypatch.setenv("PATH", mosquitto().rpartition("/")[0], prepend=":")
    async with (
        child("sh", config / "start", log=tmp_path / "compose.log"),
        Watcher(port, username="operator", password="operator-secret") as operator,
        Watcher(port, username="viewer", password="viewer-secret") as viewer,
        Site(tmp_path, "tower2021") as site,
    ):
        site.mqtt |= {"url": f"mqtt://{LOOPBACK}:{port}", "username": "acbridge", "password": "hunter2"}
        await site.daemon.start()
        await site.until(lambda: "the broker refuses the login" in site.log)
        site.mqtt["password"] = "${ACBRIDGE_PASSWORD}"
        await site.reload()
        await until(lambda: viewer.latest.get("acbridge/s/ac1/availability") == "online")
        await viewer.publish("acbridge/s/ac1/set/power", "off")
        await operator.publish("acbridge/s/ac1/alarm", "forged")
        await operator.publish("acbridge/s/ac1/set/setpoint", "24")
        await until(lambda: viewer.on("acbridge/s/ac1/result"))
        assert site.writes == [b"~20016049A006860018FC5C\r"]
        assert "forged" not in viewer.on("acbridge/s/ac1/alarm")
        assert "homeassistant/device/acbridge_s_ac1/config" in operator.latest
        assert not any(text in site.log for text in ("hunter2", "secret", "ACL"))
