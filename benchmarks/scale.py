"""Memory, CPU and start-up, from one unit to thousands."""

import asyncio
import os
import sys
import time

from acbridge.simulator.broker import child
from benchmarks.meters import cpu_seconds, resident_mib
from benchmarks.stage import FULL, Stage

IMPORTS = "import paho.mqtt.client, serial_asyncio_fast, structlog, yaml; from pydantic import BaseModel"
WITHOUT_RICH = f"import sys; sys.modules['rich'] = None; {IMPORTS}"
NOTHING = "nothing/at/all"


async def bare(code):
    """The seconds and the memory that importing takes."""
    began = time.time()
    process = await asyncio.create_subprocess_exec(
        sys.executable,
        "-uc",
        f"{code}; input('.')",
        stdin=asyncio.subprocess.PIPE,
        stdout=asyncio.subprocess.PIPE,
    )
    await process.stdout.read(1)
    figures = time.time() - began, resident_mib(process.pid)
    await process.communicate(b"\n")
    return figures


async def load(buses, seconds=30, **options):
    """Exchanges a second, the daemon's share of one core, its memory, and the simulator's share."""
    async with Stage(32, buses=buses, watch=NOTHING, **options) as stage:
        await stage.start()
        await asyncio.sleep(buses / 5)
        pids = stage.daemon.it.pid, os.getpid()
        before = [cpu_seconds(pid) for pid in pids]
        rate = await stage.rate(seconds)
        daemon, simulator = (
            (cpu_seconds(pid) - was) / seconds for pid, was in zip(pids, before, strict=True)
        )
        assert "unit offline" not in stage.log
        return rate, daemon, resident_mib(pids[0]), simulator


async def ten_buses():
    (rate, cpu, memory, _), (rate_10, cpu_10, memory_10, _) = (
        await load(1, 60, poll=FULL),
        await load(10, poll=FULL),
    )
    return {
        "resident with 32 units, MiB": memory,
        "resident, ratio to the imports": memory / (await bare(IMPORTS))[1],
        "resident, ratio to the imports without rich": memory / (await bare(WITHOUT_RICH))[1],
        "CPU with one full bus, % of a core": 100 * cpu,
        "10 buses, ratio of exchanges": rate_10 / rate,
        "10 buses, ratio of CPU for each exchange": (cpu_10 / rate_10) / (cpu / rate),
        "10 buses, KiB for each further unit": (memory_10 - memory) * 1024 / 288,
    }


async def idle():
    _, cpu, _, _ = await load(1, poll=dict.fromkeys(FULL, 300))
    return {"CPU between polls with 32 units, % of a core": 100 * cpu}


async def hundred_buses():
    figures = {}
    for baudrate in (9600, 38400):
        rate, cpu, memory, simulator = await load(100, baudrate=baudrate)
        figures |= {
            f"100 buses at {baudrate}: exchanges a second": rate,
            f"100 buses at {baudrate}: CPU, % of a core": 100 * cpu,
            f"100 buses at {baudrate}: resident MiB": memory,
            f"100 buses at {baudrate}: the simulator's CPU, %": 100 * simulator,
        }
    return figures


async def start_up():
    async with Stage(1, watch="acbridge/+/+/analog") as stage:
        stage.save()
        async with child(*stage.command, "check", "-c", stage.file, log=stage.log_file) as warm_up:
            await warm_up.wait()
        imports, lean = (await bare(IMPORTS))[0], (await bare(WITHOUT_RICH))[0]
        began = time.time()
        await stage.daemon.start()
        await stage.until(lambda: stage.get("ac1/analog"))
        took = stage.watcher.last_at - began
        wire = sum(e.wire_time for e in stage.tap.exchanges if e.answered and e.ended < stage.watcher.last_at)
    return {
        "start to first document, s": took,
        "of which on the wire, s": wire,
        "the rest, ratio to the imports": (took - wire) / imports,
        "the rest, ratio to the imports without rich": (took - wire) / lean,
    }
