"""A reader who follows one page from top to bottom, in a folder of their own.

- A YAML block is saved under the name that the paragraph before it gives; without `site:`, it is added to
  `site.yaml`. Where the prose says to type something, that goes to the simulator.
- A page that makes no site of its own has the README's, with a simulated Tower unit at /dev/ttyUSB0.
- A `log` block is how the daemon's log goes on.
- The page's paths and ports are swapped for the folder's and free ones on loopback, and back in the output.
"""

import asyncio
import contextlib
import io
import os
import re
import shlex
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest
import yaml

from acbridge.cli import main
from acbridge.simulator.broker import LOOPBACK, free_port, local_broker, mosquitto
from tests.manual.output import matches, on_screen
from tests.manual.pages import ROOT, Command, Page

CLIENTS = ("mosquitto_pub", "mosquitto_sub", "mosquitto_rr")
RUNNABLE = ("acbridge", "cat", "curl", "echo", "stat", *CLIENTS)
_ADAPTER = "/dev/ttyUSB0"
_STAYS = r"acbridge (run|simulate|demo)|mosquitto_sub(?!.* -C )"
# These only look, so they are repeated until the daemon has got that far.
_LOOKS = r"acbridge (watch|history)|mosquitto_sub|stat"
_PATIENCE = 90


def as_run(command):
    """`make demo` only makes the environment that the tests already run in."""
    return Command(re.sub("^make demo", "acbridge demo", command.text), command.shown)


class Terminal:
    """A program that stays running."""

    def __init__(self, words):
        self.screen, far_end = os.openpty()
        os.set_blocking(self.screen, False)
        self.raw = b""
        self.process = subprocess.Popen(
            words, stdin=subprocess.PIPE, stdout=far_end, stderr=far_end, bufsize=0
        )
        os.close(far_end)

    def read(self):
        with contextlib.suppress(OSError):
            while more := os.read(self.screen, 65536):
                self.raw += more
        return on_screen(self.raw.decode(errors="replace"))

    def stop(self):
        self.process.terminate()
        deadline = time.monotonic() + _PATIENCE
        while self.process.poll() is None and time.monotonic() < deadline:
            self.read()  # it cannot end while it waits to write
            time.sleep(0.02)
        self.process.kill()
        self.process.wait()

    def close(self):
        self.stop()
        self.process.stdin.close()
        os.close(self.screen)


class Desk(contextlib.ExitStack):
    def __init__(self, folder, monkeypatch, room=None):
        """`room` is a temperature at which to hold the first simulated unit."""
        super().__init__()
        self.folder, self.broker_port = folder, None
        self.daemon = self.simulator = None
        self.to_type, self.room = [], room
        self.swaps = {_ADAPTER: f"{folder}/adapter", "/tmp/": f"{folder}/"}
        for name in ("config", "tests"):
            (folder / name).symlink_to(ROOT / name)
        (folder / "bin").mkdir()
        for name in CLIENTS:
            if not (shutil.which(name) and mosquitto()):
                stand_in = shlex.join([sys.executable, str(Path(__file__).with_name("mosquitto_clients.py"))])
                (folder / "bin" / name).write_text(f'#!/bin/sh\nexec {stand_in} {name} "$@"\n')
                (folder / "bin" / name).chmod(0o755)
        monkeypatch.chdir(folder)
        monkeypatch.setenv("PATH", f"{folder}/bin:{Path(sys.executable).parent}", prepend=":")
        monkeypatch.setenv("no_proxy", LOOPBACK)
        for name, value in {"TERM": "xterm", "COLUMNS": "200", "LINES": "50"}.items():
            monkeypatch.setenv(name, value)

    def follow(self, block):
        self.to_type = re.findall(r"\b[Tt]ype\s+`([^`]+)`\s+at\s+the\s+simulator", block.lead)
        if not block.text.startswith("$ mosquitto_sub"):
            self.type_at_the_simulator()
        names = re.findall(r"`([\w/-]+\.yaml)`", block.lead.rpartition("\n\n")[2])
        if block.language == "yaml" and names:
            self.save(Path(names[-1]), block.text)
        elif block.language == "log":
            self.await_output(self.daemon, f"...\n{block.text}")
        for command in map(as_run, block.commands):
            if command.words[0] in RUNNABLE:
                self.run(command)

    def type_at_the_simulator(self):
        if self.to_type and (self.daemon or not self.simulator):
            self.need_a_unit_online()
        while self.to_type:
            self.tell_the_simulator(self.to_type.pop(0))

    def tell_the_simulator(self, text):
        before = self.simulator.read().count("done")
        self.simulator.process.stdin.write(f"{text}\n".encode())
        self.await_output(self.simulator, "...\ndone\n" * (before + 1))

    def save(self, file, text):
        if file.name == "site.yaml" and "site" not in yaml.safe_load(text):
            text = yaml.safe_dump(yaml.safe_load(self.site_text()) | yaml.safe_load(text))
        file.parent.mkdir(exist_ok=True)
        file.write_text(self.here(text))

    def site_text(self):
        if Path("site.yaml").exists():
            return self.as_on_the_page(Path("site.yaml").read_text())
        return next(block.text for block in Page("README.md").blocks if block.language == "yaml")

    def here(self, text):
        text = text.replace("0.0.0.0:", f"{LOOPBACK}:")
        for address in re.findall(r"127\.0\.0\.1:\d+", text):
            self.swaps.setdefault(address, f"{LOOPBACK}:{free_port()}")
        return re.sub("|".join(map(re.escape, self.swaps)), lambda found: self.swaps[found[0]], text)

    def as_on_the_page(self, text):
        for theirs, ours in self.swaps.items():
            text = text.replace(ours, theirs)
        return text

    def run(self, command):
        words = shlex.split(self.here(command.text), comments=True)
        for program in {"curl", "jq"} & set(words):
            if not shutil.which(program):
                pytest.skip(f"{program} is not installed")
        if "site.yaml" in words and "-c" in words and not Path("site.yaml").exists():
            self.save(Path("site.yaml"), self.site_text())
        if re.match(_LOOKS, command.text):
            self.need_a_daemon()
        elif words[0] in ("curl", *CLIENTS):
            self.need_a_unit_online()
        if words[1] == "forget":
            self.run_once_as(words[words.index("--site") + 1])
        if _ADAPTER in command.text:
            self.need_the_unit()
        if words[0] == "echo":
            words = ["sh", "-c", self.here(command.text)]
        elif words[0] in CLIENTS:
            words[1:1] = ["-h", LOOPBACK, "-p", str(self.broker()), *["-d"] * bool(self.to_type)]
        elif words[1] in ("run", "watch", "forget"):
            words[words.index("-c") + 1] = self.with_our_broker(Path(words[words.index("-c") + 1]))
        if re.match(_STAYS, command.text):
            self.start([word for word in words if word != "&"], command.shown)
            return
        deadline = time.monotonic() + (_PATIENCE if re.match(_LOOKS, command.text) else 0)
        while True:
            status, printed = _finish(words)
            printed = self.as_on_the_page(printed)
            if matches(command.shown, printed) if command.shown else status == 0:
                return
            assert time.monotonic() < deadline, (
                f"$ {command.text}\n{printed}\nThe page shows:\n{command.shown}"
            )
            time.sleep(0.2)

    def start(self, words, shown):
        terminal = Terminal(words)
        self.callback(terminal.close)
        if words[0] == "mosquitto_sub":
            if self.to_type:  # an event is not retained, so listen first
                self.await_output(terminal, "...\nSubscribed ...")
                self.type_at_the_simulator()
            for row in shown.splitlines():  # each broker has its own order
                self.await_output(terminal, f"...\n{row}")
            return
        self.await_output(terminal, shown or "")
        if words[1] == "simulate":
            self.simulator = terminal
            self.await_output(terminal, "...\nport ...")
            if self.room:
                self.tell_the_simulator(f"set 1 analog.return_temperature {self.room}")
                self.room = None
        elif words[1] == "demo":
            terminal.stop()
        elif words[1] == "run" and not self.daemon:
            self.daemon = terminal
            self.await_output(terminal, "...\n... connected to the broker ...")

    def await_output(self, terminal, shown):
        deadline = time.monotonic() + _PATIENCE
        while True:
            ended = terminal.process.poll() is not None
            printed = self.as_on_the_page(terminal.read())
            if matches(shown, printed, goes_on=True):
                return
            note = f"$ {shlex.join(terminal.process.args)}\n{printed}\nThe page shows:\n{shown}"
            assert not ended and time.monotonic() < deadline, note
            time.sleep(0.05)

    def need_the_unit(self):
        if not Path(self.swaps[_ADAPTER]).exists():
            self.start(["acbridge", "simulate", "--link", self.swaps[_ADAPTER], "tower2021"], None)

    def need_a_daemon(self):
        if not self.daemon:
            self.run(Command("acbridge run -c site.yaml", None))

    def need_a_unit_online(self):
        self.need_a_daemon()
        self.await_output(self.daemon, "...\n... unit online ...")

    def run_once_as(self, old_id):
        """Leaves the topics of a site that was renamed on the broker."""
        if self.daemon:
            self.daemon.stop()
        self.save(Path("old.yaml"), yaml.safe_dump(yaml.safe_load(self.site_text()) | {"site": old_id}))
        self.daemon = None
        self.run(Command("acbridge run -c old.yaml", None))
        self.run(Command(f"mosquitto_sub -t acbridge/{old_id}/ac1/availability", "online"))
        self.daemon.stop()
        self.daemon = None

    def broker(self):
        if not self.broker_port:
            self.broker_port, stack = free_port(), contextlib.AsyncExitStack()
            runner = self.enter_context(asyncio.Runner(loop_factory=asyncio.new_event_loop))
            runner.run(stack.enter_async_context(local_broker(self.folder, self.broker_port)))
            self.callback(lambda: runner.run(stack.aclose()))
        return self.broker_port

    def with_our_broker(self, file):
        """A copy of the file, whose history also fills in seconds."""
        if self.swaps[_ADAPTER] in file.read_text():
            self.need_the_unit()
        site = yaml.safe_load(file.read_text())
        ours = {"url": f"mqtt://{LOOPBACK}:{self.broker()}", "version": "auto" if mosquitto() else "3.1.1"}
        site |= {"mqtt": site.get("mqtt", {}) | ours, "history": {"every": 0.2}}
        Path("running.yaml").write_text(yaml.safe_dump(site))
        return "running.yaml"


def _finish(words, given=""):
    """The status, and stdout and stderr as one. acbridge runs in this process, which saves its start-up."""
    if "|" in words:
        status, printed = _finish(words[: words.index("|")])
        assert status == 0, printed
        return _finish(words[words.index("|") + 1 :], printed)
    if words[0] != "acbridge":
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        done = subprocess.run(words, input=given.encode(), timeout=_PATIENCE, **pipes)
        return done.returncode, done.stdout.decode()
    both = io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True)
    with contextlib.redirect_stdout(both), contextlib.redirect_stderr(both):
        status = main(words[1:])
    return status, both.buffer.getvalue().decode()
