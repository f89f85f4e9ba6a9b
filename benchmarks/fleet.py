"""Many sites on one broker, and what a site sends."""

import asyncio
import contextlib
import json
import tempfile
from datetime import datetime
from pathlib import Path

from benchmarks import metered
from tests.site import Site, Watcher

DAEMONS = 30


async def broker_restart():
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        settings = f"allow_anonymous true\npersistence true\npersistence_location {folder}/"
        hub = Site(folder, broker_settings=settings)
        hub.watcher = Watcher(hub.port, "acbridge/+/+/event", identifier="centre", clean_session=False)
        sites = [Site(folder, "tower2021", name=f"site{n}") for n in range(DAEMONS)]
        async with hub, contextlib.AsyncExitStack() as stack:
            for site in sites:
                site.mqtt["url"], site.watcher = f"mqtt://127.0.0.1:{hub.port}", hub.watcher
                await stack.enter_async_context(site.serial)
                await stack.enter_async_context(site.daemon)
                await site.until(lambda site=site: "unit online" in site.log and "connected" in site.log)
            states = ["fault", "ok"] * 3
            for step, state in enumerate(states):
                for site in sites:
                    site.sims[0].set("alarm", "smoke", state)
                await asyncio.sleep(0.25)  # some have polled it, and some have not
                if step == 1:
                    await hub.broker.stop()
                elif step == 4:
                    await hub.broker.start()
                    back = datetime.now().timestamp()
                await asyncio.sleep(3)
            await hub.until(lambda: all(site.log.count("connected to") == 2 for site in sites), 60)
            await asyncio.sleep(2)
            returns = sorted(_connected_at(site) - back for site in sites)
            lost = sum(len(states) - len(site.events()) for site in sites)
            assert all([event["state"] for event in site.events()] == states for site in sites), lost
    return {
        "30 daemons: first back after, s": returns[0],
        "30 daemons: last back after, s": returns[-1],
        "30 daemons: most in one second": max(
            sum(at <= other < at + 1 for other in returns) for at in returns
        ),
        "30 daemons: events lost, of 180": lost,
    }


def _connected_at(site):
    line = next(line for line in reversed(site.log.splitlines()) if "connected to" in line)
    return datetime.fromisoformat(json.loads(line)["timestamp"]).timestamp()


async def traffic():
    results = await asyncio.gather(*(metered.measure(*case) for case in metered.CASES))
    return {name: figure for result in results for name, figure in result.items()}
