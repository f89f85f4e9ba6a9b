"""The real daemon and commands, a real broker, and simulated DTUs that connect to them."""

import json
import re

from acbridge.simulator.broker import LOOPBACK, child, free_port
from acbridge.simulator.faults import Fault
from tests.dtus import DtuSite, bus, dtu
from tests.site import ACBRIDGE, acbridge


async def test_a_unit_behind_a_dtu_is_read_and_commanded(tmp_path):
    habits = {"hello_always": True, "heartbeat": b"www.usr.cn", "heartbeat_every": 0.3}
    async with DtuSite(tmp_path, "tower2021", "daikin", **habits) as site:
        await site.start()
        result = await site.result_of("ac1/set", {"setpoint": 27})
        assert (result["status"], site.serial.connections) == ("confirmed", 1)


async def test_a_reconnection_is_no_outage_and_an_outage_loses_no_alarm(tmp_path):
    async with DtuSite(tmp_path, "tower2021") as site:
        await site.start()
        site.serial.drop()
        site.sims[0].set("alarm", "smoke", "fault")
        await site.until(site.events)
        site.serial.unplug()
        await site.until(lambda: site.get("ac1/link", {}).get("problem") == "port_unavailable")
        assert (await site.result_of("ac1/set", {"setpoint": 27}))["error"]["code"] == "unit_offline"
        site.sims[0].set("alarm", "smoke", "ok")
        site.serial.plug()
        await site.until(lambda: len(site.events()) == 4)
        states = [event["state"] for event in site.events()]
        assert (states[:2], set(states[2:]), site.writes) == (["fault", "offline"], {"online", "ok"}, [])


async def test_a_new_dtu_is_copied_from_the_log_and_added_by_a_reload(tmp_path):
    async with DtuSite(tmp_path, "tower2021") as site, dtu(site.dtu_port, "valley"):
        await site.start()
        line = await site.until(lambda: re.search(r".*unknown hello.*\n", site.log))
        hello = json.loads(line[0])["hex"]
        assert hello == "hex:76616C6C6579"
        site.config["buses"].append(bus(site.dtu_port, "valley") | {"hello": hello})
        await site.reload()
        await site.until(lambda: site.get("valley-1/availability") == "online")
        assert (site.serial.connections, site.events()) == (1, [])


async def test_a_slow_network_gets_a_hint_and_the_timeout_mends_it(tmp_path):
    async with DtuSite(tmp_path, "tower2021") as site:
        site.wire.faults.append(Fault("late", 1.4))
        await site.daemon.start()
        pattern = r"replies come after 1\d\d0 ms: raise timeout to [34]$"
        await site.until(lambda: re.match(pattern, site.get("ac1/link", {}).get("hint") or ""))
        assert site.all("ac1/analog") == []
        site.bus["timeout"] = 3
        await site.reload()
        await site.until(lambda: site.get("ac1/availability") == "online", 60)
        assert site.serial.connections == 1


async def test_set_and_read_wait_for_the_simulators_dtu(tmp_path):
    address = f"{LOOPBACK}:{free_port()}"
    simulate = "simulate", "--connect", address, "--hello", "hex:7B01", "--heartbeat", "Q", "emerson@3"
    unit = "--port", f"listen://{address}", "--hello", "hex:7B01", "--address", 3, "--dialect", "emerson"
    async with child(ACBRIDGE, *simulate, log=tmp_path / "log"):
        assert (await acbridge("set", *unit, "setpoint=27"))[0] == 0
        status, out, _ = await acbridge("read", *unit, "settings", "--json")
        assert (status, json.loads(out)["settings"]["setpoint"]) == (0, 27)


async def test_a_command_shows_the_hello_that_it_did_not_expect():
    async with dtu(port := free_port(), "valley"):
        options = "--port", f"listen://{LOOPBACK}:{port}", "--hello", "?", "--wait", 3
        status, _, err = await acbridge("scan", *options)
    assert (status, "hex:76616C6C6579" in err, "no DTU with the hello ? is connected" in err) == (
        1,
        True,
        True,
    )


async def test_scan_finds_the_units():
    async with dtu(port := free_port(), "hilltop", units=2) as device:
        options = "--port", f"listen://{LOOPBACK}:{port}", "--hello", "hilltop", "--addresses", "1-3"
        status, out, _ = await acbridge("scan", *options, "--allow", "127.0.0.0/8", "--config")
    assert (status, device.connections) == (0, 1)
    assert '    hello: "hilltop"\n    allow: ["127.0.0.0/8"]\n' in out
    assert "- {id: ac2, address: 2, dialect: tower2021}" in out
