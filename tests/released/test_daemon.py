"""What the daemon of 0.1.0 published, served and obeyed, and the state file that it left."""

import asyncio
import json
import re
import shutil
import socket

from tests.released.record import HERE, RECORD, assert_kept, lost
from tests.site import ACBRIDGE, Site, acbridge

UNITS = {
    "tower2021": "ac1",
    "ver03": "ac2",
    "v30": "Hall-3",
    "emerson": "空调4",
    "daikin": "ac5",
    "daikin with line": "ac5_line0",
}
GROUPS = ("analog", "switch", "alarm", "settings", "info", "clock")
TYPES = {bool: "boolean", int: "number", float: "number", str: "string", list: "array", type(None): "null"}


async def test_json_of_scan_read_set_and_decode(tmp_path):
    async def printed(*arguments):
        status, out, err = await acbridge(*arguments, "--json")
        assert status == 0, err
        return json.loads(out)

    async with Site(tmp_path, "emerson") as site:
        port = "--port", site.serial.name, "--baudrate", 38400
        unit = *port, "--address", 1, "--dialect", "emerson"
        present = {
            "scan": list((await printed("scan", *port, "--addresses", 1, "--timeout", 0.2))[0]),
            "read": {group: list(points) for group, points in (await printed("read", *unit)).items()},
            "set": list(await printed("set", *unit, "setpoint=26")),
            "decode": list(await printed("decode", "~20016045E00210FD36")),
        }
    assert_kept("json", present)


async def page(port, path):
    reader, writer = await asyncio.open_connection("127.0.0.1", port)
    writer.write(f"GET {path} HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n".encode())
    head, _, body = (await reader.read()).decode().partition("\r\n\r\n")
    writer.close()
    assert head.split()[1] == "200"
    return body


def points(site):
    return {
        dialect: {
            group: {name: TYPES[type(value)] for name, value in document.items()}
            for group in GROUPS
            if (document := site.get(f"{unit}/{group}"))
        }
        for dialect, unit in UNITS.items()
    }


def topics(site):
    """The keys of each JSON payload, or the payload if it is a word."""
    return {
        topic: list(payload) if isinstance(payload, dict) else payload
        for topic, payload in site.watcher.latest.items()
    }


def home_assistant(site):
    """By device, each unique_id's entity id, whichever topic announces it."""
    devices = {}
    for topic, config in site.watcher.latest.items():
        if re.fullmatch("homeassistant/.+/config", topic) and config:
            single = {"": {"platform": topic.split("/")[1]} | config}
            for entity in config.get("components", single).values():
                if "unique_id" in entity:
                    id = f"{entity['platform']}.{entity['object_id']}"
                    assert entity["default_entity_id"] == id
                    for device in config["device"]["identifiers"]:
                        devices.setdefault(device, {})[entity["unique_id"]] = id
    return devices


async def settles(site, section, observe):
    try:
        await site.until(lambda: not lost(RECORD[section], observe(site)), within=10)
    finally:
        assert_kept(section, observe(site))


async def test_topics_points_metrics_and_discovery(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        http = probe.getsockname()[1]
    async with Site(tmp_path, *list(UNITS)[:5], baudrate=115200) as site:
        site.units.append(site.units[4] | {"line": 0})
        for unit, id in zip(site.units, UNITS.values(), strict=True):
            unit["id"] = id
        site.config["metrics"] = {"listen": f"127.0.0.1:{http}"}
        site.config["poll"] = {"alarm": 2, "switch": 2}
        site.sims[0].set("alarm", "high_pressure", "fault")
        site.sims[4].set("alarm", "fault_code", "E3")
        site.sims[4].lines[0].set("alarm", "fault_code", "E3")
        site.sims[4].lines[0].set("alarm", "communication", "fault")  # null until there is a sign of it
        site.sims[4].set("settings", "report_number", "123")
        site.sims[4].lines[0].set("info", "fan_2_steps", 3)
        site.sims[4].lines[0].set("switch", "fan_2_speed", "auto")
        await site.start()
        await settles(site, "points", points)
        await settles(site, "home_assistant", home_assistant)

        # A list is no setting's value, so nothing is written; only a lost name is unknown.
        for dialect, names in RECORD["writable"].items():
            results = f"{UNITS[dialect]}/result"
            for name in ("no_such_name", *names):
                await site.send(f"{UNITS[dialect]}/set", {"id": name, name: []})
            await site.until(lambda topic=results, names=names: len(site.all(topic)) > len(names))
            codes = {result["id"]: result["error"]["code"] for result in site.all(results)}
            assert codes.pop("no_such_name") == "unknown_setting"
            assert not {n: c for n, c in codes.items() if c not in ("bad_value", "not_permitted")}, dialect

        command = {"id": "job", "expires": "2999-01-01T00:00:00Z", "setpoint": 26}
        assert (await site.result_of("ac1/set", command))["values"] == {"setpoint": 26}
        assert (await site.result_of("ac1/set/setpoint", "25"))["values"] == {"setpoint": 25}
        site.sims[0].set("settings", "setpoint", 23)
        await site.send("ac1/get", "settings")
        await site.until(lambda: site.get("ac1/settings")["setpoint"] == 23)
        await site.send("bus/rs485/set", {"id": "all", "power": True})
        await site.until(lambda: all(site.get(f"{u}/result")["id"] == "all" for u in UNITS.values()))
        await site.send("bus/none/set", {"power": True})
        await settles(site, "topics", topics)
        nested = {
            "stats.buses": list(site.get("bridge/stats")["buses"]["rs485"]),
            "result.error": list(site.get("bus/none/result")["error"]),
        }
        assert_kept("nested", nested)

        samples = re.findall(r"^(\w+)(\S*) ", await page(http, "/metrics"), re.M)
        metrics = {name: re.findall(r'[{,](\w+)="', labels) for name, labels in samples}
        assert_kept("http", {"metrics": metrics, "healthz": list(json.loads(await page(http, "/healthz")))})


async def test_a_submodule_keeps_its_ids(tmp_path):
    link = tmp_path / "modules.tty"
    simulator = await asyncio.create_subprocess_exec(
        *(ACBRIDGE, "simulate", "ver03", "--submodules", "1", "--baudrate", "38400", "--link", link),
        stdin=asyncio.subprocess.DEVNULL,
    )
    try:
        async with Site(tmp_path, "ver03", name="基站-A") as site:
            site.bus["port"] = str(link)
            await site.until(link.exists)
            await site.start()
            await settles(site, "submodule", lambda _: topics(site) | home_assistant(site))
    finally:
        simulator.terminate()
        await simulator.wait()


async def test_the_state_file_is_taken_over(tmp_path):
    """0.1.0 wrote it with no broker: ac1's high_pressure stands, and 空调2 was offline."""
    (tmp_path / "state").mkdir()
    shutil.copyfile(HERE / "state-0.1.0.db", tmp_path / "state" / "s.db")
    waiting = RECORD["waiting_events"]
    async with Site(tmp_path, "tower2021", "emerson") as site:
        site.units[1]["id"] = "空调2"
        site.sims[0].set("alarm", "high_pressure", "fault")
        await site.start()
        await site.until(lambda: len(site.events("空调2")) > 1)
        # An event for the unchanged alarm would come before this one.
        site.sims[0].set("alarm", "high_pressure", "ok")
        await site.until(lambda: site.events()[3:] and site.events()[-1]["state"] == "ok")
        *delivered, ended = site.events()
        offline, online = site.events("空调2")
    assert {"ac1": delivered, "空调2": [offline]} == waiting
    assert not lost({"seq": 5, "type": "availability", "state": "online", "previous": "offline"}, online)
    assert not lost({"seq": 6, "point": "high_pressure", "state": "ok", "previous": "fault"}, ended)
