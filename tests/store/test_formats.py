import asyncio
import itertools
import json
import os
import resource
import shutil
import signal
import sqlite3
from pathlib import Path

import pytest

from acbridge.store.journal import Journal
from tests.store.files import format_1, opened, query

EVERYTHING = "SELECT id, seq, unit, payload FROM events UNION ALL SELECT *, 0, 0 FROM facts ORDER BY 1"


async def reopened(path):
    kept = Journal(path)
    await kept.flush(20)
    kept.close()
    return kept


async def test_format_2_opens_whole_and_is_not_rewritten(tmp_path):
    with opened(path := tmp_path / "s.db") as database:
        database.executescript(Path(__file__).with_name("format-2.sql").read_text())
    before = path.read_bytes()
    kept = await reopened(path)
    assert ([event[:3] for event in kept.ready(9)], kept.dropped) == ([("e1", 41, "ac1")], 3)
    assert path.read_bytes() == before


async def test_events_to_which_0_1_0_gave_one_seq_are_all_migrated(tmp_path):
    with opened(path := format_1(tmp_path / "s.db", events=1)) as database:
        database.execute(
            """INSERT INTO events VALUES ('e2', 41, 'ac2', CAST('{"id":"e2","seq":41}' AS BLOB))"""
        )
    await reopened(path)
    kept = await reopened(path)
    assert [json.loads(event.payload)["seq"] for event in kept.ready(9)] == [41, 41, 42]
    assert json.loads(kept.add("ac1", 0, {}).payload)["seq"] == 44


def die_at_step(n):
    """After so many hundreds of SQLite's steps. Its cache is so small that pages reach the file early."""
    connect, steps = sqlite3.connect, itertools.count()

    def doomed(*arguments, **options):
        connection = connect(*arguments, **options)
        connection.execute("PRAGMA cache_size = 2")
        connection.set_progress_handler(lambda: next(steps) == n * 4 and os.kill(os.getpid(), 9), 100)
        return connection

    sqlite3.connect = doomed


def die_at_byte(n):
    """In the midst of a write to the journal or the file."""
    signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    resource.setrlimit(resource.RLIMIT_FSIZE, (n * 9001, n * 9001))


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("doom", [die_at_step, die_at_byte])
def test_the_migration_survives_a_kill_at_any_moment(tmp_path, doom):
    original = format_1(tmp_path / "original.db", events=500)
    everything, cut_short = query(original, EVERYTHING), 0
    for n in itertools.count():
        path = shutil.copyfile(original, tmp_path / f"{n}.db")
        if not (pid := os.fork()):
            try:
                doom(n)
                asyncio.run(reopened(path))
            finally:
                os._exit(0)
        killed = os.WIFSIGNALED(os.waitpid(pid, 0)[1])
        cut_short += Path(f"{path}-journal").exists()
        assert len(asyncio.run(reopened(path))) == 501
        assert (query(path, EVERYTHING), query(path, "PRAGMA user_version")) == (everything, [(2,)])
        if not killed:
            break
    assert cut_short > 5
