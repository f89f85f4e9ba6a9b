"""What a site of two Tower units sends, with the defaults and metered. It is `traffic` in the benchmark."""

import asyncio
import random
import tempfile
import time
from pathlib import Path

from acbridge.config.mqtt import MqttConfig
from acbridge.simulator.broker import LOOPBACK, free_port
from tests.mqtt.links import discovered, site_with
from tests.site import Gate
from tests.system.clusters import certify

CASES = (
    ("default", False, False),
    ("metered", False, False),
    ("metered", True, False),
    ("metered", False, True),
)
"""The profile; whether with TLS; whether the compressors cycle."""
JITTER = {"temperature": 1, "current": 1, "humidity": 2, "voltage": 3, "pressure": 1}
"""Each reply is off by a whole number up to this, either way."""
SECONDS, FASTER = 120, 60
"""A metered site runs this much faster, so that the run holds two whole refreshes."""
DAY, CYCLE = 86_400, 900


def jitter(sim, faster=1, cycling=False):
    true, noise, points = dict(sim.values["analog"]), random.Random(sim.address), sim.profile.points["analog"]

    def on_read(_, read):
        working = not cycling or time.monotonic() * faster % CYCLE < CYCLE / 2
        sim.values["switch"]["compressor"] = working
        if "analog" in read.groups:
            idle = (
                {} if working else {"supply_temperature": 27, "current_a": 1, "current_b": 1, "current_c": 1}
            )
            for name, value in (true | {"supply_temperature": 18} | idle).items():
                if name in points and value is not None and (most := JITTER.get(points[name].meaning.kind)):
                    sim.values["analog"][name] = value + noise.randint(-most, most)

    sim.on_read = on_read


def staged(folder, profile, tls):
    port = free_port()
    certify(folder)
    listener = f"listener {port} {LOOPBACK}\ncertfile {folder}/node.pem\nkeyfile {folder}/node.key"
    site = site_with(folder, listener if tls else "", "tower2021", "tower2021")
    site.gate, site.wire.latency = Gate(port if tls else site.port), 0
    del site.config["poll"]
    if profile == "metered":
        usual = MqttConfig(metered=True)
        site.mqtt |= {
            "metered": True,
            "refresh": usual.refresh / FASTER,
            "keepalive": usual.keepalive // FASTER,
        }
        site.config["poll"] = {"alarm": 1, "switch": 1, "analog": 10 / FASTER, "settings": 300 / FASTER}
    return site


async def measure(profile, tls, cycling):
    """Bytes are those inside TCP, in both directions."""
    name = ", ".join([profile, *["TLS"] * tls, *["cycling"] * cycling])
    faster = FASTER if profile == "metered" else 1
    with tempfile.TemporaryDirectory(prefix="acbridge-bench-") as folder:
        site = staged(Path(folder), profile, tls)
        for sim in site.sims:
            jitter(sim, faster, cycling)
        async with site:
            if tls:
                site.mqtt |= {"url": f"mqtts://{LOOPBACK}:{site.gate.port}", "tls": {"ca_file": "ca.pem"}}
            await site.start()
            await discovered(site, "ac2")
            await asyncio.sleep(10)
            first, messages = site.gate.bytes, len(site.watcher.messages)
            await asyncio.sleep(SECONDS)
            for_each = DAY / (SECONDS * faster) / len(site.sims)
            figures = {
                f"{name}: messages, unit and day": (len(site.watcher.messages) - messages) * for_each,
                f"{name}: kB, unit and day{' (target 250)' * (name == 'metered')}": (
                    (site.gate.bytes - first) * for_each / 1e3
                ),
                f"{name}: kB at the start": first / 1e3,
            }
            assert site.log.count("connected to") == 1 and "unit offline" not in site.log, site.log
            if not cycling:
                site.gate.set("open")  # which drops the connection
                before = site.gate.bytes
                await site.until(lambda: site.log.count("connected to") == 2)
                await asyncio.sleep(7)
                target = " (target 4)" * (name == "metered")
                figures[f"{name}: kB at a reconnection{target}"] = (site.gate.bytes - before) / 1e3
    return figures
