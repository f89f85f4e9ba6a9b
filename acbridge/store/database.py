"""The SQLite file. Its methods block, so the journal calls them from a thread."""

import contextlib
import os
import sqlite3
import stat
import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from acbridge.logs import log
from acbridge.store.values import Event, to_event, to_fact

FORMAT = 2
"""Format 1 had the same columns, with `id` as the events' key; so one query reads both."""
_SCHEMA = (
    "DROP TABLE IF EXISTS events",
    "DROP TABLE IF EXISTS facts",
    """CREATE TABLE events (
        id TEXT NOT NULL, seq INTEGER PRIMARY KEY, unit TEXT NOT NULL, payload BLOB NOT NULL
    )""",
    "CREATE TABLE facts (key TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID",
    f"PRAGMA user_version = {FORMAT}",
)
# A read-only root has no folder for temporary files, and wiping a sent event would only wear the disk.
_SETTINGS = ("synchronous = EXTRA", "temp_store = MEMORY", "secure_delete = OFF")
_CORRUPT = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR, sqlite3.SQLITE_CONSTRAINT)
_LOCK_WAIT = 0.5
_MOST_NAMED = 10
FILE_MODE, FOLDER_MODE = 0o640, 0o750


class StoreError(Exception):
    """The disk cannot be used just now."""


class Locked(StoreError):
    pass


class _Corrupt(StoreError):
    pass


@dataclass
class Contents:
    events: list[Event] = field(default_factory=list)
    facts: dict[str, str] = field(default_factory=dict)
    spoilt: int = 0
    needs_rewrite: bool = True
    """The file is missing, has an older format, or holds something that was left out."""


class Database:
    """The file is open only during a call, so that a disk which returns is simply found again."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._known: tuple[int, ...] | None = None

    def is_as_left(self) -> bool:
        """False until it is loaded, and once something else has deleted, replaced or changed it."""
        return self._known == self._stamp()

    def load(self) -> Contents:
        contents, stamp = Contents(), self._stamp()
        try:
            if stamp:
                self._keep_private()
                self._read(contents)
                stamp = self._stamp()  # SQLite may have undone a write that a kill cut short
        except Locked as locked:
            # Only the daemon writes here, so whoever holds the lock has most likely changed nothing.
            # If it does, the stamp shows it.
            try:
                self._read(contents := Contents(), "immutable=1")
            except StoreError:
                raise locked from None
        except _Corrupt as error:
            self._move_aside(str(error))
            contents.needs_rewrite, stamp = True, ()
        self._known = stamp
        contents.events.sort(key=lambda event: event.seq)
        return contents

    def save(
        self, added: Sequence[Event], removed: Sequence[int], facts: Mapping[str, str | None], whole: bool
    ) -> None:
        """One transaction, so that a state and the event that reports it are kept or lost together.

        If `whole`, these replace all that the file holds, in the present format.
        """
        if whole:
            self._create()
        touched = False
        try:
            with self._connection() as connection, connection:
                connection.execute("BEGIN EXCLUSIVE")
                if not (touched := self.is_as_left()):
                    raise Locked("another program has changed it")
                for statement in _SCHEMA if whole else ():
                    connection.execute(statement)
                _write(connection, added, removed, facts)
        except _Corrupt as error:
            self._move_aside(str(error))
            raise
        finally:
            if touched:
                self._known = self._stamp() or None

    def _read(self, contents: Contents, access: str = "mode=rw") -> None:
        """From a corrupt file, `contents` keeps what could still be read."""
        with self._connection(access) as connection:
            (version,) = connection.execute("PRAGMA user_version").fetchone()
            if version == 0 and not connection.execute("SELECT 1 FROM sqlite_master").fetchone():
                return
            try:
                for key, value in connection.execute("SELECT key, value FROM facts"):
                    try:
                        contents.facts.update([to_fact(key, value)])
                    except ValueError as error:
                        self._leave_out(contents, "fact", key, error)
            finally:
                for row in connection.execute("SELECT id, seq, unit, payload FROM events"):
                    try:
                        contents.events.append(to_event(*row))
                    except ValueError as error:
                        self._leave_out(contents, "event", row[1], error)
            if connection.execute("PRAGMA quick_check(1)").fetchone()[0] != b"ok":
                raise _Corrupt("it fails SQLite's integrity check")
            contents.needs_rewrite = version != FORMAT or contents.spoilt > 0

    def _leave_out(self, contents: Contents, kind: str, name: object, error: ValueError) -> None:
        contents.spoilt += 1
        if contents.spoilt <= _MOST_NAMED:
            name = name.decode(errors="replace") if isinstance(name, bytes) else name
            value = f"{kind} {name}"[:100]
            log.error("a stored value is spoilt, and was dropped", value=value, reason=str(error))

    @contextlib.contextmanager
    def _connection(self, access: str = "mode=rw") -> Iterator[sqlite3.Connection]:
        try:
            uri = f"{self.path.absolute().as_uri()}?{access}"
            with contextlib.closing(
                sqlite3.connect(uri, _LOCK_WAIT, isolation_level=None, uri=True)
            ) as connection:
                connection.text_factory = bytes
                (version,) = connection.execute("PRAGMA user_version").fetchone()
                if version > FORMAT:
                    raise StoreError(f"it has format {version}, from a newer acbridge, and is left untouched")
                for setting in _SETTINGS:
                    connection.execute(f"PRAGMA {setting}")
                yield connection
        except sqlite3.DatabaseError as error:
            code = getattr(error, "sqlite_errorcode", sqlite3.SQLITE_CORRUPT) & 0xFF
            kind = Locked if code == sqlite3.SQLITE_BUSY else _Corrupt if code in _CORRUPT else StoreError
            raise kind(str(error)) from None
        except UnicodeDecodeError:  # SQLite's own message quotes the damaged bytes
            raise _Corrupt("its schema is damaged") from None

    def _stamp(self) -> tuple[int, ...]:
        try:
            found = self.path.stat()
        except FileNotFoundError:
            return ()
        except OSError as error:
            raise StoreError(error.strerror) from None
        return found.st_ino, found.st_size, found.st_mtime_ns

    def _create(self) -> None:
        """SQLite would let everyone read a file that it made."""
        try:
            if not self._stamp():
                self.path.parent.mkdir(FOLDER_MODE, parents=True, exist_ok=True)
                os.close(os.open(self.path, os.O_CREAT | os.O_WRONLY, FILE_MODE))
                self._known = self._stamp()
        except OSError as error:
            raise StoreError(error.strerror) from None

    def _keep_private(self) -> None:
        with contextlib.suppress(OSError):
            if (mode := self.path.stat().st_mode) & stat.S_IRWXO and stat.S_ISREG(mode):
                self.path.chmod(stat.S_IMODE(mode) & ~stat.S_IRWXO)

    def _move_aside(self, reason: str) -> None:
        aside = f"{self.path}.corrupt-{time.time_ns()}"
        try:
            self.path.rename(aside)
        except OSError as error:
            raise StoreError(f"it is corrupt, and cannot be moved aside: {error.strerror}") from None
        log.error("the state database is corrupt, and was moved aside", to=aside, reason=reason)
        with contextlib.suppress(OSError):
            Path(f"{self.path}-journal").rename(f"{aside}-journal")


def _write(
    connection: sqlite3.Connection,
    added: Sequence[Event],
    removed: Sequence[int],
    facts: Mapping[str, str | None],
) -> None:
    connection.executemany("REPLACE INTO events VALUES (?, ?, ?, ?)", added)
    connection.executemany("DELETE FROM events WHERE seq = ?", ((seq,) for seq in removed))
    connection.executemany("REPLACE INTO facts VALUES (?, ?)", (f for f in facts.items() if f[1] is not None))
    connection.executemany("DELETE FROM facts WHERE key = ?", ((k,) for k in facts if facts[k] is None))
