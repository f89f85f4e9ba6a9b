"""What Home Assistant tells a person: problems in words, Chinese, °F, and the blueprint's notices."""

import asyncio
import re
import shutil
import time

import pytest

from tests.site import Site
from tests.system import DEPLOY
from tests.system.home_assistant import RELEASES, HomeAssistant

pytestmark = pytest.mark.parametrize("release", RELEASES)


async def test_problems_in_words_dials_in_fahrenheit_and_notices(tmp_path, release):
    dialects = "tower2021", "daikin", "acm03u1", "ydt1363"
    async with Site(tmp_path, *dialects) as site, HomeAssistant(site, release, "fahrenheit") as ha:
        tower, daikin, acm, _ = site.sims
        await site.start()
        await ha.shows({"climate.s_ac1": 77}, "temperature")
        await ha.call("set_temperature", "climate.s_ac1", temperature=72)
        await ha.shows({"number.s_ac1_settings_heat_setpoint": "°F"}, "unit_of_measurement")
        await ha.call("set_value", "number.s_ac1_settings_heat_setpoint", value=66)
        await site.until(lambda: len(site.all("ac1/result")) == 2)
        assert site.all("ac1/set") == [
            {"target_temperature": pytest.approx(22.22, abs=0.03), "dial": True},
            {"heat_setpoint": pytest.approx(18.89, abs=0.03), "dial": True},
        ]
        assert [tower.values["settings"][name] for name in ("setpoint", "heat_setpoint")] == [22, 19]
        await ha.shows(
            {"sensor.s_ac1_result_text": "Confirmed by the unit", "sensor.s_ac3_alarms_text": "OK"}
        )

        await ha.call("set_value", "number.s_ac1_settings_return_temperature_low", value=140)
        reason = "Rejected: return_temperature_low (60) would be above return_temperature_high (38)"
        await ha.shows({"sensor.s_ac1_result_text": reason, "sensor.s_ac1_result": "rejected"})
        failed = {"number.s_ac1_settings_return_temperature_low": site.get("ac1/result")["time"]}
        await ha.shows(failed | {"climate.s_ac1": None}, "failed")

        assert (await ha.shows({"climate.s_ac2": "cool"}))["climate.s_ac2"]["hvac_modes"] == ["off", "cool"]
        daikin.set("switch", "mode", "heat")
        assert (await ha.shows({"climate.s_ac2": "heat"}))["climate.s_ac2"]["hvac_modes"] == ["off", "heat"]
        assert site.all("ac2/switch")[-2]["mode"] == "cool"  # and so it did not wait for a refresh

        await automate(ha)
        tower.set("alarm", "return_temperature", "high")
        tower.set("alarm", "high_pressure", "fault")
        daikin.set("alarm", "fault_code", "E3")
        await ha.shows(
            {
                "sensor.s_ac1_alarms_text": "Return temperature: Too high, High pressure",
                "sensor.s_ac1_active_alarms": "return_temperature, high_pressure",
                "sensor.s_ac2_alarms_text": "Fault (E3)",
            }
        )
        tower.set("alarm", "high_pressure", "ok")
        site.wire.units.remove(acm)
        await ha.shows({"sensor.s_ac3_link_text": "The unit does not answer", "sensor.s_ac4_link_text": "OK"})
        expected = [
            "s / ac1 High pressure: back to normal (time)",
            "s / ac1 High pressure: fault (time)",
            "s / ac1 Return temperature alarm: too high (time)",
            "s / ac2 Fault: fault (time)",
            "s / ac3 Unit: offline (time)",
        ]
        await notices(ha, expected)
        site.daemon.it.kill()
        await notices(ha, [*expected, "s Gateway: offline"])
        assert ha.complaints() == []


async def test_chinese(tmp_path, release):
    async with Site(tmp_path, "v30", "daikin") as site, HomeAssistant(site, release) as ha:
        v30, daikin = site.sims
        site.config["home_assistant"] = {"language": "zh"}
        site.units[1]["line"] = 0
        await site.start()
        states = await ha.shows(
            {
                "climate.s_ac1": "cool",
                "climate.s_ac2": "cool",
                "select.s_ac1_settings_mode": "制冷",
                "sensor.s_ac2_switch_mode": "制冷",
                "sensor.s_ac1_alarms_text": "正常",
                "sensor.s_ac1_link_text": "正常",
            }
        )
        assert states["climate.s_ac2"]["fan_modes"] == ["auto", "1档", "2档", "3档", "4档", "5档"]
        await ha.call("set_fan_mode", "climate.s_ac2", fan_mode="3档")
        await ha.call("select_option", "select.s_ac1_settings_mode", option="除湿")
        await ha.shows({"climate.s_ac2": "3档"}, "fan_mode")
        await ha.shows({"select.s_ac1_settings_mode": "除湿", "sensor.s_ac1_result_text": "已回读确认"})
        assert daikin.lines[0].values["settings"]["fan_speed"] == "level_3"
        assert site.get("ac1/settings")["mode"] == "dry"

        await automate(ha, language="zh", site="acbridge/s")
        await ha.call("set_temperature", "climate.s_ac2", temperature=22.4)
        await ha.shows({"climate.s_ac2": 22}, "temperature")
        assert site.all("ac2/set") == [{"target_temperature": 22.4, "dial": True}]
        await site.send("ac1/set/setpoint", "99")
        v30.set("alarm", "return_temperature", "high")
        await ha.shows(
            {
                "sensor.s_ac1_result_text": "已拒绝：设定值超出范围",
                "sensor.s_ac1_alarms_text": "回风温度告警：高于上限",
                "sensor.s_ac1_active_alarms": "return_temperature",
            }
        )
        await notices(ha, ["s / ac1 回风温度告警：高于上限 (time)"])
        assert ha.complaints() == []


async def automate(ha, **inputs):
    shutil.copytree(DEPLOY / "home-assistant", ha.folder / "blueprints/automation/acbridge")
    blueprint = {"path": "acbridge/alarm-notices.yaml", "input": inputs}
    await ha.ask("automate", [{"alias": "Notices", "use_blueprint": blueprint}])
    await ha.shows({"automation.notices": "on"})
    # It subscribes a moment later, and an event is not retained. The blueprint ignores this kind.
    deadline = time.monotonic() + 60
    while not (await ha.ask("states"))["automation.notices"]["last_triggered"]:
        assert time.monotonic() < deadline, ha.complaints()
        await ha.site.send("ac1/event", {"type": "test"})
        await asyncio.sleep(0.2)


async def notices(ha, expected):
    deadline = time.monotonic() + 60
    while True:
        found = sorted(re.sub(r"\d{4}-[-\d :]{14}", "time", " ".join(n)) for n in await ha.ask("notices"))
        if found == expected:
            return
        assert time.monotonic() < deadline, (found, ha.complaints())
        await asyncio.sleep(0.2)
