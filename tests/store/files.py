"""State files made without acbridge, and what they hold."""

import contextlib
import json
import sqlite3
from pathlib import Path


@contextlib.contextmanager
def opened(path):
    with contextlib.closing(sqlite3.connect(path, timeout=20)) as database, database:
        yield database


def format_1(path, events=0):
    """The sample, whose one event has seq 41, and so many more after it."""
    path.parent.mkdir(exist_ok=True)
    with opened(path) as database:
        database.executescript(Path(__file__).with_name("format-1.sql").read_text())
        database.executemany("INSERT INTO events VALUES (?, ?, 'ac1', ?)", map(row, range(42, 42 + events)))
        database.execute("UPDATE facts SET value = ? WHERE key = 'seq'", [41 + events])
    return path


def row(seq):
    id = f"{seq * 0x9E3779B97F4A7C15F39CC0605CEDC835 % 2**128:036x}"  # in no order, as random ids are
    event = {"id": id, "seq": seq, "time": "2026-03-01T08:00:00.120Z", "type": "alarm"}
    event |= {"point": "high_pressure", "state": "fault", "previous": "ok"}
    return id, seq, json.dumps(event, separators=(",", ":")).encode()


def query(path, sql):
    with opened(path) as database:
        return database.execute(sql).fetchall()


def stored_seqs(path):
    try:
        return (
            [seq for (seq,) in query(path, "SELECT seq FROM events ORDER BY seq")] if path.exists() else None
        )
    except sqlite3.OperationalError:  # made, and not written yet
        return None
