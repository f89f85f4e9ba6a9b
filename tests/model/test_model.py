import pytest

from acbridge.bus.buses import Buses
from acbridge.units.command import Command
from acbridge.units.readings import Readings
from acbridge.wire.guard import Guard
from tests.model.story import run
from tests.model.wire import frame


@pytest.mark.parametrize("seed", range(24))
def test_no_invariant_is_broken(seed):
    outcome = run(seed, brief=True)
    assert outcome.violation is None, outcome.report()
    assert sum(outcome.exchanges.values()) > 0


def test_a_seed_replays_frame_for_frame():
    first, again, other = (run(seed, brief=True).trace for seed in (3, 3, 5))
    assert first == again != other


def test_the_model_frames_as_the_documents_do():
    assert frame(0x20, 1, 0x45, "10") == b"~20016045E00210FD36\r"
    assert frame(0x20, 1, 0x00, "") == b"~200160000000FDB7\r"


def with_a_hot_room(original):
    return lambda readings, group: original(readings, group) | {"return_temperature": 99}


def twice(original):
    def submit(buses, unit_id, command):
        original(buses, unit_id, command)
        original(buses, unit_id, Command(command.requested))

    return submit


@pytest.mark.parametrize(
    ("invariant", "owner", "name", "broken"),
    [
        ("value", Readings, "document", with_a_hot_room(Readings.document)),
        ("result", Command, "finish", lambda *_: None),
        ("status", Command, "reject", lambda command, *_: command.finish("confirmed")),
        ("asked", Buses, "submit", twice(Buses.submit)),
        ("recovery", Guard, "blocks", lambda *_: True),
    ],
)
def test_each_invariant_can_fail_and_says_how_to_replay_it(monkeypatch, invariant, owner, name, broken):
    monkeypatch.setattr(owner, name, broken)
    outcomes = (run(seed, brief=True) for seed in range(40))
    outcome = next(each for each in outcomes if each.violation and each.violation.invariant == invariant)
    assert outcome.report().startswith(f"seed {outcome.seed}: {invariant}: ")
    assert outcome.report().endswith(f"replay: python -m benchmarks.model --seed {outcome.seed} --brief")
