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
        "deadband": {},
        "metered": False,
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


def with_keys(*lines):
    return SMALLEST.replace("mqtt:\n", "mqtt:\n" + "".join(f"  {line}\n" for line in lines))


def test_metered_changes_only_the_defaults(loaded):
    mqtt = loaded(with_keys("metered: yes")).effective()["mqtt"]
    assert (mqtt["keepalive"], mqtt["refresh"], mqtt["deadband"]["temperature"]) == (240, 3600, 2.5)
    own = "metered: yes", "keepalive: 30", "refresh:", "deadband: {temperature: 0, return_humidity: 2}"
    mqtt = loaded(with_keys(*own)).effective()["mqtt"]
    assert (mqtt["keepalive"], mqtt["refresh"]) == (30, 3600)
    assert [mqtt["deadband"][name] for name in ("temperature", "return_humidity", "voltage")] == [0, 2, 10]


@pytest.mark.parametrize("metered", ["true", "false"])
@pytest.mark.parametrize(
    ("deadband", "message"),
    [
        (
            "{temprature: 1}",
            "mqtt.deadband.temprature: no point or kind has this name; did you mean temperature",
        ),
        ("{setpoint: 1}", "mqtt.deadband.setpoint: only an analog reading"),
        ("{smoke: 1}", "mqtt.deadband.smoke: only an analog reading"),
        ("{temperature: -1}", "mqtt.deadband.temperature: must be at least 0"),
        ("{temperature: warm}", "mqtt.deadband.temperature: 'warm' is not a number"),
        ("0.5", "mqtt.deadband: expected keys and values"),
    ],
)
def test_a_wrong_deadband(loaded, metered, deadband, message):
    with pytest.raises(FileError, match=message):
        loaded(with_keys(f"metered: {metered}", f"deadband: {deadband}"))


def test_a_list_of_nodes(loaded):
    site = loaded(with_url(["mqtt://ops:secret@a", "wss://ops:secret@b"]))
    assert site.effective()["mqtt"]["url"] == ["mqtt://ops:********@a", "wss://ops:********@b"]
    assert (list(map(str, site.config.mqtt.nodes)), site.password) == (
        ["mqtt://a:1883", "wss://b:443"],
        "secret",
    )


@pytest.mark.parametrize(
    ("urls", "message"),
    [
        ([], "a list of 1 to 64"),
        (["mqtt://a"] * 65, "a list of 1 to 64"),
        ({"a": "b"}, "write one url"),
        (["mqtt://a", "b:1883"], "entry 2: write it like"),
        ([["mqtt://a"]], "entry 1: write it like"),
        (["mqtt://ops:secret@a", "mqtt://b"], "share one login"),
        ("mqtt://a, mqtt://b", "several nodes as a list"),
        ("mqtt://a:1883,mqtt://b:1883", "several nodes as a list"),
        (["mqtt://a mqtt://b"], "entry 1: write several nodes as a list"),
    ],
)
def test_a_wrong_list_of_nodes(loaded, urls, message):
    with pytest.raises(FileError, match=f"mqtt.url: .*{message}"):
        loaded(with_url(urls))


def test_one_node_without_tls_is_a_warning(loaded):
    (warning,) = loaded(with_url(["mqtts://ops:secret@a", "mqtt://ops:secret@b"])).warnings
    assert str(warning).endswith(
        "mqtt://b:1883 has no TLS, unlike other nodes; the login goes there in clear"
    )
    assert not loaded(with_url(["mqtts://a", "wss://b"])).warnings
