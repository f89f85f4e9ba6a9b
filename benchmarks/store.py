"""What draining a backlog of events costs the real daemon, with a real broker."""

import argparse
import asyncio
import logging
import re
import tempfile
from pathlib import Path

from acbridge import logs
from acbridge.store.journal import Journal
from benchmarks.meters import cpu_seconds, resident_mib
from tests.site import Site, Watcher

_ALARM = {"type": "alarm", "point": "high_pressure", "state": "fault", "previous": "ok"}


def written_bytes(pid):
    """What the kernel counts as sent to the disk: whole pages, of the database and its rollback journal."""
    return int(re.search(r"^write_bytes: (\d+)", Path(f"/proc/{pid}/io").read_text(), re.M)[1])


async def fill(path, events):
    journal = Journal(path)
    for _ in range(events):
        journal.add("ac1", 0, _ALARM)
    await journal.flush(120)
    journal.close()


async def drain(events):
    with tempfile.TemporaryDirectory() as folder:
        site = Site(Path(folder), "tower2021")
        site.watcher = Watcher(site.port, "acbridge/s/bridge/stats")
        site.mqtt["refresh"] = 1
        await fill(Path(folder, "state", "s.db"), events)
        async with site:
            site.gate.set("cut")
            await site.daemon.start()
            await site.until(lambda: "unit online" in site.log, 120)
            pid = site.daemon.it.pid
            written, cpu, memory = written_bytes(pid), cpu_seconds(pid), resident_mib(pid)
            site.gate.set("open")
            await site.until(lambda: site.get("bridge/stats", {}).get("events_waiting") == 0, 1200)
            await asyncio.sleep(0.5)  # for the last write
            return {
                f"{events:,} events: bytes written an event": (written_bytes(pid) - written) / events,
                f"{events:,} events: CPU seconds to drain": cpu_seconds(pid) - cpu,
                f"{events:,} events: MiB resident before": memory,
            }


async def draining(sizes=(10_000, 100_000)):
    logs.configure("error")
    return {name: figure for size in sizes for name, figure in (await drain(size)).items()}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sizes", nargs="*", type=int, default=[10_000, 100_000], metavar="EVENTS")
    logging.getLogger("mqtt").disabled = True
    for name, figure in asyncio.run(draining(parser.parse_args().sizes)).items():
        print(f"{name:52}{figure:9.2f}")


if __name__ == "__main__":
    main()
