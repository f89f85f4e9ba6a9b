"""The command line, the configuration and the users' profiles of 0.1.0."""

import json
import re
import shutil

import pytest
import trustme

import acbridge
from acbridge.cli import main
from tests.released.record import HERE, RECORD, assert_kept, lost


@pytest.mark.parametrize(
    "present", [{}, {"a": ["x"], "b": 1}, {"a": ["x", "y"], "b": True}, {"a": None, "b": 1}]
)
def test_a_loss_fails_and_an_addition_does_not(present):
    released = {"a": ["x", "y"], "b": 1}
    assert lost(released, present)
    assert not lost(released, {"a": ["z", "y", "x"], "b": 1.0, "c": 2})


def test_entry_point_and_version(cli):
    assert callable(main)
    assert cli("--version")[:2] == (0, f"acbridge {acbridge.__version__}\n")


def test_commands_flags_and_positionals(cli):
    present = {}
    for command in RECORD["cli"]:
        status, out, _ = cli(command, "--help")
        assert status == 0, command
        # An argument's entry is indented by two, and two spaces end its names.
        entries = re.findall(r"^  (\S.*?)(?:  |$)", out.partition("\nexample")[0], re.M)
        names = (re.findall(r"(?:^|, )(--?[\w-]+)", e) if e[0] == "-" else [e] for e in entries)
        present[command] = [name for some in names for name in some]
    assert_kept("cli", present)


def effective(cli, file):
    status, out, err = cli("check", "-c", file, "--json")
    assert status == 0, err
    return json.loads(out.replace(str(file.parent), "<folder>"))


def test_configuration_defaults(cli, tmp_path, monkeypatch):
    file = tmp_path / "site.yaml"
    file.write_text(
        "site: s\nbuses: [{id: b, port: /dev/ttyUSB0, units: [{id: u, address: 1, dialect: v30}]}]"
    )
    assert_kept("defaults", effective(cli, file))
    monkeypatch.delenv("STATE_DIRECTORY")
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path))
    assert effective(cli, file)["state_dir"] == "<folder>/acbridge"


def test_a_file_with_every_key_loads(cli, tmp_path):
    shutil.copytree(HERE / "profiles", tmp_path / "profiles")
    authority = trustme.CA()
    client = authority.issue_cert("client.example")
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    client.cert_chain_pems[0].write_to_path(tmp_path / "cert.pem")
    client.private_key_pem.write_to_path(tmp_path / "key.pem")
    file, text = tmp_path / "site.yaml", (HERE / "every-key.yaml").read_bytes()
    file.write_bytes(text)
    assert_kept("every_key", effective(cli, file))

    (tmp_path / "secret").write_text("example\n")
    file.write_bytes(text.replace(b"password: example", b"password_file: secret"))
    assert effective(cli, file)["mqtt"]["password_file"] == "<folder>/secret"


def test_user_profiles_decode_as_they_did(cli):
    present = {}
    for dialect, replies in RECORD["profiles"].items():
        for request, reply in replies.items():
            options = "--profiles-dir", HERE / "profiles", "--dialect", dialect, "--reply-to", request
            status, out, err = cli("decode", "--json", *options, reply["frame"])
            assert status == 0, err
            present.setdefault(dialect, {})[request] = reply | {"groups": json.loads(out)["groups"]}
    assert_kept("profiles", present)
