"""Follows docs/add-a-dialect.md, from a unit that fits nothing to a thermostat."""

import contextlib
import json
import re
import subprocess
from pathlib import Path

from acbridge.dialects.catalog import Catalog
from acbridge.simulator.interface import new_unit
from tests.commissioning import test_captures
from tests.site import ACBRIDGE, Site, until

ROOT = Path(__file__).parents[2]
WALK = (ROOT / "docs" / "add-a-dialect.md").read_text("utf-8").partition("## A unit that is close")[0]
BLOCKS = re.findall(r"```(\w+)\n(.*?)```", WALK, re.DOTALL)
# The simulated room cools, and its compressor stops and starts.
CHANGING = re.compile(r"  (~22016000[F6]|1=01|return_temperature  |    - word_1)")


def settled(text):
    lines = (line.rstrip() for line in text.splitlines())
    return [re.sub("[0-9A-F]+", "#", line) if CHANGING.match(line) else line for line in lines]


def test_each_command_prints_what_the_page_shows(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "config").symlink_to(ROOT / "config")
    with contextlib.ExitStack() as stack:

        def output_of(program, *arguments, lines):
            if program == "cat":
                return Path(*arguments).read_text("utf-8")
            if arguments[-1] != "&":
                status, out, err = cli(*arguments)
                assert status == 0, err
                return out + err
            pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
            process = stack.enter_context(subprocess.Popen([ACBRIDGE, *arguments[:-1]], text=True, **pipes))
            stack.callback(process.terminate)
            return "".join(process.stdout.readline() for _ in range(lines))

        for kind, block in BLOCKS:
            if kind == "yaml":
                Path("profiles/mine.yaml").write_text(block)
            elif kind == "json":
                Path("profiles/expected.json").write_text(block)
            for step in block.replace("/tmp/", f"{tmp_path}/").split("$ ")[1:]:
                command, _, shown = step.partition("\n")
                printed = settled(output_of(*command.split(), lines=shown.count("\n")))
                assert [line for line in settled(shown) if line not in (*printed, "...")] == [], printed
    capture = (tmp_path / "unit1.txt").rename(tmp_path / "profiles" / "unit1.txt")
    test_captures.test_it_decodes_to_its_expected_values(cli, capture)


async def test_the_finished_profile_is_a_thermostat(tmp_path):
    (tmp_path / "profiles").mkdir()
    (tmp_path / "profiles" / "mine.yaml").write_text(dict(BLOCKS)["yaml"])
    async with Site(tmp_path, "v30", name="site") as site:
        site.wire.units[:] = [new_unit(Catalog(ROOT / "config" / "stranger"), "stranger", 1, room=False)]
        site.units[0]["dialect"], site.config["profiles_dir"] = "mine", "profiles"
        await site.daemon.start()
        await until(lambda: "climate.site_ac1" in json.dumps(site.watcher.messages, default=str))
