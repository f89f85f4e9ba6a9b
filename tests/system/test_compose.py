"""The compose file as Docker Compose reads it. No container is run."""

import json
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.site import acbridge
from tests.system import DEPLOY, TOOLS

COMPOSE = shutil.which("docker-compose", path=TOOLS / "docker-compose/bin")
pytestmark = pytest.mark.skipif(not COMPOSE, reason="prepare needs micromamba to install docker-compose")


def config(tmp_path, environment):
    (tmp_path / "env").write_text(environment)
    command = COMPOSE, "--env-file", tmp_path / "env", "config", "--format", "json"
    return subprocess.run(command, cwd=DEPLOY / "compose", env={}, capture_output=True, text=True)


def test_a_missing_password_is_named(tmp_path):
    done = config(tmp_path, "ACBRIDGE_PASSWORD=a\nOPERATOR_PASSWORD=o\n")
    assert done.returncode != 0
    assert "VIEWER_PASSWORD is missing a value: set it in .env" in done.stderr


@pytest.mark.parametrize(("line", "address"), [("", "127.0.0.1"), ("LISTEN=0.0.0.0", "0.0.0.0")])
async def test_it_gives_what_the_manual_says(tmp_path, monkeypatch, line, address):
    done = config(tmp_path, f"ACBRIDGE_PASSWORD=a\nOPERATOR_PASSWORD=o\nVIEWER_PASSWORD=v\n{line}")
    assert (done.returncode, done.stderr) == (0, "")
    services = json.loads(done.stdout)["services"]
    daemon, broker = services["acbridge"], services["mosquitto"]
    assert [(port["host_ip"], port["published"]) for port in broker["ports"]] == [(address, "1883")]
    assert daemon["environment"]["MQTT_PASSWORD"] == broker["environment"]["ACBRIDGE_PASSWORD"] == "a"
    assert Path(daemon["build"]["context"], "Dockerfile").exists()
    mounts = {volume["target"]: volume["source"] for volume in daemon["volumes"] + broker["volumes"]}
    assert (mounts["/var/lib/acbridge"], mounts["/mosquitto/data"]) == ("state", "broker")
    assert Path(mounts["/mosquitto/config"], "start").exists()
    monkeypatch.setenv("MQTT_PASSWORD", "a")
    status, _, errors = await acbridge("check", "-c", Path(mounts["/etc/acbridge"], "site.yaml"))
    assert status == 0, errors
