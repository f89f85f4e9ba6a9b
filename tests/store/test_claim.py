import time

import pytest

from acbridge.store import claim
from acbridge.store.claim import Claim, Claimed


def since_last_use(path):
    (taken := Claim(path)).release()
    return taken.seconds_since_last_use


def test_only_a_start_soon_after_a_stop_or_after_a_kill_has_to_wait(tmp_path, monkeypatch):
    path, clock = tmp_path / "s.db", [100.0]
    monkeypatch.setattr(time, "monotonic", lambda: clock[0])
    first = Claim(path)
    assert first.seconds_since_last_use is None
    first.note_stop()
    first.release()
    clock[0] = 107.0
    assert since_last_use(path) == 7
    assert since_last_use(path) == 0  # that one noted no stop
    monkeypatch.setattr(claim, "_boot_id", lambda: "another")
    assert since_last_use(path) is None


def test_a_daemon_that_left_no_note_may_just_have_stopped(tmp_path):
    (tmp_path / "s.db").touch()
    assert since_last_use(tmp_path / "s.db") < 1
    (tmp_path / "file").touch()
    assert since_last_use(tmp_path / "file" / "s.db") < 1


def test_one_database_by_two_names_is_claimed_once(tmp_path, monkeypatch):
    monkeypatch.setattr(claim, "_DYING", 0)
    (tmp_path / "other.db").symlink_to(tmp_path / "s.db")
    held = Claim(tmp_path / "s.db")
    with pytest.raises(Claimed):
        Claim(tmp_path / "other.db")
    held.release()
    Claim(tmp_path / "other.db").release()
