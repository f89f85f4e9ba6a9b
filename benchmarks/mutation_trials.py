"""Runs collected tests in forks of one warm process: to see which lines they reach, and against a mutant."""

import inspect
import json
import os
import resource
import signal
import tempfile
import time
import traceback
from pathlib import Path

import coverage
import pytest
from _pytest.runner import runtestprotocol

from acbridge.dialects.catalog import Catalog
from benchmarks.mutants import apply, digest

_MOST_BYTES = 3 << 30
"""A mutant may allocate without end, and must not take the machine with it."""


def key_of(item):
    """Changes when the test does."""
    return digest(item.nodeid + inspect.getsource(item.function))


def warm_up(session):
    """Does once what each fork would do again. It runs none of the code that is mutated."""
    session.config._tmp_path_factory.getbasetemp()
    for item in session.items:
        if item.get_closest_marker("looptime"):  # with no timer left, it would wait for ever
            item.add_marker(pytest.mark.looptime(idle_timeout=0.05), append=False)
    catalog, load = Catalog(), Catalog._load
    built_in = {catalog._files[name]: catalog.get(name) for name in catalog.names}
    Catalog._load = lambda self, name: built_in.get(self._files[name]) or load(self, name)


def _waits(item):
    return inspect.iscoroutinefunction(item.function) and not item.get_closest_marker("looptime")


def _clock(item):
    """Most tests cost CPU time alone, which a loaded machine does not stretch."""
    return time.monotonic if _waits(item) else time.process_time


def _in_fork(work):
    """Gives what `work` told, until it returned or died."""
    reading, writing = os.pipe()
    if not (child := os.fork()):
        try:
            work(lambda *news: os.write(writing, json.dumps(news).encode() + b"\n"))
        except BaseException:
            os.write(writing, json.dumps(["broken", traceback.format_exc()]).encode() + b"\n")
        finally:
            os._exit(0)
    os.close(writing)
    with os.fdopen(reading) as pipe:
        told = [json.loads(line) for line in pipe]
    os.waitpid(child, 0)
    if told and told[-1][0] == "broken":
        raise RuntimeError(told[-1][1])
    return told


def _passes(item):
    return not any(report.failed for report in runtestprotocol(item, log=False))


def measure(items, functions):
    """By test: its seconds, and for each function the lines that it reaches, counted from the first."""

    def work(tell):
        files = {str(Path(function.path).resolve()) for function in functions}
        tracer = coverage.Coverage(data_file=None, config_file=False, include=files)
        tracer.start()
        results = {}
        for item in items:
            tracer.switch_context(key_of(item))
            began, passed = _clock(item)(), _passes(item)
            seconds = _clock(item)() - began
            results[key_of(item)] = {"name": item.nodeid, "passed": passed, "seconds": seconds, "lines": {}}
        tracer.stop()
        data = tracer.get_data()
        reached = {file: data.contexts_by_lineno(file) for file in files}
        for function in functions:
            for line in range(function.first, function.last + 1):
                for key in filter(None, reached[str(Path(function.path).resolve())].get(line, ())):
                    entry = results[key]["lines"].setdefault(function.id, [function.hash])
                    entry.append(line - function.first)
        tell("measured", results)

    return _in_fork(work)[0][1]


class _EndAtFailure:
    """Neither a traceback nor a teardown is worth its time."""

    def __init__(self, end):
        self.end = end

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_makereport(self, call):
        if call.excinfo and not call.excinfo.errisinstance(pytest.skip.Exception):
            self.end("failed")


def trial(mutant, live, tests, cap):
    """Runs (key, item, usual seconds) in turn until one fails or hangs, or `cap` seconds are spent.

    Gives "failed", "hung" or "survived", and the keys of the tests that began. No mutant is the control.
    """

    def work(tell):
        def end(how):
            tell(how)
            os._exit(0)

        resource.setrlimit(resource.RLIMIT_DATA, (_MOST_BYTES, _MOST_BYTES))
        if mutant:
            apply(mutant, live)
        config = tests[0][1].config
        config.pluginmanager.register(_EndAtFailure(end))
        # pytest lists its folder for each test, so one folder for all the forks would grow ever slower.
        folders = config._tmp_path_factory
        folders._basetemp = Path(tempfile.mkdtemp(dir=folders.getbasetemp()))
        for number in (signal.SIGPROF, signal.SIGALRM):
            signal.signal(number, lambda *_: end("hung"))
        spent = 0
        for key, item, usual in tests:
            if spent >= cap:
                break
            tell("began", key)
            signal.setitimer(signal.ITIMER_PROF, 0.5 + 3 * usual)
            signal.setitimer(signal.ITIMER_REAL, 60 + 20 * usual if _waits(item) else 600)
            began = _clock(item)()
            _passes(item)
            spent += _clock(item)() - began
        end("survived")

    told = _in_fork(work)
    began = [news[1] for news in told if news[0] == "began"]
    return "failed" if told[-1][0] == "began" else told[-1][0], began
