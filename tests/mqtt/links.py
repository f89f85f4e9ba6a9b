"""What stands between the daemon and a real broker, and what the tests of this package share."""

import asyncio
import contextlib
import json
import socket
import time

import pytest

from acbridge.simulator.broker import LOOPBACK, mosquitto
from tests.site import Gate, Site, Watcher

needs_mosquitto = pytest.mark.skipif(not mosquitto(), reason="needs Mosquitto's settings")
CONNECT, PUBLISH, SUBSCRIBE = 1, 3, 8


def site_with(folder, settings, *dialects, version="auto"):
    site = Site(folder, *(dialects or ["tower2021"]), broker_settings=f"allow_anonymous true\n{settings}")
    site.mqtt["version"] = version
    if "max_qos 0" in settings:
        site.watcher = AtMostOnce(site.port)
    return site


class AtMostOnce(Watcher):
    async def publish(self, topic, payload, retain=False):
        await self.client.publish(topic, json.dumps(payload) if isinstance(payload, dict) else payload, 0)


def unique_ids(watcher, prefix="homeassistant"):
    configs = [c for topic, c in watcher.latest.items() if topic.startswith(f"{prefix}/device/") and c]
    return {each.get("unique_id") for config in configs for each in config.get("components", {}).values()}


async def discovered(site, unit="ac1", prefix="homeassistant"):
    """Until the unit's first, a middle and its last point have been announced."""
    keys = "climate", "alarm_high_pressure", "settings_setpoint", "link"
    await site.until(
        lambda: {f"acbridge_s_{unit}_{key}" for key in keys} <= unique_ids(site.watcher, prefix), 60
    )


async def alarm_arrives(site, number=0):
    site.sims[number].set("alarm", "high_pressure", "fault")
    await site.until(lambda: any(e.get("point") == "high_pressure" for e in site.events(f"ac{number + 1}")))


async def retained(site):
    """What a new subscriber is given."""
    async with Watcher(site.port) as newcomer:
        await newcomer.publish("end", "of the list")
        await site.until(lambda: "end" in newcomer.latest)
        await asyncio.sleep(0.2)
    del newcomer.latest["end"]
    return newcomer.latest


class ThinLink(Gate):
    """Carries so many bits a second each way. What it has not yet carried waits, as in a modem's buffer."""

    def __init__(self, target, bits):
        super().__init__(target)
        self.rate = bits / 8

    async def pump(self, reader, writer):
        writer.get_extra_info("socket").setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        with contextlib.suppress(OSError), contextlib.closing(writer):
            while data := await reader.read(1 << 16):
                began = time.monotonic()
                for start in range(0, len(data), 150):
                    piece = data[start : start + 150]
                    await asyncio.sleep(began + (start + len(piece)) / self.rate - time.monotonic())
                    self.bytes += len(piece)
                    writer.write(piece)


class Meddler(Gate):
    """Does to an MQTT 3.1.1 client what Mosquitto cannot be set to do.

    `meddle(kind, body, client)` sees each packet from the client; True keeps it from the broker.
    """

    def __init__(self, target, meddle):
        super().__init__(target)
        self.meddle = meddle

    async def serve(self, reader, writer):
        ended = OSError, EOFError, asyncio.CancelledError
        with contextlib.suppress(*ended), contextlib.closing(writer):
            far_reader, far_writer = await asyncio.open_connection(LOOPBACK, self.target)
            self.links += [writer, far_writer]
            back = asyncio.create_task(self.packets(far_reader, writer, lambda *_: False))
            back.add_done_callback(lambda _: back.cancelled() or back.exception())
            with contextlib.closing(far_writer):
                await self.packets(reader, far_writer, lambda kind, body: self.meddle(kind, body, writer))

    @staticmethod
    async def packets(reader, writer, keep):
        while True:
            head = await reader.readexactly(2)
            while head[-1] & 0x80:
                head += await reader.readexactly(1)
            body = await reader.readexactly(sum((b & 0x7F) << 7 * n for n, b in enumerate(head[1:])))
            if not keep(head[0] >> 4, body):
                writer.write(head + body)
