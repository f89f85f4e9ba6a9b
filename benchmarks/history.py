"""The history's size and wear, a month's chart, and what the page's clients cost the polls."""

import asyncio
import contextlib
import random
import re
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import aiohttp

from acbridge.simulator.broker import LOOPBACK, child, free_port
from acbridge.simulator.room import starting_values
from acbridge.store.history import EVERY
from acbridge.store.history_blocks import DAY
from acbridge.store.history_file import HistoryFile
from acbridge.store.history_query import kept_points, milliseconds_now
from acbridge.text import timestamp
from benchmarks.meters import cpu_seconds
from benchmarks.stage import CATALOG, FULL, Stage

MINUTE, PEAK = 60_000, 61.5
UNITS = "ac1", "ac2", "ac3", "ac4"
CLIENTS = """
import asyncio, sys, aiohttp
async def ask(session, url):
    while True:
        try:
            async with session.get(url) as response:
                await response.read()
        except aiohttp.ClientError:
            pass
async def main():
    async with aiohttp.ClientSession() as session:
        await asyncio.gather(*(ask(session, url) for url in sys.argv[1:] * 10))
asyncio.run(main())
"""


def rows(start, count):
    """Tower's points, with every number and boolean drawn afresh: they compress far worse than a room's."""
    profile, draw = CATALOG.get("tower2021"), random.Random(start)
    values = starting_values(profile)
    usual = {column: values[group][name] for column, (group, name) in kept_points(profile).items()}
    for minute in range(count):
        row = {"time": start + minute * MINUTE, EVERY: 60} | usual
        for name, value in usual.items():
            if isinstance(value, bool):
                row[name] = draw.random() < 0.5
            elif isinstance(value, int):
                row[name] = round(value + draw.uniform(-3, 3), 1)
        yield row


def fill(file, days, units):
    start = milliseconds_now() - days * DAY + 60 * MINUTE
    for day in range(days):
        batch = {unit: list(rows(start + day * DAY, 1440)) for unit in units}
        if day == days // 2:
            batch["ac1"][7]["return_temperature"] = PEAK
        file.save(batch, [])


def status_figure(pid, file, name):
    return int(re.search(rf"^{name}:\s+(\d+)", Path(f"/proc/{pid}/{file}").read_text(), re.M)[1])


async def history_disk():
    """One more day on a full file, in the daemon's batches of five rows a unit, pruned each hour."""
    with tempfile.TemporaryDirectory(prefix="acbridge-bench-") as folder:
        file = HistoryFile(Path(folder, "history"))
        fill(file, 31, UNITS)
        size, start = file.path.stat().st_size, milliseconds_now() + 60 * MINUTE
        before = [status_figure("self", "io", name) for name in ("wchar", "write_bytes")]
        for batch in range(288):
            at = start + batch * 5 * MINUTE
            file.save({unit: list(rows(at, 5)) for unit in UNITS}, [])
            if batch % 12 == 0:
                file.prune(at, 30)
        after = [status_figure("self", "io", name) for name in ("wchar", "write_bytes")]
    return {
        "4 units for 30 days, MB on disk": size / 1e6,
        "MB written a day, by write()": (after[0] - before[0]) / 1e6,
        "MB written a day, in the kernel's whole pages": (after[1] - before[1]) / 1e6,
    }


@contextlib.asynccontextmanager
async def serving(days, **options):
    """A daemon whose first unit has this many days of history."""
    async with Stage(4, **options) as stage:
        listen = f"{LOOPBACK}:{free_port()}"
        stage.config |= {"web": {"listen": listen}, "history": {"days": days}}
        fill(HistoryFile(stage.folder / "state" / "s.history.sqlite"), days, ["ac1"])
        await stage.start()
        since = f"?from={timestamp(time.time() - days * 86_400)}"
        paths = f"page/chart/ac1{since}", f"units/ac1/history.csv{since}", "units"
        yield stage, [f"http://{listen}/api/{path}" for path in paths]


async def costs(days):
    """The chart's seconds, CPU seconds and bytes; the CSV's CPU seconds; the daemon's peak MiB."""
    async with serving(days) as (stage, urls), aiohttp.ClientSession() as session:
        pid = stage.daemon.it.pid

        async def fetch(url):
            began, cpu = time.monotonic(), cpu_seconds(pid)
            async with session.get(url) as response:
                body = await response.read()
            assert f",{PEAK},".encode() in body, "the peak is lost"
            return time.monotonic() - began, cpu_seconds(pid) - cpu, len(body)

        chart = map(median, zip(*[await fetch(urls[0]) for _ in range(5)], strict=True))
        return *chart, (await fetch(urls[1]))[1], status_figure(pid, "status", "VmHWM") / 1024


async def history_chart():
    (seconds, cpu, size, csv, memory), (_, cpu_10, _, csv_10, memory_10) = await costs(30), await costs(300)
    return {
        "a month's chart, seconds": seconds,
        "a month's chart, CPU seconds": cpu,
        "a month's chart, kB before compression": size / 1000,
        "a month's CSV of every point, CPU seconds": csv,
        "peak resident with the page on, MiB": memory,
        "10 times the rows, ratio of the chart's CPU": cpu_10 / cpu,
        "10 times the rows, ratio of the CSV's CPU": csv_10 / csv,
        "10 times the rows, ratio of peak memory": memory_10 / memory,
    }


async def page_load():
    """30 clients ask without pause for a month's chart, a month's CSV and the units, on a full bus."""
    async with serving(30, poll=FULL) as (stage, urls):
        alone = await stage.rate(15)
        async with child(sys.executable, "-c", CLIENTS, *urls, log=stage.folder / "clients.log") as clients:
            await asyncio.sleep(2)
            loaded = await stage.rate(15)
            assert clients.returncode is None
        assert "unit offline" not in stage.log
        return {"poll rate under 30 greedy clients, % of alone": 100 * loaded / alone}
