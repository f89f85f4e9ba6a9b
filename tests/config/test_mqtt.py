import json

import pytest

from acbridge.config.mqtt import to_broker
from acbridge.files.problems import FileError
from tests.config.conftest import SMALLEST


def test_the_defaults(loaded):
    effective = loaded(SMALLEST).effective()
    assert effective["mqtt"] == {
        "url": "mqtt://localhost",
        "username": None,
        "password": None,
        "password_file": None,
        "version": "auto",
        "tls": {"ca_file": None, "cert_file": None, "key_file": None},
        "client_id": "acbridge-hilltop",
        "base_topic": "acbridge",
        "refresh": 60,
        "command_ttl": 30,
        "keepalive": 30,
    }
    assert effective["home_assistant"] == {"discovery": True, "prefix": "homeassistant", "language": "en"}


def with_url(url):
    return SMALLEST.replace("mqtt://localhost", json.dumps(url))


@pytest.mark.parametrize(
    ("url", "shown"),
    [
        ("mqtt://ops:${SECRET}@host", "mqtt://ops:********@host"),
        ("mqtt://ops:top@secret@host:1883", "mqtt://ops:********@host:1883"),
        ("wss://host:443/mqtt?token=${SECRET}", "wss://host:443/mqtt?********"),
        ("wss://ops:secret@[::1]/mqtt?secret", "wss://ops:********@[::1]/mqtt?********"),
    ],
)
def test_secrets_in_the_url_are_masked(loaded, monkeypatch, url, shown):
    monkeypatch.setenv("SECRET", "secret\n")
    site = loaded(with_url(url))
    assert site.effective()["mqtt"]["url"] == shown
    assert "secret" not in str(to_broker(site.config.mqtt.url))


@pytest.mark.parametrize("password", ["top#secret", "top/secret", "12?secret", "top[secret"])
def test_a_password_that_breaks_the_url_is_named_and_not_shown(loaded, password):
    with pytest.raises(FileError, match=r"mqtt.url: the password") as error:
        loaded(with_url(f"mqtt://ops:{password}@host"))
    assert "secret" not in str(error.value).replace("test_a_password", "")


@pytest.mark.parametrize("keepalive", ["0", "65536", "1.5"])
def test_a_keepalive_that_mqtt_cannot_carry(loaded, keepalive):
    with pytest.raises(FileError, match=r"mqtt.keepalive"):
        loaded(SMALLEST.replace("mqtt:\n", f"mqtt:\n  keepalive: {keepalive}\n"))
