"""The SQLite file. Its methods block, so the journal calls them from a thread."""

import contextlib
import sqlite3
import time
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from acbridge.logs import log

FORMAT = 1
_SCHEMA = f"""
BEGIN;
CREATE TABLE events (
    id TEXT PRIMARY KEY, seq INTEGER NOT NULL, unit TEXT NOT NULL, payload BLOB NOT NULL
) WITHOUT ROWID;
CREATE TABLE facts (key TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID;
PRAGMA user_version = {FORMAT};
COMMIT;
"""


class Event(NamedTuple):
    id: str
    seq: int
    unit: str
    payload: bytes


class StoreError(Exception):
    """The disk cannot be used just now."""


class Database:
    """The file is open only during a call, so that a disk which returns is simply found again."""

    def __init__(self, path: Path) -> None:
        self.path = path

    def load(self) -> tuple[list[Event], dict[str, str]]:
        try:
            return self._load()
        except StoreError:
            return self._load()  # a corrupt file has been moved aside by now

    def _load(self) -> tuple[list[Event], dict[str, str]]:
        with self._connection() as connection:
            if connection.execute("PRAGMA quick_check(1)").fetchone()[0] != "ok":
                raise sqlite3.DatabaseError("it fails SQLite's integrity check")
            events = connection.execute("SELECT id, seq, unit, payload FROM events ORDER BY seq")
            return list(map(Event._make, events)), dict(connection.execute("SELECT key, value FROM facts"))

    def save(self, added: Sequence[Event], removed: Sequence[str], facts: Mapping[str, str | None]) -> None:
        """One transaction, so that a state and the event that reports it are kept or lost together."""
        with self._connection() as connection, connection:
            connection.executemany("INSERT OR IGNORE INTO events VALUES (?, ?, ?, ?)", added)
            connection.executemany("DELETE FROM events WHERE id = ?", ((id,) for id in removed))
            connection.executemany(
                "REPLACE INTO facts VALUES (?, ?)", (f for f in facts.items() if f[1] is not None)
            )
            connection.executemany(
                "DELETE FROM facts WHERE key = ?", ((k,) for k in facts if facts[k] is None)
            )

    @contextlib.contextmanager
    def _connection(self) -> Iterator[sqlite3.Connection]:
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with contextlib.closing(sqlite3.connect(self.path, timeout=1)) as connection:
                connection.execute("PRAGMA synchronous = EXTRA")
                (version,) = connection.execute("PRAGMA user_version").fetchone()
                if version > FORMAT:
                    raise StoreError(f"it has format {version}, from a newer acbridge, and is left untouched")
                if version == 0:
                    connection.executescript(_SCHEMA)
                yield connection
        except sqlite3.DatabaseError as error:
            code = getattr(error, "sqlite_errorcode", sqlite3.SQLITE_CORRUPT) & 0xFF
            if code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR):
                self._move_aside(str(error))
            raise StoreError(str(error)) from None
        except OSError as error:
            raise StoreError(error.strerror) from None

    def _move_aside(self, reason: str) -> None:
        aside = f"{self.path}.corrupt-{time.time_ns()}"
        with contextlib.suppress(OSError):
            self.path.rename(aside)
            log.error("the state database is corrupt, and was moved aside", to=aside, reason=reason)
            Path(f"{self.path}-journal").rename(f"{aside}-journal")
