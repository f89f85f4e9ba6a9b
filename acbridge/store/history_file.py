"""The history's SQLite file. Its methods block, and it is open only during a call.

It is apart from the state database, so that whatever befalls it costs no event.
"""

import contextlib
import math
import shutil
import sqlite3
from collections.abc import Container, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from acbridge.logs import log
from acbridge.store import history_blocks as blocks
from acbridge.store.database import FILE_MODE, FOLDER_MODE
from acbridge.store.history_blocks import DAY, Row

FORMAT = 1
_SCHEMA = f"""
PRAGMA auto_vacuum = FULL;
BEGIN;
CREATE TABLE blocks (unit TEXT NOT NULL, first INTEGER NOT NULL, data BLOB NOT NULL, UNIQUE (unit, first));
CREATE TABLE events (
    id TEXT NOT NULL UNIQUE, unit TEXT NOT NULL, time INTEGER NOT NULL, payload BLOB NOT NULL
);
CREATE INDEX events_by_time ON events (unit, time);
PRAGMA user_version = {FORMAT};
COMMIT;
"""
_MOST_EVENTS = 50_000
_RESERVE = 8 << 20
"""The free bytes that are left to the state database: room for tens of thousands of waiting events."""
_SPOILT = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR)
_BLOCKS_A_READ, _EVENTS_A_READ = 32, 500


class KeptEvent(NamedTuple):
    id: str
    unit: str
    time: int
    payload: bytes


class HistoryError(Exception):
    """The file cannot be used just now."""

    def __init__(self, reason: str, code: int | None = None) -> None:
        super().__init__(reason)
        self.code = code
        self.disk_is_full = code == sqlite3.SQLITE_FULL


def beside(database: Path) -> Path:
    """Not `.db`: each such file in state_dir is a site's state database."""
    return database.with_suffix(".history.sqlite")


class HistoryFile:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._aside = Path(f"{path}.corrupt")
        self._suspect = True
        """Until it has been checked, and again once a call has found it spoilt."""

    def rows(self, unit: str, start: int, end: int, names: Container[str]) -> Iterator[Row]:
        """Oldest first. No lock is held between rows, so a slow reader holds up no write."""
        sql = "SELECT max(first) FROM blocks WHERE unit = ? AND first <= ?"
        first = next((first for (first,) in self._read(sql, unit, start) if first is not None), start)
        sql = "SELECT first, data FROM blocks WHERE unit = ? AND first BETWEEN ? AND ? ORDER BY first LIMIT ?"
        while found := self._read(sql, unit, first, end, _BLOCKS_A_READ):
            for _, data in found:
                yield from (row for row in blocks.unpack(data, names) if start <= row["time"] <= end)
            first = found[-1][0] + 1

    def events(self, unit: str, start: int, end: int) -> Iterator[KeptEvent]:
        """Oldest first."""
        sql = """SELECT time, rowid, id, payload FROM events
            WHERE unit = ? AND (time, rowid) > (?, ?) AND time <= ? ORDER BY time, rowid LIMIT ?"""
        after = start, 0
        while found := self._read(sql, unit, *after, end, _EVENTS_A_READ):
            yield from (KeptEvent(id, unit, time, payload) for time, _, id, payload in found)
            after = found[-1][:2]

    def latest_events(self, unit: str | None, since: int, most: int) -> list[KeptEvent]:
        """Newest first, in the order in which they happened, whatever the clock said."""
        sql = "SELECT * FROM events WHERE unit = coalesce(?, unit) AND time >= ? ORDER BY rowid DESC LIMIT ?"
        return list(map(KeptEvent._make, self._read(sql, unit, since, most)))

    def save(self, rows: Mapping[str, Sequence[Row]], events: Sequence[KeptEvent]) -> None:
        """One transaction."""
        self._replace_if_spoilt()
        if not self.make_room():
            reason = "the disk is nearly full, and what is left is kept for events"
            raise HistoryError(reason, sqlite3.SQLITE_FULL)
        with self._connection(create=True) as connection, connection:
            connection.executemany("INSERT OR IGNORE INTO events VALUES (?, ?, ?, ?)", events)
            sql = "DELETE FROM events WHERE rowid <= (SELECT max(rowid) FROM events) - ?"
            connection.execute(sql, (_MOST_EVENTS,))
            for unit, new in rows.items():
                _add(connection, unit, sorted(new, key=lambda row: row["time"]))

    def prune(self, now: int, days: float) -> None:
        """Only days that have rows are counted, so a clock that leaps ahead does not empty the file."""
        kept = math.ceil(days) + 1
        recorded = [day for day in self._days() if day * DAY <= now]
        if not days and self._days():
            self._delete()
        elif len(recorded) > kept:
            self._drop_before(recorded[-kept] * DAY)

    def make_room(self) -> bool:
        """Give up the oldest days until the disk has its reserve. Whether it has."""
        if not self._disk_is_short():
            return True
        with contextlib.suppress(OSError):
            self._aside.unlink()
        try:
            for day in self._days():
                if not self._disk_is_short():
                    break
                log.warning("the disk is nearly full; dropping the history's oldest day", path=str(self.path))
                self._drop_before((day + 1) * DAY)
        except HistoryError as error:
            if error.code not in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_CANTOPEN, *_SPOILT):
                raise
            log.warning("the disk is too full to shorten the history; deleting it", path=str(self.path))
            self._delete()
        return not self._disk_is_short()

    def _disk_is_short(self) -> bool:
        try:
            total, _, free = shutil.disk_usage(self.path.parent)
        except OSError:
            return False
        return free < min(_RESERVE, total // 8)

    def _days(self) -> list[int]:
        sql = "SELECT first / ? FROM blocks UNION SELECT time / ? FROM events ORDER BY 1"
        return [day for (day,) in self._read(sql, DAY, DAY)]

    def _drop_before(self, time: int) -> None:
        with self._connection() as connection, connection:
            connection.execute("DELETE FROM blocks WHERE first < ?", (time,))
            connection.execute("DELETE FROM events WHERE time < ?", (time,))

    def _delete(self) -> None:
        with contextlib.suppress(OSError):
            self.path.unlink()
            Path(f"{self.path}-journal").unlink()

    def _replace_if_spoilt(self) -> None:
        if not self._suspect:
            return
        try:
            sound = self._read("PRAGMA quick_check(1)") in ([], [("ok",)])
            self._days()
        except HistoryError as error:
            if error.code not in _SPOILT:
                raise
            sound = False
        self._suspect = False
        if not sound:
            with contextlib.suppress(OSError):
                self.path.replace(self._aside)
                log.error("the history is corrupt, and was moved aside", to=str(self._aside))
                Path(f"{self.path}-journal").unlink()

    def _read(self, sql: str, *parameters: object) -> list[Any]:
        """A file that is missing or new has nothing."""
        try:
            if not self.path.stat().st_size:
                return []
        except (FileNotFoundError, NotADirectoryError):
            return []
        except OSError as error:
            raise HistoryError(str(error.strerror)) from None
        with self._connection() as connection:
            return connection.execute(sql, parameters).fetchall() if _format(connection) else []

    @contextlib.contextmanager
    def _connection(self, create: bool = False) -> Iterator[sqlite3.Connection]:
        # A reader too opens it for writing where it may, to roll back what a kill left half done.
        address = f"{self.path.absolute().as_uri()}?mode=rw"
        try:
            if create and not self.path.exists():
                self.path.parent.mkdir(FOLDER_MODE, parents=True, exist_ok=True)
                self.path.touch(FILE_MODE)
            with contextlib.closing(sqlite3.connect(address, timeout=2, uri=True)) as connection:
                connection.execute("PRAGMA temp_store = MEMORY")  # a read-only root has no folder for it
                connection.execute("PRAGMA secure_delete = OFF")
                if create and not _format(connection):
                    connection.executescript(_SCHEMA)
                yield connection
        except sqlite3.DatabaseError as error:
            code = getattr(error, "sqlite_errorcode", sqlite3.SQLITE_CORRUPT) & 0xFF
            self._suspect |= code in _SPOILT
            raise HistoryError(str(error), code) from None
        except OSError as error:
            raise HistoryError(str(error.strerror)) from None


def _format(connection: sqlite3.Connection) -> int:
    version: int = connection.execute("PRAGMA user_version").fetchone()[0]
    if version > FORMAT:
        raise HistoryError(f"it has format {version}, from a newer acbridge, and is left untouched")
    return version


def _add(connection: sqlite3.Connection, unit: str, rows: list[Row]) -> None:
    """Each row joins the block before it, so blocks never overlap, even when the clock was set back."""
    while rows:
        place = unit, rows[0]["time"]
        sql = "SELECT data FROM blocks WHERE unit = ? AND first <= ? ORDER BY first DESC LIMIT 1"
        old = [row for (data,) in connection.execute(sql, place) for row in blocks.unpack(data)]
        sql = "SELECT coalesce(min(first), 1 << 62) FROM blocks WHERE unit = ? AND first > ?"
        following = connection.execute(sql, place).fetchone()[0]
        new = [row for row in rows if row["time"] < following]
        rows = rows[len(new) :]
        joined = [row for row in blocks.merged(old, new) if row["time"] < following]
        sql = (
            "INSERT INTO blocks VALUES (?, ?, ?) ON CONFLICT (unit, first) DO UPDATE SET data = excluded.data"
        )
        for block in blocks.split(joined):
            if block != old:
                connection.execute(sql, (unit, block[0]["time"], blocks.pack(block)))
