"""When a unit's discovery goes out."""

import asyncio

from tests.frames import ODD_UNIT, frame
from tests.site import Site


def parts(site):
    return [part for topic, part in site.watcher.messages if topic.startswith("homeassistant/") and part]


def platforms(part):
    return {component["platform"] for component in part["components"].values()}


def thermostats(site):
    """The device of each discovery message that has the thermostat."""
    return [
        p["device"] for p in parts(site) if "climate" in {c["platform"] for c in p["components"].values()}
    ]


async def test_a_thermostat_is_announced_with_its_model_from_the_first(tmp_path):
    async with Site(tmp_path, "tower2021", "tower2021") as site:
        await site.start()
        await site.until(lambda: len({str(device["identifiers"]) for device in thermostats(site)}) == 2)
        assert {device["model"] for device in thermostats(site)} == {"SIM-TOWER2"}


async def test_a_listener_that_never_hears_the_model_announces_the_unit_all_the_same(tmp_path):
    async with Site(tmp_path, "tower2021") as site:
        site.bus["listen_only"] = True
        await site.daemon.start()
        await site.until(lambda: "port open" in site.log)
        for _ in range(4):
            for command in ("42", "43", "44", "47"):
                site.wire.send(frame(f"100160{command}") + ODD_UNIT[command])
                await asyncio.sleep(0.2)
        await site.until(
            lambda: any("voltage_a" in str(part) for t, part in site.watcher.messages if "/config" in t)
        )
        assert site.get("ac1/info") is None
