import pytest
from hypothesis import settings

from acbridge import logs
from acbridge.cli import main

settings.register_profile("quick", max_examples=150, derandomize=True, database=None, deadline=None)
settings.load_profile("quick")


def pytest_collection_modifyitems(items):
    for item in items:
        if item.get_closest_marker("looptime"):
            # By default the loop spins 42 times before each step of time, for I/O that these tests lack.
            item.add_marker(pytest.mark.looptime(noop_cycles=0), append=False)


@pytest.fixture(autouse=True)
def own_state(tmp_path, monkeypatch):
    monkeypatch.setenv("STATE_DIRECTORY", str(tmp_path / "state"))
    logs.configure("info", "json")


@pytest.fixture
def cli(capsys):
    """Runs a command line in this process; gives its status, stdout and stderr."""

    def run(*arguments):
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as exit:
            status = exit.code
        return status, *capsys.readouterr()

    return run
