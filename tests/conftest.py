import pytest
from hypothesis import settings

from acbridge import logs
from acbridge.cli import main

settings.register_profile("quick", max_examples=150, derandomize=True, database=None, deadline=None)
settings.load_profile("quick")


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
