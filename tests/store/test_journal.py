import asyncio
import json
import os
import resource
import signal
import sqlite3
import threading
from pathlib import Path

import pytest

from acbridge.store import events, journal
from acbridge.store.database import Database
from acbridge.store.journal import Journal
from tests.rig import Rig
from tests.site import until


def waiting(kept):
    return [(event.seq, json.loads(event.payload)["state"]) for event in kept.ready(100)]


async def filled(path, *states):
    kept = Journal(path)
    for state in states:
        kept.add("ac1", 0, {"state": state})
    await kept.flush(10)
    return kept


async def test_an_event_is_on_disk_before_it_may_go_and_until_it_is_acknowledged(tmp_path):
    kept = await filled(tmp_path / "s.db", "a")
    kept.add("ac1", 0, {"state": "b"})
    assert waiting(kept) == [(1, "a")]
    await kept.flush(10)
    kept.acknowledge([1])
    await kept.flush(10)
    assert waiting(await filled(tmp_path / "s.db", "c")) == [(2, "b"), (3, "c")]


async def test_format_1_opens_whole(tmp_path):
    with sqlite3.connect(tmp_path / "s.db") as database:
        database.executescript(Path(__file__).with_name("format-1.sql").read_text())
    kept = await filled(tmp_path / "s.db", "ok")
    assert (waiting(kept), kept.dropped) == ([(41, "fault"), (42, "ok")], 3)
    assert kept.recall("alarms/ac1") == '{"smoke":"fault"}'


async def test_nothing_is_written_without_a_change(tmp_path):
    kept = await filled(tmp_path / "s.db")
    kept.remember("k", "v")
    await kept.flush(10)
    before = (tmp_path / "s.db").read_bytes()
    kept.remember("k", "v")
    await kept.flush(10)
    assert (tmp_path / "s.db").read_bytes() == before


async def test_beyond_the_limit_the_oldest_are_dropped_and_counted(tmp_path, monkeypatch):
    assert journal.MOST_EVENTS == 100_000
    monkeypatch.setattr(journal, "MOST_EVENTS", 2)
    await filled(tmp_path / "s.db", "a", "b")
    await filled(tmp_path / "s.db", "c", "d", "e")
    kept = Journal(tmp_path / "s.db")
    assert (waiting(kept), kept.dropped) == ([(4, "d"), (5, "e")], 3)


async def test_a_corrupt_database_is_moved_aside(tmp_path):
    (tmp_path / "s.db").write_bytes(b"not a database" * 100)
    await filled(tmp_path / "s.db", "a")
    assert waiting(Journal(tmp_path / "s.db")) == [(1, "a")]
    assert [file.read_bytes() for file in tmp_path.glob("s.db.corrupt-*")] == [b"not a database" * 100]


async def test_a_newer_format_is_left_untouched(tmp_path):
    sqlite3.connect(tmp_path / "s.db").execute("PRAGMA user_version = 3")
    before = (tmp_path / "s.db").read_bytes()
    assert waiting(await filled(tmp_path / "s.db", "a")) == [(1, "a")]
    assert (tmp_path / "s.db").read_bytes() == before


async def test_an_unusable_folder_is_logged_once_and_used_when_it_returns(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(journal, "_DISK_CHECK", 0.05)
    (tmp_path / "state").write_text("a file where the folder belongs")
    kept = await filled(tmp_path / "state" / "s.db", "a", "b")
    assert waiting(kept) == [(1, "a"), (2, "b")]
    kept.acknowledge([1])
    await asyncio.sleep(0.2)
    (tmp_path / "state").unlink()
    await asyncio.sleep(0.1)
    await kept.flush(10)
    await until(lambda: kept._problem is None)
    assert waiting(Journal(tmp_path / "state" / "s.db")) == [(2, "b")]
    assert capsys.readouterr().err.count("cannot be kept on disk") == 1


async def test_on_a_full_disk_events_go_out_from_memory(tmp_path, capsys):
    kept = await filled(tmp_path / "s.db", "a")
    limits, handler = resource.getrlimit(resource.RLIMIT_FSIZE), signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (0, limits[1]))
    try:
        kept.add("ac1", 0, {"state": "b"})
        await kept.flush(10)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        signal.signal(signal.SIGXFSZ, handler)
    assert waiting(kept) == [(1, "a"), (2, "b")]
    assert "cannot be kept on disk" in capsys.readouterr().err
    assert waiting(Journal(tmp_path / "s.db")) == [(1, "a")]


async def test_a_disk_that_hangs_holds_nothing_up(tmp_path, monkeypatch):
    released = threading.Event()
    monkeypatch.setattr(journal, "_SLOW_DISK", 0.05)
    monkeypatch.setattr(Database, "save", lambda *_: released.wait(20))
    kept = Journal(tmp_path / "s.db")
    for count, state in enumerate("ab", 1):
        kept.add("ac1", 0, {"state": state})
        await until(lambda count=count: len(waiting(kept)) == count, within=10)
    released.set()
    assert waiting(kept) == [(1, "a"), (2, "b")]


async def test_a_file_that_turns_up_late_is_merged_and_seq_goes_on(tmp_path):
    (await filled(tmp_path / "card" / "s.db", "a", "b", "c")).close()
    (tmp_path / "state").write_text("the card is not mounted yet")
    kept = await filled(tmp_path / "state" / "s.db", "x")
    (in_flight,) = kept.ready(9)
    (tmp_path / "state").unlink()
    (tmp_path / "card").rename(tmp_path / "state")
    await kept.flush(10)
    kept.acknowledge([in_flight.seq])
    kept.add("ac1", 0, {"state": "d"})
    await kept.flush(10)
    sent = [json.loads(event.payload) for event in Journal(tmp_path / "state" / "s.db").ready(9)]
    assert [(event["seq"], event["state"]) for event in sent] == [(1, "a"), (2, "b"), (3, "c"), (5, "d")]


async def test_a_file_that_is_touched_brings_no_sent_event_back(tmp_path):
    kept = await filled(tmp_path / "s.db", "a", "b")
    kept.acknowledge([1])
    os.utime(tmp_path / "s.db", (1, 1))
    await kept.flush(10)
    assert waiting(kept) == waiting(Journal(tmp_path / "s.db")) == [(2, "b")]


async def test_waiting_events_move_with_the_folder(tmp_path):
    kept = await filled(tmp_path / "old" / "s.db", "a")
    kept.move(tmp_path / "new" / "s.db")
    await kept.flush(10)
    assert waiting(await filled(tmp_path / "new" / "s.db", "b")) == [(1, "a"), (2, "b")]


async def test_a_unit_that_must_wait_is_skipped_and_the_others_keep_their_order(tmp_path):
    kept = Journal(tmp_path / "s.db")
    for unit in "abcabc":
        kept.add(unit, 0, {})
    await kept.flush(10)
    assert [event.seq for event in kept.ready(3, besides={"b"})] == [1, 3, 4]


@pytest.mark.looptime
async def test_an_alarm_that_cannot_be_read_stands(tmp_path):
    kept, added = Journal(tmp_path / "s.db"), []
    kept.close()
    kept.add = lambda unit, when, details: added.append(tuple(details.values()))
    rig = Rig("emerson")
    rig.on_document = lambda unit, group, news: group == "alarm" and events.note_alarms(kept, unit)
    async with rig:
        rig.sim.set("alarm", "water_leak", "fault")
        await rig.online()
        rig.fault("silent", command="82")
        await rig.until(lambda: rig.doc("alarm")["water_leak"] is None, within=60)
        rig.wire.faults.clear()
        await rig.until(lambda: rig.doc("alarm")["water_leak"] == "fault")
    assert added == [("alarm", "water_leak", "fault", None)]


@pytest.mark.looptime
@pytest.mark.parametrize(("byte", "ends"), [("\xfe0", []), ("20", [None]), ("--", [None]), ("00", ["ok"])])
async def test_raw_bytes_do_not_end_an_alarm_and_a_filler_does(tmp_path, byte, ends):
    kept, added = Journal(tmp_path / "s.db"), []
    kept.close()
    kept.add = lambda unit, when, details: added.append(details["state"])
    rig = Rig("tower2021")
    rig.on_document = lambda unit, group, news: group == "alarm" and events.note_alarms(kept, unit)
    async with rig:
        rig.sim.set("alarm", "smoke", "fault")
        await rig.online()
        respond = rig.sim.respond
        rig.sim.respond = lambda request: (0, respond(request)[1].replace("F0", byte), None)
        await rig.until(lambda: rig.doc("alarm")["smoke"] != "fault")
    assert added == ["fault", *ends]
