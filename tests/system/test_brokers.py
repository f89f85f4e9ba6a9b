"""Logins, TLS, transports and protocol versions, against Mosquitto."""

import asyncio
import contextlib
import shutil
import subprocess

import pytest
import trustme

from acbridge.config.mqtt import TlsConfig, tls_context, to_broker
from acbridge.simulator.broker import LOOPBACK, child, free_port, mosquitto
from tests.site import Gate, Site, Watcher, acbridge, until
from tests.system import DEPLOY, TOOLS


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


@pytest.mark.parametrize("python", ["3.11", "3.13"])
async def test_a_ca_made_as_mosquittos_manual_shows(tmp_path, python):
    """It has no key usage. The daemon's own Python has the packages; the other one only shakes hands."""
    site = tls_site(tmp_path)
    (tmp_path / "names").write_text(f"subjectAltName=IP:{LOOPBACK}")
    new_key = "-newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes"
    commands = [f"req -new -x509 -days 2 -extensions v3_ca {new_key} -keyout ca.key -out ca.pem -subj /CN=ca"]
    for name in "broker", "client":
        commands += [
            f"req -new {new_key} -keyout {name}.key -out csr -subj /CN={name}",
            f"x509 -req -in csr -CA ca.pem -CAkey ca.key -CAcreateserial -extfile names -out {name}.pem",
        ]
    for command in commands:
        subprocess.run(["openssl", *command.split()], cwd=tmp_path, check=True, capture_output=True)
    async with site:
        await site.start()
        flags = int(tls_context(TlsConfig()).verify_flags)
        port = to_broker(site.mqtt["url"]).port

        def shakes_hands(setting):
            code = (
                f"import socket, ssl; c = ssl.create_default_context(cafile='ca.pem'); {setting}; "
                f"c.load_cert_chain('client.pem', 'client.key'); address = '{LOOPBACK}', {port}; "
                "c.wrap_socket(socket.create_connection(address), server_hostname=address[0])"
            )
            run = subprocess.run([TOOLS / f"python{python}", "-c", code], cwd=tmp_path, capture_output=True)
            return run.returncode == 0

        assert (shakes_hands("pass"), shakes_hands(f"c.verify_flags = {flags}")) == (python == "3.11", True)


async def test_a_websockets_query_is_sent_and_never_shown(tmp_path):
    port, requests = free_port(), []
    settings = f"allow_anonymous true\nlistener {port} {LOOPBACK}\nprotocol websockets\nsocket_domain ipv4"

    class Recorder(Gate):
        async def pump(self, reader, writer):
            requests.append(head := await reader.readline())
            writer.write(head)
            await super().pump(reader, writer)

    async with Site(tmp_path, "tower2021", broker_settings=settings) as site, Recorder(port) as gate:
        site.mqtt["url"] = f"ws://{LOOPBACK}:{gate.port}/mqtt?token=hunter2%2B"
        await site.start()
        assert requests[0] == b"GET /mqtt?token=hunter2%2B HTTP/1.1\r\n"
        assert "hunter2" not in site.log + (await acbridge("check", "-c", site.file, "--json"))[1]
