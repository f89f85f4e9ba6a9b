"""The manual's commands do what it says. See desk.py for how a page is followed."""

import argparse
import importlib
import re
import shlex

import pytest

from tests.manual.desk import RUNNABLE, Desk, as_run
from tests.manual.output import matches
from tests.manual.pages import ENGLISH, ROOT, Page

# These need root, a network or minutes. tests/system tries the installer, the bundle, compose and NATS.
NOT_RUN = {
    ".",
    "cd",
    "cp",
    "docker",
    "for",
    "make",
    "mkdir",
    "nano",
    "pip",
    "python",
    "python3",
    "sudo",
    "tar",
}
NOT_RUN |= {"deploy/fleet/nats/users", "nats-server"}
# A page that shows the room's temperature inside frames.
ROOMS = {"docs/add-a-dialect.md": 26.7}


def programs(name):
    return {as_run(command).words[0] for command in Page(name).commands}


@pytest.mark.parametrize("name", [name for name in ENGLISH if programs(name) & set(RUNNABLE) - {"cat"}])
def test_a_page_prints_what_it_shows(name, tmp_path, monkeypatch):
    with Desk(tmp_path, monkeypatch, ROOMS.get(name)) as desk:
        for block in Page(name).blocks:
            desk.follow(block)


@pytest.mark.parametrize("name", ENGLISH)
def test_no_command_escapes(name):
    assert programs(name) <= {*RUNNABLE, *NOT_RUN}
    prompts = [block for block in Page(name).blocks if re.search(r"^(\$|acbridge) ", block.text, re.M)]
    assert {block.language for block in prompts} <= {"console", "sh"}


def parser_of(command):
    parser = argparse.ArgumentParser(f"acbridge {command}", allow_abbrev=False)
    importlib.import_module(f"acbridge.cli.{command}").add_arguments(parser)
    return parser


@pytest.mark.parametrize("name", ENGLISH)
def test_what_cannot_run_here_names_what_exists(name):
    for command in Page(name).commands:
        call = re.match(r"(?:sudo )?(?:\w+=\S+ )?acbridge (\w+)([^>&|]*)", command.text)
        if call:
            parser_of(call[1]).parse_intermixed_args(shlex.split(call[2], comments=True))
        elif target := re.match(r"make ([\w-]+)", command.text):
            assert f"\n{target[1]}:" in (ROOT / "Makefile").read_text()
        elif module := re.match(r"python -m ([\w.]+)", command.text):
            assert importlib.util.find_spec(module[1])
        for path in re.findall(r"\bdeploy/[\w./-]+", command.text):
            assert (ROOT / path).exists()


@pytest.mark.parametrize("name", ENGLISH)
def test_commands_in_the_prose_have_their_options(name):
    for code in Page(name).code:
        if call := re.match(r"acbridge (\w+)(.*)", code):
            known = re.findall(r"--[\w-]+", parser_of(call[1]).format_help())
            assert set(re.findall(r"--[\w-]+", call[2])) <= set(known), code


@pytest.mark.parametrize(
    ("shown", "printed", "same"),
    [
        ("a\n...\nd", "a\nb\nc\nd\n", True),
        ("at 2026-03-01T08:00:00.120Z ...", "at 2027-01-02T03:04:05.678Z and on", True),
        ("setpoint 25.0 °C", "setpoint 2.5 °C", False),
        ("ac1 cooling 26.0° 25.0°", "ac1 idle 24.4° 22.0°", False),
        ("a", "a\nb", False),
        ("a ... d", "a b\nc d", False),
        ("b\n...\na", "a\nb", False),
    ],
)
def test_the_comparison_forgives_only_what_varies(shown, printed, same):
    assert matches(shown, printed) is same
