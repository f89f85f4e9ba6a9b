import asyncio
import re

from acbridge.simulator.broker import mosquitto
from tests.rig import DIALECTS
from tests.site import Site, acbridge


async def test_five_dialects_on_one_line(tmp_path):
    async with Site(tmp_path, *DIALECTS, baudrate=9600) as site:
        site.sims[4].set("alarm", "fault_code", "E3")
        await site.start()
        await site.until(lambda: all(site.get(f"ac{n}/info") for n in range(1, 6)))
        assert [site.get(f"ac{n}/analog")["return_temperature"] for n in range(1, 6)] == [27] * 5
        assert [site.get(f"ac{n}/switch")["hvac_mode"] for n in range(1, 6)] == [
            "cool",
            "cool",
            "cool",
            "auto",
            "cool",
        ]
        assert [site.get(f"ac{n}/info")["dialect"] for n in range(1, 6)] == list(DIALECTS)
        analog = site.get("ac4/analog")
        assert re.fullmatch(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z", analog["time"])
        assert list(analog.items())[1:] == [
            ("return_temperature", 27),
            ("return_humidity", 45),
            ("outdoor_temperature", 33),
        ]
        assert (site.get("ac5/alarm")["active"], site.get("ac5/alarm")["fault_code"]) == (["fault"], "E3")
        assert site.get("ac1/link")["problem"] is None

        result = await site.result_of("ac1/set", {"id": "job-17", "setpoint": 26, "power": "OFF"})
        assert result | {"time": ""} == {
            "id": "job-17",
            "time": "",
            "status": "confirmed",
            "requested": {"setpoint": 26, "power": False},
            "values": {"setpoint": 26, "power": False},
            "error": None,
        }
        before_result = dict(
            site.watcher.messages[: site.watcher.messages.index(("acbridge/s/ac1/result", result))]
        )
        assert before_result["acbridge/s/ac1/settings"]["target_temperature"] == 26
        assert before_result["acbridge/s/ac1/switch"]["hvac_mode"] == "off"
        assert (await site.result_of("ac4/set/setpoint", "24.5"))["status"] == "confirmed"
        assert site.writes == [
            b"~20016049A00686001AFC53\r",
            b"~20016045E0021FFD20\r",
            b"~21046049A0068200F5FC4A\r",
        ]

        await site.send("bus/rs485/set", {"id": "all", "power": True})
        await site.until(lambda: all(site.get(f"ac{n}/result", {}).get("id") == "all" for n in range(1, 6)))
        assert {site.get(f"ac{n}/result")["status"] for n in range(1, 6)} == {"confirmed"}

        stats = await site.until(
            lambda: site.get("bridge/stats")["buses"]["rs485"]["requests"] > 40 and site.get("bridge/stats")
        )
        assert list(stats) == [
            "time",
            "version",
            "uptime",
            "events_waiting",
            "events_dropped",
            "log_lines_dropped",
            "buses",
        ]
        assert 0.1 < stats["buses"]["rs485"]["utilisation"] <= 1

        status, table, _ = await acbridge("watch", "-c", site.file)
        assert status == 0
        assert re.search(r"ac5 +daikin +online +cool +idle +27.0° +- +fault", table)


async def test_bad_commands_get_one_result_each_and_write_nothing(tmp_path):
    async with Site(tmp_path, "tower2021", tcp=True) as site:
        await site.send("ac1/set/setpoint", "nonsense", retain=True)
        await site.start()
        assert (await site.until(lambda: site.get("ac1/result")))["error"]["code"] == "retained"
        deliveries = 1 if mosquitto() else 2  # amqtt sends what is retained on connecting too
        cases = [
            ("ac1/set", "{", "bad_payload"),
            ("ac1/set", b"\xff\xfe", "bad_payload"),
            ("ac1/set", {"setpoint": 26, "pad": "x" * 4096}, "bad_payload"),
            ("ac1/set", {"setpoint": 26, "expires": "2020-01-01T00:00:00Z"}, "expired"),
            ("ac1/set/setpoint", "25.5", "bad_value"),
            ("ac1/set/colour", "red", "unknown_setting"),
            ("ac1/get", "weather", "bad_payload"),
            ("ac9/set", {"setpoint": 26}, "unknown_unit"),
        ]
        for topic, payload, code in cases:
            result = await site.result_of(topic, payload)
            assert (result["status"], result["error"]["code"]) == ("rejected", code)
        assert (len(site.all("ac1/result")), site.writes) == (7 + deliveries, [])


async def test_get_and_refresh(tmp_path):
    async with Site(tmp_path, "emerson") as site:
        await site.start()
        await asyncio.sleep(1.5)
        assert len(site.all("ac1/switch")) == 1
        site.sims[0].set("settings", "setpoint", 21.5)
        await site.send("ac1/get", "settings")
        await site.until(lambda: site.get("ac1/settings")["setpoint"] == 21.5)
        await site.send("ac1/get", "")
        await site.until(lambda: len(site.all("ac1/info")) == 2)

        site.mqtt["refresh"] = 0.3
        await site.reload()
        await site.until(lambda: len(site.all("ac1/info")) >= 6)
        assert len({doc["time"] for doc in site.all("ac1/info")[1:]}) == 1


async def test_units_come_and_go_with_the_file(tmp_path):
    async with Site(tmp_path, "tower2021", "emerson") as site, Site(tmp_path, "v30", name="t") as other:
        other.save()
        spare = other.bus | {"id": "spare", "units": [{"id": "空调", "address": 1, "dialect": "v30"}]}
        site.config["buses"].append(spare)
        await site.start()
        await site.until(lambda: site.get("空调/availability") == "online")
        discovery = "homeassistant/device/acbridge_s_ac2/config"
        assert site.watcher.latest[discovery]["device"]["model"] == "DME3000"

        site.units[0]["dialect"] = "emersn"
        await site.reload()
        assert "did you mean emerson" in site.log
        assert (await site.result_of("ac1/set/setpoint", "22"))["status"] == "confirmed"

        site.units[:] = [site.units[0] | {"dialect": "tower2021"}]
        await site.reload()
        await site.until(lambda: site.get("ac2/availability") == "")
        assert (site.get("ac2/analog"), site.watcher.latest[discovery]) == ("", "")
        assert sum(raw[7:9] == b"51" for raw in other.wire.heard) == 1

        await site.daemon.stop()
        site.config["buses"].remove(spare)
        await site.start()
        await site.until(lambda: site.get("空调/availability") == "")
        assert site.get("空调/settings") == ""
