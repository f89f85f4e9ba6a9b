"""A unit behind a modem, on the page and in the history."""

import asyncio
import time

import pytest

from acbridge.store.history import History
from acbridge.web.views import freshness
from tests.bus.test_dial_up_commands import wall  # noqa: F401
from tests.dial_rig import DialRig

pytestmark = [pytest.mark.looptime, pytest.mark.usefixtures("wall")]


@pytest.mark.parametrize(
    ("dial_every", "age", "stale"), [(0, 90_000, False), (3600, 3700, False), (3600, 4300, True)]
)
async def test_only_an_overdue_call_is_stale(dial_every, age, stale):
    async with DialRig(dial_every=dial_every) as rig:
        await rig.calls(1)
        for document in rig.unit.documents.values():
            document.time = time.time() - age
        shown = freshness(rig.unit, rig.bus.spec.modem)
    assert (shown["dial_up"], shown["age"], "analog" in shown["stale"]) == (True, age, stale)


async def test_a_row_has_its_calls_time_and_no_earlier_calls_value(tmp_path):
    async with DialRig() as rig:
        history = History(rig.buses.units, tmp_path / "h", 30, 3600)
        rows = []
        history.add_row = lambda _, row: rows.append(row)
        await rig.calls(1)
        called_at = time.time()
        await asyncio.sleep(7300)
        assert [(row["power"], 0 < called_at - row["time"] / 1000 < 5) for row in rows] == [(True, True)]
        rig.unit.documents["analog"].time = time.time()  # as when a call breaks off after this read
        await asyncio.sleep(3600)
        await history.close(0)
    assert [(row["return_temperature"], row["power"]) for row in rows[1:]] == [(27, None)]
