"""Puts each known logic fault of 0.1.0 back into a copy of the source, and runs the property test on it.

A fault counts as caught by a seed that fails with it, and passes without it.
"""

import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from tests.model.story import run

_ROOT = Path(__file__).parent.parent
# Each edit is a file of acbridge/, a text in it, and what takes its place.
FAULTS = {
    "one lost reply leaves a listener in doubt for ever": [
        (
            "bus/pairing.py",
            "if entry.request is None or suits(entry.request)]",
            "]\n        if len({entry.request for entry in waiting}) > 1:"
            "\n            suiting = [entry for entry in waiting if entry.request and suits(entry.request)]"
            "\n            waiting.remove((suiting or waiting)[0])"
            "\n            return None",
        )
    ],
    "one empty reply takes a proven unit offline": [
        ("units/doubts.py", "_ODD_REPLIES_TO_MISMATCH = 3", "_ODD_REPLIES_TO_MISMATCH = 1"),
        ("bus/listening.py", "if reading.reply.data and not (", "if not ("),
    ],
    "a read from before power on spares a write": [
        (
            "units/writer.py",
            "self._read_back.note_write()",
            "kept = {read for read in self._read_back._fresh if 'switch' not in read.groups}"
            "\n        self._read_back.note_write()"
            "\n        self._read_back._fresh |= kept if write.name == 'power' and value else set()",
        )
    ],
    "a later write undoes an earlier one, and the command is confirmed": [
        (
            "units/read_back.py",
            "self._wait(reads, first_wrong, None)",
            "self._wait(reads, lambda: None, None)",
        )
    ],
    # The result was lost between the daemon and MQTT, neither of which the model runs.
    "a reload of the MQTT settings loses a result": None,
    "a Daikin line's null mode is taken for cool": [
        ("dialects/rules.py", "if name in _FOR_EACH_MODE and (mode is None", "if False and (mode is None")
    ],
    "a Daikin setpoint is clamped to the limits of the mode shown": [
        ("dialects/rules.py", 'if mode == "auto" else', "if False else"),
        ("dialects/rules.py", "if mode == current and wanted != value:", "if False:"),
    ],
    "a second pull within a second is dropped": [
        (
            "units/schedule.py",
            "at = self._pulled_at[group] =",
            "if time < last + _PULL_SPACING:\n            return\n        at = self._pulled_at[group] =",
        )
    ],
    "the minute before confirms a Daikin clock": [
        ("units/clock.py", "for minutes in (0, 1))", "for minutes in (-1, 0, 1))")
    ],
    "one register that a unit lacks makes the others null": [
        (
            "units/reader.py",
            "whole = failure.cause is",
            "whole = failure.cause is Cause.LACKING or failure.cause is",
        )
    ],
}
_SEARCH = """
import sys
from tests.model.story import run
for seed in range(int(sys.argv[1]), int(sys.argv[2])):
    if violation := run(seed, brief=True).violation:
        print(seed, violation)
        break
"""


def _copy_with(edits, folder):
    for part in ("acbridge", "tests/model"):
        shutil.copytree(_ROOT / part, folder / part, ignore=shutil.ignore_patterns("__pycache__"))
    (folder / "tests/__init__.py").touch()
    for name, text, replacement in edits:
        file = folder / "acbridge" / name
        source = file.read_text(encoding="utf-8")
        if source.count(text) != 1:
            raise SystemExit(f"acbridge/{name} no longer has {text!r} once: renew this edit in {__file__}")
        file.write_text(source.replace(text, replacement), encoding="utf-8")


def _catch(edits, stories):
    with tempfile.TemporaryDirectory() as folder:
        _copy_with(edits, Path(folder))
        seed = -1
        while True:
            command = [sys.executable, "-c", _SEARCH, str(seed + 1), str(stories)]
            found = subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, text=True, check=True).stdout
            if not found:
                return None
            number, _, violation = found.strip().partition(" ")
            if run(seed := int(number), brief=True).violation is None:
                return f"--seed {seed} --brief, {violation}"


def put_back(stories, jobs):
    """Gives the exit status: 1 if a fault that the model can reach is missed."""
    caught = 0
    with ProcessPoolExecutor(jobs) as pool:
        searches = {name: edits and pool.submit(_catch, edits, stories) for name, edits in FAULTS.items()}
        for name, search in searches.items():
            if search is None:
                print(f"out of reach: {name}", flush=True)
            elif found := search.result():
                print(f"caught: {name}\n    {found}", flush=True)
                caught += 1
            else:
                print(f"missed in {stories} stories: {name}", flush=True)
    print(f"{caught} of {len(FAULTS)} caught")
    return int(caught < sum(edits is not None for edits in FAULTS.values()))
