"""Memory, CPU and start-up, from one unit to thousands."""

import asyncio
import os
import sys
import time

from benchmarks.meters import cpu_seconds, resident_mib
from benchmarks.stage import FULL, Stage

# The daemon, which at its end lists the modules that it has loaded and that are not its own.
LISTING = """
import os, sys
from acbridge.cli import main
def exit(status, exit=os._exit):
    print("loaded:", *(name for name in sys.modules if not name.startswith(("acbridge", "_"))), flush=True)
    exit(status)
os._exit = exit
main(sys.argv[1:])
"""
IMPORTS = """
import sys
sys.modules["rich"] = None  # structlog would load it, and the daemon does not
for name in sys.argv[1:]:
    try:
        __import__(name)
    except ImportError:  # an alias that its package makes
        pass
"""
# A start taken apart. After each step it prints the CPU time and the memory so far.
STEPS = """
import os, pathlib, time
def step(name):
    pages = int(pathlib.Path("/proc/self/statm").read_text().split()[1])
    print(name, 1000 * time.process_time(), pages * os.sysconf("SC_PAGE_SIZE") / 2**20, sep=";")
step("the dependencies")
import acbridge.cli.run
step("acbridge's modules")
acbridge.dialects.vocabulary.vocabulary()
step("the vocabulary")
acbridge.config.load.load(pathlib.Path("s.yaml"))
step("the configuration and its profile")
"""
NOTHING = "nothing/at/all"


async def dependencies():
    """Every library module, Python's own too, that a running daemon has loaded."""
    async with Stage(1) as stage:
        stage.command = [sys.executable, "-c", LISTING]
        await stage.start()
        await stage.daemon.stop()
        return stage.log.partition("loaded:")[2].splitlines()[0].split()


async def bare(modules):
    """The seconds and the memory that importing these takes."""
    began, pipe = time.time(), asyncio.subprocess.PIPE
    process = await asyncio.create_subprocess_exec(
        sys.executable, "-uc", IMPORTS + 'input(".")', *modules, stdin=pipe, stdout=pipe
    )
    await process.stdout.read(1)
    figures = time.time() - began, resident_mib(process.pid)
    await process.communicate(b"\n")
    return figures


async def load(buses, seconds=30, **options):
    """Exchanges a second, the daemon's share of one core, its memory, and the simulator's share."""
    async with Stage(32, buses=buses, watch="acbridge/+/+/info", **options) as stage:
        await stage.start()
        await stage.until(lambda: len(stage.watcher.latest) == 32 * buses, 600)
        await asyncio.sleep(10 + buses)  # discovery follows the models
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
        "CPU with one full bus, % of a core": 100 * cpu,
        "10 buses, ratio of exchanges": rate_10 / rate,
        "10 buses, ratio of CPU for each exchange": (cpu_10 / rate_10) / (cpu / rate),
        "10 buses, KiB for each further unit": (memory_10 - memory) * 1024 / 288,
    }


async def memory():
    floor = (await bare(await dependencies()))[1]
    async with Stage(32, watch=NOTHING) as stage:
        stage.config["history"] = {"every": 1}  # so that its file has been written by the end
        await stage.start()
        await asyncio.sleep(45)
        resident = resident_mib(stage.daemon.it.pid)
    return {
        "resident with 32 units and history, MiB": resident,
        "its dependencies alone, MiB": floor,
        "resident, ratio to the dependencies": resident / floor,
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
    """The least of five of each, since whatever disturbs a start only makes it longer."""

    async def to_first_request():
        async with Stage(1, watch=NOTHING) as stage:
            stage.save()
            began = time.time()
            await stage.daemon.start()
            await stage.until(lambda: stage.tap.exchanges)
            return stage.tap.exchanges[0].began - began

    modules = await dependencies()
    ours, floor = map(
        min, zip(*[(await to_first_request(), (await bare(modules))[0]) for _ in range(5)], strict=True)
    )
    return {
        "start to first request, s": ours,
        "importing its dependencies, s": floor,
        "start, ratio to the dependencies": ours / floor,
    }


async def start_in_steps():
    """What each step of a start with 32 units adds."""
    modules = await dependencies()
    async with Stage(32) as stage:
        stage.save()
        process = await asyncio.create_subprocess_exec(
            sys.executable, "-c", IMPORTS + STEPS, *modules, stdout=asyncio.subprocess.PIPE, cwd=stage.folder
        )
        lines = (await process.communicate())[0].decode().splitlines()
        assert process.returncode == 0
    figures, before = {}, (0, 0)
    for name, *totals in (line.split(";") for line in lines):
        totals = tuple(map(float, totals))
        figures |= {f"{name}, CPU ms": totals[0] - before[0], f"{name}, MiB": totals[1] - before[1]}
        before = totals
    return figures
