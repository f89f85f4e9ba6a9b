"""Mutation testing: puts one small fault at a time into the core, and counts those that a test notices.

mutmut makes the mutants. Its own runner gives each every test that enters the function, and nearly every
test here enters the bus. So this one picks tests by line, likely killers first, within a cap. Results stay
in .mutation_cache/: a later run tries what has changed, and gives each survivor tests that it has not met.
"""

import argparse
import gc
import importlib
import json
import multiprocessing
import os
import sys
import tempfile
import time
from collections import Counter, defaultdict
from concurrent.futures import ProcessPoolExecutor, as_completed
from functools import partial
from pathlib import Path

import pytest
import yaml

from benchmarks import mutation_trials as trials
from benchmarks.mutants import functions, live_functions, mutants
from benchmarks.mutation_choice import Choice

CORE = [
    "acbridge/units",
    "acbridge/bus",
    "acbridge/wire",
    "acbridge/dialects/fit.py",
    "acbridge/dialects/naming.py",
]
TESTS = ["tests/units", "tests/bus", "tests/wire", "tests/dialects", "tests/commissioning"]
CACHE = Path(".mutation_cache/results.json")
EQUIVALENT = Path(__file__).with_name("equivalent_mutants")
"""Mutants that no user could tell from the code: by function, then by reason, the changed line."""
COLUMNS = ("failed", "hung", "equivalent", "survived", "unreached", "untried")
_TASKS = []


def _do_task(number):
    return _TASKS[number]()


def modules(paths):
    return [str(file) for path in map(Path, paths) for file in sorted(path.glob("*.py")) or [path]]


def stored():
    cache = json.loads(CACHE.read_text()) if CACHE.exists() else {}
    return cache.get("tests", {}), cache.get("results", {})


class Run:
    """A pytest plugin that takes the place of its loop."""

    def __init__(self, options):
        self.options, self.deadline = options, time.monotonic() + 60 * options.minutes
        self.tests, self.results = stored()
        listed = (yaml.safe_load(file.read_text()) for file in EQUIVALENT.glob("*.yaml"))
        self.equivalent = {function: reasons for each in listed for function, reasons in each.items()}
        self.mutants = {path: list(mutants(path)) for path in modules(options.modules)}
        self.functions = [each for path in {*modules(CORE), *self.mutants} for each in functions(path)]
        self.controlled = set()
        for path in self.mutants:
            importlib.import_module(path.removesuffix(".py").replace("/", "."))

    def pytest_runtestloop(self, session):
        if session.testsfailed:
            raise session.Interrupted("some tests could not be collected")
        self.items = {trials.key_of(item): item for item in session.items}
        self.tests = {key: test for key, test in self.tests.items() if key in self.items}
        trials.warm_up(session)
        self.live = live_functions()
        gc.freeze()
        if new := [item for key, item in self.items.items() if self.needs_measuring(key)]:
            self.say(f"measuring {len(new)} tests")
            shares = [new[first :: self.options.jobs] for first in range(self.options.jobs)]
            for measured in self.in_workers(lambda share: trials.measure(share, self.functions), shares):
                self.tests |= measured
        for key, test in list(self.tests.items()):
            if not test["passed"]:
                self.say(f"left out, as it fails without a mutant: {self.tests.pop(key)['name']}")
        self.choice = Choice({key: test for key, test in self.tests.items() if self.may_run(key)})
        self.work_through()
        return True

    def needs_measuring(self, key):
        """Again once a function that it enters has changed, since that may now call a new one."""
        if key not in self.tests:
            return self.may_run(key)
        hashes = {function.id: function.hash for function in self.functions}
        return any(hashes.get(id) != hash_ for id, (hash_, *_) in self.tests[key]["lines"].items())

    def work_through(self):
        waiting = defaultdict(list)
        for mutant in (mutant for each in self.mutants.values() for mutant in each):
            self.note_kill(mutant)
            if self.state(mutant) in self.options.states:
                waiting[mutant.function].append(mutant)
        self.save()
        for function, results in self.in_workers(self.attempt_each, list(waiting.values())):
            self.results |= results
            self.save()
            self.say(f"{function.id}: {dict(Counter(map(self.state, waiting[function])))}")

    def in_workers(self, work, tasks):
        """They are forks, and so have what could not be sent to them."""
        _TASKS[:] = [partial(work, task) for task in tasks]
        with ProcessPoolExecutor(self.options.jobs, multiprocessing.get_context("fork")) as pool:
            for done in as_completed([pool.submit(_do_task, number) for number in range(len(tasks))]):
                yield done.result()

    def attempt_each(self, batch):
        for mutant in batch:
            if time.monotonic() < self.deadline:
                self.attempt(mutant)
        tried = [mutant.id for mutant in batch if mutant.id in self.results]
        return batch[0].function, {id: self.results[id] for id in tried}

    def may_run(self, key):
        return not self.options.tests or any(part in self.items[key].nodeid for part in self.options.tests)

    def state(self, mutant):
        result = self.results.get(mutant.id)
        current = result and result["hash"] == mutant.function.hash
        if current and result.get("killer") in self.tests:
            return result["state"]
        if any(mutant.label in labels for labels in self.equivalent.get(mutant.function.id, {}).values()):
            return "equivalent"
        return result["state"] if current and "killer" not in result else "untried"

    def attempt(self, mutant):
        last = self.results.get(mutant.id, {})
        tried = last.get("tried", []) if last.get("hash") == mutant.function.hash else []
        keys = [key for key in self.choice.ranked(mutant) if key not in tried and key in self.tests]
        state, began = self.trial(mutant, keys) if keys else ("survived" if tried else "unreached", [])
        result = {"hash": mutant.function.hash, "state": state}
        if state in ("survived", "unreached"):
            self.results[mutant.id] = result | {"tried": tried + began}
        elif began[-1] in self.controlled or self.trial(None, began[-1:])[0] == "survived":
            self.controlled.add(began[-1])
            self.results[mutant.id] = result | {"killer": began[-1]}
            self.note_kill(mutant)
        else:
            self.say(f"left out, as it fails without a mutant: {self.tests.pop(began[-1])['name']}")
            self.attempt(mutant)

    def trial(self, mutant, keys):
        tests = [(key, self.items[key], self.tests[key]["seconds"]) for key in keys]
        return trials.trial(mutant, self.live, tests, self.options.cap)

    def note_kill(self, mutant):
        if killer := self.results.get(mutant.id, {}).get("killer"):
            self.choice.note_kill(mutant, killer)

    def save(self):
        CACHE.parent.mkdir(exist_ok=True)
        CACHE.with_suffix(".new").write_text(json.dumps({"tests": self.tests, "results": self.results}))
        CACHE.with_suffix(".new").replace(CACHE)

    def say(self, text):
        print(text, file=self.options.progress, flush=True)


def report(run):
    rows = {path: Counter(map(run.state, each)) for path, each in run.mutants.items() if each}
    for mutant in (mutant for each in run.mutants.values() for mutant in each):
        if (state := run.state(mutant)) in ("survived", "unreached"):
            print(f"{mutant.function.path}:{mutant.line}: {state} in {mutant.function.name}: {mutant.label}")
    total = sum(rows.values(), Counter())
    print(
        "", "| module | mutants | " + " | ".join(COLUMNS) + " |", "|---" * (len(COLUMNS) + 2) + "|", sep="\n"
    )
    for name, row in (rows | {"all": total}).items():
        print(f"| {name} | {row.total()} | " + " | ".join(str(row[column]) for column in COLUMNS) + " |")
    killed, real = total["failed"] + total["hung"], total.total() - total["equivalent"]
    print(f"\nKilled {killed} of {total.total()} ({killed / (total.total() or 1):.1%}).", end=" ")
    print(f"Without those recorded as equivalent, of {real} ({killed / (real or 1):.1%}).")


def main():
    parser = argparse.ArgumentParser(prog="make mutation", description=__doc__.partition("\n")[0])
    parser.add_argument("modules", nargs="*", default=CORE, help="files or packages (default: the core)")
    parser.add_argument("--cap", type=float, default=5, help="seconds of tests for each mutant (default: 5)")
    parser.add_argument("--minutes", type=float, default=float("inf"), help="begin no mutant after this")
    parser.add_argument("--tests", action="append", help="use only tests with this in their path or name")
    parser.add_argument(
        "--jobs", type=int, default=os.cpu_count(), help="mutants at a time (default: the cores)"
    )
    parser.add_argument("--new", action="store_true", help="do not try survivors again")
    options = parser.parse_args()
    if missing := [path for path in modules(options.modules) if not Path(path).is_file()]:
        parser.error(f"no such module: {missing[0]}")
    options.states = ("untried",) if options.new else ("untried", "survived", "unreached")
    # pytest takes over the standard streams.
    with os.fdopen(os.dup(2), "w") as options.progress, tempfile.TemporaryDirectory() as scratch:
        run = Run(options)
        arguments = [
            "-qq",
            "-p",
            "no:cacheprovider",
            "-o",
            "faulthandler_timeout=0",
            f"--basetemp={scratch}/tests",
        ]
        status = pytest.main([*arguments, *(path for path in TESTS if Path(path).exists())], plugins=[run])
    if status == pytest.ExitCode.OK:
        report(run)
    return status


if __name__ == "__main__":
    sys.exit(main())
