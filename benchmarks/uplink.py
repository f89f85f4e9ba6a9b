"""How late an alarm is on a thin link, and in a flood: python -m benchmarks.uplink [--runs N]."""

import argparse
import asyncio
import logging
import os
import random
import socket
import tempfile
import threading
import time
from pathlib import Path
from statistics import median

from acbridge.simulator.broker import LOOPBACK
from tests.mqtt.links import ThinLink, site_with
from tests.site import Watcher

MEMORY_CAP = 128 << 20
FLOOD_SECONDS = 20


async def alarm_delay(site, number):
    """From the change in the unit to the event at a subscriber, with the wait for the next poll."""
    sim, unit = site.sims[number], f"ac{number + 1}"
    before, began = len(site.events(unit)), time.monotonic()
    sim.set("alarm", "smoke", "ok" if sim.values["alarm"]["smoke"] == "fault" else "fault")
    await site.until(lambda: len(site.events(unit)) > before, 120)
    return time.monotonic() - began


async def thin_link(folder):
    """Four tower2021 units at the default polls. Alarms come at random moments of the first discovery."""
    site, delays, moments = site_with(folder, "", *["tower2021"] * 4), [], random.Random(1)
    site.gate = ThinLink(site.port, 12_000)
    del site.config["poll"]
    async with site:
        began = time.monotonic()
        await site.daemon.start()
        await site.until(lambda: site.log.count("unit online") == 4)
        last = "homeassistant/device/acbridge_s_ac4-part5/config"
        while last not in site.watcher.latest:
            delays.append(await alarm_delay(site, len(delays) % 4))
            await asyncio.sleep(moments.uniform(0, 4))
        assert "lost the broker" not in site.log
    return {
        "12 kbit/s: alarms raised": len(delays),
        "12 kbit/s: median alarm, s": median(delays),
        "12 kbit/s: slowest alarm, s": max(delays),
        "12 kbit/s: watched for, s": time.monotonic() - began,
    }


def pour(port, size, rate, stop):
    """A publisher of junk commands at QoS 0, which nothing slows down."""
    topic = b"acbridge/s/ac1/set"
    body, length = len(topic).to_bytes(2) + topic + b"{" * size, bytearray()
    rest = len(body)
    while rest:
        rest, digit = divmod(rest, 128)
        length.append(digit | (128 if rest else 0))
    packet, sent, began = b"\x30" + length + body, 0, time.monotonic()
    with socket.create_connection((LOOPBACK, port)) as broker:
        broker.sendall(b"\x10\x10\x00\x04MQTT\x04\x02\x00\x00\x00\x04junk")
        while not stop.wait(0.01):
            due = int((time.monotonic() - began) * rate) - sent
            broker.sendall(packet * min(due, rate))
            sent += min(due, rate)
    return sent / (time.monotonic() - began)


def usage(pid):
    """CPU seconds, and the peak of resident memory in MiB."""
    ticks = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[11:13]
    peak = Path(f"/proc/{pid}/status").read_text().partition("VmHWM:")[2].split()[0]
    return sum(map(int, ticks)) / os.sysconf("SC_CLK_TCK"), int(peak) / 1024


async def flood(folder, name, size, rate, version):
    """One unit whose alarms are polled every 0.5 s, with the daemon's data capped."""
    site, stop, delays = site_with(folder, "", version=version), threading.Event(), []
    site.mqtt["url"] = f"mqtt://{LOOPBACK}:{site.port}"
    site.command = ["prlimit", f"--data={MEMORY_CAP}", *site.command]
    site.watcher = Watcher(site.port, [(f"acbridge/s/+/{t}", 1) for t in ("event", "availability", "status")])
    async with site:
        await site.start()
        await asyncio.sleep(2)
        (cpu_before, memory_before), began = usage(site.daemon.it.pid), time.monotonic()
        pouring = asyncio.create_task(asyncio.to_thread(pour, site.port, size, rate, stop))
        try:
            while time.monotonic() < began + FLOOD_SECONDS:
                delays.append(await alarm_delay(site, 0))
        finally:
            stop.set()
        cpu, memory = usage(site.daemon.it.pid)
        name = f"{name}, MQTT {version}"
        figures = {
            f"{name}: sent a second": await pouring,
            f"{name}: slowest alarm, s": max(delays),
            f"{name}: % of a core": 100 * (cpu - cpu_before) / (time.monotonic() - began),
            f"{name}: more memory, MiB": memory - memory_before,
        }
        assert "lost the broker" not in site.log
    return figures


MEASUREMENTS = {
    "thin_link": thin_link,
    "junk": lambda folder: flood(folder, "junk commands", 10, 20_000, "5"),
    "large": lambda folder: flood(folder, "2 MB payloads", 2_000_000, 50, "5"),
    "huge": lambda folder: flood(folder, "100 MB payloads", 100_000_000, 1, "3.1.1"),
}


async def measure(names, runs):
    for name in names:
        results = []
        for _ in range(runs):
            with tempfile.TemporaryDirectory(prefix="acbridge-bench-") as folder:
                results.append(await MEASUREMENTS[name](Path(folder)))
        for label in results[0]:
            figures = [result[label] for result in results]
            print(
                f"{label:52}{median(figures):9.2f}   ({min(figures):.2f} to {max(figures):.2f})", flush=True
            )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"all, or some of: {' '.join(MEASUREMENTS)}")
    parser.add_argument("--runs", type=int, default=3)
    options = parser.parse_args()
    logging.getLogger("mqtt").disabled = True
    asyncio.run(measure(options.names or MEASUREMENTS, options.runs))
