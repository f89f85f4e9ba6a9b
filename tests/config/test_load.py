import json
from pathlib import Path

import pytest

from acbridge.config.load import load
from tests.config.conftest import SMALLEST


def test_the_defaults(loaded, tmp_path):
    poll = {"alarm": 2, "switch": 2, "analog": 10, "settings": 300, "setpoint": 30}
    unit = {
        "id": "ac1",
        "name": "一号机",
        "address": 10,
        "dialect": "tower2021",
        "version": None,
        "line": None,
    }
    unit |= {"scale": None, "confirm_within": 10, "phone": None, "interface_id": None}
    unit |= {"password": None, "access": "control", "limits": {}, "sync_clock": False, "poll": poll}
    bus = {
        "id": "rs485",
        "port": "/dev/ttyUSB0",
        "hello": None,
        "allow": [],
        "baudrate": 9600,
        "timeout": 0.5,
        "gap": None,
        "rs485": False,
        "rtscts": False,
        "modem": None,
    }
    bus |= {"framing": "ydt1363", "listen_only": False, "broadcast": False, "units": [unit]}
    effective = loaded(SMALLEST).effective()
    top = {"site": "hilltop", "state_dir": str(tmp_path / "state"), "timezone": None, "profiles_dir": None}
    top |= {"log": {"level": "info", "format": "auto"}, "poll": poll, "buses": [bus]}
    # test_mqtt.py and test_web.py have the other sections.
    assert {key: effective[key] for key in top} == top


def test_the_effective_configuration_is_itself_a_file(loaded):
    effective = loaded(
        SMALLEST.replace("name:", "version: 5.11, limits: {setpoint: [20, 30]}, name:")
    ).effective()
    assert effective["buses"][0]["units"][0]["version"] == "5.11"
    assert loaded(json.dumps(effective)).effective() == effective


def test_the_example_is_valid():
    assert load(Path(__file__).parents[2] / "config" / "site.yaml").config.site == "hilltop"


@pytest.mark.parametrize(
    "variant",
    [
        *(SMALLEST.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "gbk")),
        SMALLEST.replace("\n", "\r\n"),
        "# 站点\n---\n" + SMALLEST,
        SMALLEST.replace("tower2021", "Tower2021").replace("name:", "access: CONTROL, name:"),
        *(SMALLEST.replace("10", ten) for ten in ("010", "0x0A", "0AH", '"10"', "１０")),
        SMALLEST.replace("site: ", "site:\t"),
        SMALLEST + "log:\npoll:\n",
        SMALLEST.replace("{id: ac1,", "{<<: &common {address: 3}, id: ac1,"),
    ],
)
def test_the_same_result_however_it_was_typed(loaded, variant):
    assert loaded(variant).effective() == loaded(SMALLEST).effective()


def test_text_stays_text(loaded):
    text = (
        SMALLEST.replace("hilltop", "0731")
        .replace("ac1", "no")
        .replace("mqtt:\n", "mqtt:\n  username: on\n  password: 0012\n")
    )
    site = loaded(text)
    assert (site.config.site, site.buses[0].units[0].id, site.config.mqtt.username, site.password) == (
        "0731",
        "no",
        "on",
        "0012",
    )


def test_environment_files_and_overrides(loaded, tmp_path, monkeypatch):
    monkeypatch.setenv("USER_NAME", "a: b")
    (tmp_path / "secret").write_text("hunter2\r\n")
    text = SMALLEST.replace(
        "mqtt:\n",
        "poll: {alarm: 1}\nstate_dir: var\nmqtt:\n  username: ${USER_NAME}\n  password_file: secret\n",
    )
    site = loaded(text.replace("name: 一号机", "poll: {analog: 0}"))
    assert (site.config.mqtt.username, site.password, site.state_dir) == ("a: b", "hunter2", tmp_path / "var")
    assert site.buses[0].units[0].poll == {
        "alarm": 1,
        "switch": 2,
        "analog": 0,
        "settings": 300,
        "setpoint": 30,
    }


def test_every_error_at_once(problems):
    text = """\
site: hill top
site: again
mqtt: {url: "${NO_SUCH_BROKER}", refesh: 5}
buses:
  - id: a
    port: /dev/ttyUSB0
    units:
      - {id: ac1, address: 1, dialect: emersn}
      - {id: ac1, address: 255, dialect: emerson, line: 0, limits: {setpoint: [4, 30]}}
      - {id: bus, address: 1, dialect: ver03, sync_clock: true}
  - {id: b, port: /dev/../dev/ttyUSB0, units: [{id: x, dialect: v30}]}
"""
    assert problems(text).splitlines() == [
        "1: site: 'hill top' is not an id; use up to 64 letters, digits, _ and -",
        "2: site: duplicate key, first on line 1; keep one",
        "3: mqtt.url: the environment variable NO_SUCH_BROKER is not set; set it, or write the value here",
        "3: mqtt.refesh: unknown key; did you mean refresh?",
        "5: buses[0].baudrate: the dialects' defaults differ (emerson 19200, ver03 9600); set baudrate",
        "8: buses[0].units[0].dialect: 'emersn' is not a dialect; did you mean emerson?",
        "9: buses[0].units[1].address: must be at most 254",
        "9: buses[0].units[1].id: another unit has this id; rename one",
        "9: buses[0].units[1].line: only a Daikin interface has a line; remove it",
        "9: buses[0].units[1].limits.setpoint: limits can only narrow the range; stay within [5, 45]",
        "10: buses[0].units[2].id: 'bus' is reserved (bridge, bus, and the ending -sub<n>); "
        "choose another id",
        "10: buses[0].units[2].address: another unit on this bus has this address; each needs its own",
        "10: buses[0].units[2].sync_clock: this unit has no clock to set; remove sync_clock",
        "11: buses[1].units[0].address: this key is required; add it",
        "11: buses[1].port: another bus uses this port; put all its units under one bus",
    ]


def test_a_misspelt_required_key_is_one_mistake(problems):
    assert problems(SMALLEST.replace("address", "adress")).splitlines() == [
        "8: buses[0].units[0].adress: unknown key; did you mean address?"
    ]


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("  url", "\turl", "3: a tab indents this line"),
        ("port: ", "port：", "6: a full-width colon"),
        ("port: ", "port:\u00a0", "6: a no-break or full-width space follows the colon"),
        ("address: ", "address：", "8: a full-width colon"),
        ("site: ", "timezone: Asia/Shangai\nsite: ", "did you mean Asia/Shanghai?"),
        ("/dev/ttyUSB0", "tcp://host", "6: buses[0].port: a port is a device"),
        ("mqtt://", "http://", "3: mqtt.url: write it like"),
        ("url: ", "tls: {ca_file: site.yaml}\n  url: ", "use mqtts://"),
        ("    units:", "    framing: daikin\n    units:", "framing: daikin cannot carry tower2021"),
        (SMALLEST, "", "site: this key is required"),
        (SMALLEST, "- a", "expected keys and values"),
        (SMALLEST, "a: " + "[" * 500_000, "nested deeper than the limit"),
        (SMALLEST, "#" * 2**20 + "\n", "over the limit of 1 MiB"),
        (
            SMALLEST,
            "a0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n},' * 9}]\n" for n in range(12)),
            "aliases expanded",
        ),
        (SMALLEST, "a: &a [*a]", "no anchor"),
    ],
    ids=lambda value: value[:20],
)
def test_a_mistake_is_named(problems, old, new, expected):
    assert expected in problems(SMALLEST.replace(old, new))


@pytest.mark.parametrize(
    "mqtt",
    [
        "{password: hunter2}",
        "{username: u, password:hunter2}",
        "{username: u, password: a,hunter2}",
        "{username: u, password: [hunter2]}",
        '{username: u, password: "hunter2}',
        "{username: u, pasword: hunter2}",
        "{url: 'htp://u:hunter2@host'}",
        "password=hunter2",
    ],
)
def test_no_message_shows_a_password(problems, mqtt):
    assert "hunter2" not in problems(SMALLEST.replace("\n  url: mqtt://localhost", f" {mqtt}"))


def test_check_masks_secrets(cli, tmp_path):
    text = SMALLEST.replace("mqtt://", "mqtt://u:hunter2@").replace("tower2021", "daikin, password: 7654321")
    (tmp_path / "site.yaml").write_text(text)
    status, out, _ = cli("check", "-c", tmp_path / "site.yaml", "--json")
    assert (status, json.loads(out)["mqtt"]["url"]) == (0, "mqtt://u:********@localhost")
    assert "7654321" not in out
