import codecs
import json
import os
import random
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from acbridge.dialects.catalog import Catalog
from acbridge.store import history_file
from acbridge.store.history_file import HistoryError, HistoryFile, KeptEvent
from acbridge.store.history_formats import as_csv, as_json, as_messages
from acbridge.store.history_query import to_query

MINUTE, DAY = 60_000, 86_400_000
MARCH_1 = 1_772_323_200_000
TOWER = Catalog().get("tower2021")


def minutes(count, start=MARCH_1):
    return [{"time": start + n * MINUTE, "room": 20 + n % 7} for n in range(count)]


def kept(file, unit="ac1", start=0, end=1 << 62):
    return list(file.rows(unit, start, end, {"time", "room"}))


@pytest.fixture
def file(tmp_path):
    return HistoryFile(tmp_path / "50% of? a#name" / "s.history.sqlite")


def test_a_range_has_both_its_ends_and_one_unit(file):
    rows = minutes(3000)
    file.save({"ac1": rows[:7], "ac2": minutes(5)}, [])
    file.save({"ac1": rows[7:]}, [])
    assert kept(file) == rows
    assert kept(file, start=MARCH_1 + 61 * MINUTE, end=MARCH_1 + 62 * MINUTE) == [
        {"time": 1_772_326_860_000, "room": 25},
        {"time": 1_772_326_920_000, "room": 26},
    ]


def test_a_value_keeps_its_type_and_a_new_point_is_null_before_it_came(file):
    file.save({"ac1": [{"time": 1, "a": True, "b": 1, "c": 24.5}]}, [])
    file.save({"ac1": [{"time": 2, "a": None, "b": -3, "d": "冷\n 气"}]}, [])
    text = b"".join(as_json(["time", *"abcd"], file.rows("ac1", 0, 9, {"time", *"abcd"}))).decode()
    assert text == (
        '{"points":["time","a","b","c","d"],"rows":[["1970-01-01T00:00:00.001Z",true,1,24.5,null],'
        '["1970-01-01T00:00:00.002Z",null,-3,null,"冷\\n 气"]]}'
    )


@settings(max_examples=15)
@given(st.lists(st.tuples(st.integers(-1500, 1500), st.integers(1, 130)), min_size=2, max_size=4))
def test_however_the_clock_jumps_every_row_is_kept_in_order(tmp_path_factory, runs):
    file, count = HistoryFile(tmp_path_factory.mktemp("jumps") / "h"), 0
    for start, length in runs:
        file.save(
            {"ac1": [{"time": MARCH_1 + (start + n) * MINUTE, "room": count + n} for n in range(length)]}, []
        )
        count += length
    times = [row["time"] for row in kept(file)]
    assert times == sorted(set(times))
    assert sorted(row["room"] for row in kept(file)) == list(range(count))


def test_old_days_go_and_a_clock_that_leaps_ahead_costs_one_day(file):
    events = [KeptEvent(f"e{day}", "ac1", MARCH_1 + day * DAY, b"{}") for day in range(10)]
    file.save({"ac1": [{"time": MARCH_1 + day * DAY, "room": day} for day in range(10)]}, events)
    file.prune(MARCH_1 + 9 * DAY, 5)
    assert [row["room"] for row in kept(file)] == [4, 5, 6, 7, 8, 9]
    assert [event.id for event in file.latest_events(None, 0, 99)] == ["e9", "e8", "e7", "e6", "e5", "e4"]
    file.prune(1000, 5)
    file.save({"ac1": [{"time": MARCH_1 + 3650 * DAY, "room": 99}]}, [])
    file.prune(MARCH_1 + 3650 * DAY, 5)
    assert [row["room"] for row in kept(file)] == [5, 6, 7, 8, 9, 99]
    file.prune(MARCH_1, 0)
    assert not file.path.exists()


def test_an_event_is_kept_once_and_the_latest_are_by_order_not_by_clock(file):
    first, second = KeptEvent("a", "ac1", MARCH_1, b"{}"), KeptEvent("b", "ac2", 5, b"{}")
    file.save({}, [first])
    file.save({}, [first, second])
    assert file.latest_events(None, 0, 9) == [second, first]
    assert file.latest_events("ac1", 0, 9) == [first]
    many = [KeptEvent(str(n), "ac3", 7, b"{}") for n in range(1200)]
    file.save({}, many)
    assert list(file.events("ac3", 7, 7)) == many


@pytest.mark.parametrize("spoil", ["garbage", "cut", "page", "table", "deleted", "emptied"])
def test_a_spoilt_file_is_replaced_by_itself(file, spoil):
    file.save({"ac1": minutes(9000)}, [])
    data = file.path.read_bytes()
    if spoil == "table":
        with closing(sqlite3.connect(file.path)) as connection:
            connection.execute("DROP TABLE blocks")
    elif spoil == "deleted":
        file.path.unlink()
        file.path.parent.rmdir()
    else:
        page = data[:8192] + b"\xa5" * 8192 + data[16384:]
        file.path.write_bytes(
            {"garbage": b"x" * 9000, "cut": data[:9000], "page": page, "emptied": b""}[spoil]
        )
    if spoil not in ("deleted", "emptied"):
        with pytest.raises(HistoryError):
            kept(file)
    file.save({"ac1": [{"time": 5, "room": 1}]}, [])
    assert kept(file) == [{"time": 5, "room": 1}]


def test_a_flipped_bit_is_a_gap_and_never_a_wrong_value(file):
    rows = minutes(120)
    file.save({"ac1": rows}, [])
    with closing(sqlite3.connect(file.path)) as connection, connection:
        data = bytearray(connection.execute("SELECT data FROM blocks").fetchone()[0])
        data[len(data) // 2] ^= 4
        connection.execute("UPDATE blocks SET data = ? WHERE first = ?", (data, MARCH_1))
    assert kept(file) == rows[60:]


def test_a_newer_format_is_left_untouched(file):
    file.save({"ac1": minutes(3)}, [])
    with closing(sqlite3.connect(file.path)) as connection:
        connection.execute("PRAGMA user_version = 2")
    before, file = file.path.read_bytes(), HistoryFile(file.path)
    for use in (lambda: kept(file), lambda: file.save({"ac1": minutes(9)}, []), lambda: file.prune(DAY, 0)):
        with pytest.raises(HistoryError, match="format 2, from a newer acbridge"):
            use()
    assert file.path.read_bytes() == before


def test_on_a_full_disk_the_oldest_days_give_way(file, monkeypatch):
    noise = random.Random(1).random
    file.save({"ac1": [row | {"room": noise()} for row in minutes(10 * 1440)]}, [])
    room = (8 << 20) + file.path.stat().st_size * 2 // 3

    def usage(_):
        return 1 << 30, 0, room - file.path.stat().st_size

    monkeypatch.setattr(history_file.shutil, "disk_usage", usage)
    assert file.make_room()
    assert 4 <= (kept(file)[0]["time"] - MARCH_1) / DAY <= 6
    assert kept(file)[-1]["time"] == MARCH_1 + 10 * DAY - MINUTE
    room = 1 << 20
    with pytest.raises(HistoryError, match="kept for events"):
        file.save({"ac1": minutes(1)}, [])
    assert kept(file) == []


KILLED_WHILE_WRITING = """
import os, random, sys
from pathlib import Path
from acbridge.store import history_file
class Rows(dict):
    def items(self):  # more than SQLite's cache holds, so the file is half written
        yield "ac1", [{"time": n, "room": random.randbytes(500).hex()} for n in range(6000)]
        os.kill(os.getpid(), 9)
history_file.HistoryFile(Path(sys.argv[1])).save(Rows(), [])
"""


def test_a_kill_during_a_write_loses_that_batch_alone(file):
    event = KeptEvent("a", "ac1", MARCH_1, b"{}")
    file.save({"ac1": minutes(100)}, [event])
    assert (
        subprocess.run([sys.executable, "-c", KILLED_WHILE_WRITING, file.path]).returncode == -signal.SIGKILL
    )
    assert os.path.getsize(file.path) > 500_000  # noqa: PTH202
    assert kept(HistoryFile(file.path)) == minutes(100)
    assert file.latest_events(None, 0, 9) == [event]


def test_csv_has_a_mark_and_no_formula():
    texts = ["=1+1", " @A1", "-2", "＝1", "一号,机", "\tx\x1b"]
    rows = [{"time": MARCH_1, "t": -3.5, "on": False, "text": text} for text in texts]
    data = b"".join(as_csv(["time", "t", "on", "none", "text"], rows))
    assert data.startswith(codecs.BOM_UTF8 + b"time,t,on,none,text\r\n2026-03-01T00:00:00.000Z,-3.5,false,,")
    cells = [line.split(",", 4)[4] for line in data.decode().splitlines()[1:]]
    assert cells == ["'=1+1", "' @A1", "'-2", "'＝1", '"一号,机"', "\\tx\\x1b"]


@pytest.mark.parametrize("count", [0, 1, 120, 1000])
def test_messages_are_under_4_kib_and_together_the_document(count):
    messages = list(as_messages(["time", "room"], minutes(count), "任务"))
    documents = list(map(json.loads, messages))
    assert max(map(len, messages)) < 4096
    assert [(d["id"], d["more"]) for d in documents] == [("任务", True)] * (len(messages) - 1) + [
        ("任务", False)
    ]
    whole = json.loads(b"".join(as_json(["time", "room"], minutes(count))))
    assert [row for document in documents for row in document["rows"]] == whole["rows"]
    assert len(whole["rows"]) == count


def test_a_query_as_clients_write_it():
    query = to_query("ac1", TOWER, None, "2026-03-01T08:00:00 08:00", " compressor,time,compressor")
    assert query == ("ac1", MARCH_1 - DAY, MARCH_1, ["time", "compressor"])


@pytest.mark.parametrize(
    ("start", "end", "points", "message"),
    [
        ("yesterday", None, None, "from: 'yesterday' is not an RFC 3339 time"),
        (
            None,
            "2026-03-01T08:00:00",
            None,
            "to: '2026-03-01T08:00:00' is not an RFC 3339 time with its zone",
        ),
        (5, None, None, "from: 5 is not"),
        ("2026-03-02T00:00:00Z", "2026-03-01T00:00:00Z", None, "is later than to"),
        (None, None, "compresor", "points: 'compresor' is not kept for this unit; did you mean compressor"),
        (None, None, [["a"]], "points: a list is not kept"),
        (None, None, {"a": 1}, "points: give a list"),
    ],
)
def test_a_bad_query_is_named(start, end, points, message):
    with pytest.raises(ValueError, match=message):
        to_query("ac1", TOWER, start, end, points)
