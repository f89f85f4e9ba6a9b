"""Between calls, a unit behind a modem is neither published again nor sampled, and a get dials it."""

import asyncio
import json
import signal

from tests.daemon.test_dial_up import DialUpSite
from tests.dial_rig import NORTH
from tests.site import acbridge


async def test_neither_refresh_nor_the_history_repeats_a_calls_values(tmp_path):
    async with DialUpSite(tmp_path, NORTH) as site:
        site.mqtt["refresh"], site.config["history"] = 1, {"every": 1}
        await site.start()
        await site.on_hook()
        stats = len(site.all("bridge/stats"))
        await site.until(lambda: len(site.all("bridge/stats")) > stats + 1)
        published = len(site.all("ac1/analog"))
        await site.until(lambda: len(site.all("bridge/stats")) > stats + 4)
        assert len(site.all("ac1/analog")) == published
        site.daemon.it.send_signal(signal.SIGTERM)
        await asyncio.wait_for(site.daemon.it.wait(), 10)
        _, out, _ = await acbridge("history", "-c", site.file, "ac1", "--json")
        history, analog = json.loads(out), site.get("ac1/analog")
        rows = [dict(zip(history["points"], row, strict=True)) for row in history["rows"]]
        assert 1 <= len(rows) <= 2  # a call may straddle a tick
        assert analog["return_temperature"] in [row["return_temperature"] for row in rows]


async def test_a_get_dials_an_offline_unit(tmp_path):
    async with DialUpSite(tmp_path, NORTH) as site:
        site.fault("busy", times=1)
        await site.daemon.start()
        await site.link("call_failed")
        await site.until(lambda: site.get("bridge/status") == "online")
        await site.send("ac1/get", "")
        await site.online()
