"""No stored value, and no damaged byte, gives a traceback."""

import asyncio
import json
import shutil
import tempfile
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from acbridge.store import events
from acbridge.store.journal import Journal
from tests.store.files import format_1, opened

WORDS = st.sampled_from(["topic", "entities", "smoke", "fault", "link", "a/#", "", "\0", "\ud800"])
JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | WORDS,
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(WORDS, inner, max_size=3),
    max_leaves=5,
).map(json.dumps)
ODD = st.sampled_from(["[" * 3000, "[" * 100_000, "9" * 5000, "-1", "²", "1e999", str(2**63), "a/b", "+", ""])
VALUES = JSON | ODD | (JSON | ODD).map(str.encode) | st.binary() | st.integers(-(2**63), 2**63 - 1)
CELLS = st.sampled_from(
    [
        f"UPDATE OR IGNORE events SET {column} = ? WHERE id = 'e1'"
        for column in ("id", "seq", "unit", "payload")
    ]
    + [
        f"UPDATE OR IGNORE facts SET {column} = ? WHERE key = '{key}'"
        for key in ("seq", "dropped", "alarms/ac1", "availability/ac1", "discovery/ac1")
        for column in ("value", "key")
    ]
)
UNIT = SimpleNamespace(
    id="ac1",
    online=True,
    settled=True,
    profile=SimpleNamespace(alarm_points=["smoke", "theft"]),
    documents={"alarm": SimpleNamespace(time=0, points={"smoke": "ok", "theft": "fault"})},
)


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    """One file of each format, with the events 41 to 101."""

    async def migrate(path):
        await Journal(path).flush(20)

    old, new = (format_1(tmp_path_factory.mktemp("state") / "s.db", events=60) for _ in "12")
    asyncio.run(migrate(new))
    return old, new


async def used(path):
    """Open the file, see an alarm, and give the events that would go out."""
    kept = Journal(path)
    events.note_availability(kept, UNIT)
    events.note_alarms(kept, UNIT)
    await kept.flush(20)
    assert not kept._task.done()
    assert not any(set(event.unit) & set("/+#\0") for event in kept.ready(999))
    ready = [json.loads(event.payload) for event in kept.ready(999)]
    assert ready[-1]["point"] == "theft"
    return ready


@given(which=st.booleans(), cell=CELLS, value=VALUES | st.floats(allow_nan=False))
def test_a_spoilt_value_costs_only_itself(samples, which, cell, value):
    with tempfile.TemporaryDirectory() as folder:
        with opened(path := Path(shutil.copy(samples[which], folder))) as database:
            if not (which and "SET seq" in cell and not isinstance(value, int)):  # SQLite keeps a key whole
                database.execute(cell, [value])
        seqs = [event.get("seq") for event in asyncio.run(used(path))]
    assert set(range(42, 102)) <= set(seqs)
    assert seqs[-1] > 101


@given(which=st.booleans(), page=st.integers(0, 9), at=st.integers(-400, 200), junk=st.binary(max_size=9))
def test_damaged_bytes_stop_no_alarm(samples, which, page, at, junk):
    data = bytearray(samples[which].read_bytes())
    at = (page * 4096 + at) % len(data)  # a page has its header first and its cells last
    data[at : at + len(junk) if junk else None] = junk
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "s.db")).write_bytes(data)
        asyncio.run(used(path))


async def test_what_a_corrupt_file_still_gives_is_kept(tmp_path):
    data = bytearray(format_1(tmp_path / "s.db", events=60).read_bytes())
    data[36:40] = b"\0\0\0\7"  # the count of free pages
    (tmp_path / "s.db").write_bytes(data)
    assert [event["seq"] for event in await used(tmp_path / "s.db")] == list(range(41, 104))
    assert len(list(tmp_path.glob("s.db.corrupt-*"))) == 1
