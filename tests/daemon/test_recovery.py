import asyncio
import signal
import time

import pytest

from tests.site import Site, acbridge


def changes(site):
    return [(event["seq"], event.get("point"), event["state"], event["previous"]) for event in site.events()]


async def polled(site, times=2):
    """Until the daemon has surely seen the alarms as they are now."""
    site.wire.heard.clear()
    await site.until(lambda: sum(raw[7:9] == b"44" for raw in site.wire.heard) > times)


async def test_the_port_and_the_broker_come_up_in_any_order(tmp_path):
    async with Site(tmp_path, "tower2021") as site:
        site.serial.unplug()
        site.gate.set("cut")
        await site.daemon.start()
        await site.until(lambda: "does not exist" in site.log and "cannot connect to the broker" in site.log)
        site.gate.set("open")
        await site.until(lambda: site.get("ac1/link", {}).get("problem") == "port_unavailable")
        site.serial.plug()
        await site.online()
        assert site.log.count("port unavailable") == 1


@pytest.mark.parametrize("tcp", [False, True])
async def test_the_port_goes_in_mid_read_and_returns(tmp_path, tcp):
    async with Site(tmp_path, "tower2021", tcp=tcp) as site:
        await site.start()
        site.wire.on_request = lambda _: asyncio.get_running_loop().call_later(0.015, site.serial.unplug)
        await site.until(lambda: site.get("ac1/availability") == "offline")
        assert site.get("ac1/link")["problem"] == "port_unavailable"
        told = [topic for topic, _ in site.watcher.messages if topic.endswith(("/link", "/availability"))]
        assert told[-2:] == ["acbridge/s/ac1/link", "acbridge/s/ac1/availability"]
        site.wire.on_request = lambda _: None
        site.serial.plug()
        await site.online()
        await site.until(lambda: len(site.events()) == 2)
        assert changes(site) == [(1, None, "offline", "online"), (2, None, "online", "offline")]


@pytest.mark.parametrize("tcp", [False, True])
async def test_a_deaf_port_is_reopened(tmp_path, tcp):
    async with Site(tmp_path, "tower2021", tcp=tcp) as site:
        await site.start()
        site.serial.go_deaf()
        await site.until(lambda: site.get("ac1/availability") == "offline")
        await site.online()
        assert "reopening the port" in site.log


async def test_a_held_port_names_its_holder(tmp_path):
    async with Site(tmp_path, "tower2021") as site:
        await site.start()
        status, _, err = await acbridge(
            "set", "--port", site.serial.name, "--address", 1, "--dialect", "tower2021", "power=off"
        )
        assert (status, site.writes) == (1, [])
        assert f"(pid {site.daemon.it.pid})" in err
        assert "MQTT" in err


async def test_events_survive_a_black_hole_a_kill_and_a_restart(tmp_path):
    async with Site(tmp_path, "tower2021") as site:
        (sim,) = site.sims
        sim.set("alarm", "smoke", "fault")
        await site.start()
        await site.until(site.events)
        site.gate.set("hole")  # the client still believes that it is connected
        for state in ("fault", "ok"):
            sim.set("alarm", "high_pressure", state)
            await polled(site)
        site.daemon.it.kill()
        await site.daemon.stop()
        site.gate.set("open")
        await site.until(lambda: site.get("bridge/status") == "offline")
        sim.set("alarm", "theft", "fault")
        await site.start()
        await site.until(lambda: len(site.events()) >= 4)
        await polled(site)
        assert changes(site) == [
            (1, "smoke", "fault", None),
            (2, "high_pressure", "fault", "ok"),
            (3, "high_pressure", "ok", "fault"),
            (4, "theft", "fault", "ok"),
        ]


async def test_an_outage_replays_nothing_stale(tmp_path):
    async with Site(tmp_path, "tower2021") as site:
        await site.start()
        site.gate.set("cut")
        await site.until(lambda: site.get("bridge/status") == "offline")
        await site.send("ac1/set/power", "off")
        for value in (30, 31):
            site.sims[0].set("analog", "return_temperature", value)
            await polled(site, 3)
        site.gate.set("open")
        await site.online()
        await site.until(lambda: len(site.all("ac1/analog")) > 1)
        assert [doc["return_temperature"] for doc in site.all("ac1/analog")] == [27, 31]
        assert (await site.result_of("ac1/set/setpoint", "22"))["status"] == "confirmed"
        assert (len(site.writes), len(site.all("ac1/result"))) == (1, 1)


@pytest.mark.parametrize("uplink", ["open", "hole", "cut"])
async def test_sigterm(tmp_path, uplink):
    async with Site(tmp_path, "tower2021") as site:
        await site.start()
        site.sims[0].obey = lambda *_: None
        for value in ("20", "21"):
            await site.send("ac1/set/setpoint", value)
        await site.until(lambda: site.writes)
        await asyncio.sleep(0.3)
        if uplink != "open":
            site.gate.set(uplink)
        began = time.monotonic()
        site.daemon.it.send_signal(signal.SIGTERM)
        assert await site.daemon.it.wait() == 0
        assert time.monotonic() - began < 2
        await site.until(lambda: site.get("bridge/status") == "offline")
        if uplink == "open":
            results = [(result["status"], result["error"]["code"]) for result in site.all("ac1/result")]
            assert results == [("unverified", "shutting_down"), ("rejected", "shutting_down")]
