import shutil
import subprocess
import sys
import time

import pytest

from acbridge.dialects.catalog import Catalog
from acbridge.simulator.interface import new_unit
from tests.dialects.test_every_profile import PROFILES
from tests.rig import DIALECTS
from tests.site import Site
from tests.system import DEPLOY
from tests.system.home_assistant import CLEARED_TWICE, OF_AN_OUTAGE, RELEASES, HomeAssistant

pytestmark = pytest.mark.parametrize("release", RELEASES)


async def test_every_dialect_with_every_entity_enabled(tmp_path, release):
    async with Site(tmp_path, *DIALECTS) as site, HomeAssistant(site, release) as ha:
        tower, _, v30, emerson, daikin = site.sims
        site.wire.units.append(new_unit(Catalog(PROFILES), "acme", 6, room=False))
        site.wire.units.append(new_unit(Catalog(), "ver03", 7, room=False, submodules=1))
        site.config["profiles_dir"] = str(PROFILES)
        site.units += [
            {"id": "line", "address": 5, "dialect": "daikin", "line": 0},
            {"id": "own", "address": 6, "dialect": "acme", "access": "read_only"},
            {"id": "pair", "address": 7, "dialect": "ver03"},
        ]
        site.units[2]["access"] = site.units[4]["access"] = "service"
        tower.set("analog", "voltage_b", None)
        await site.start()
        cooling = dict.fromkeys([f"climate.s_{id}" for id in ("ac1", "ac2", "ac3", "ac5", "line")], "cool")
        await ha.shows(
            cooling | {"climate.s_ac4": "auto", "sensor.s_pair_sub1_analog_return_temperature": "27.0"}
        )
        await ha.ask("enable_all")
        await ha.ask("reload")
        states = await ha.shows(dict.fromkeys(cooling, 27) | {"climate.s_ac4": 27}, "current_temperature")
        await ha.shows(
            {"sensor.s_own_analog_condenser_pressure": "12", "sensor.s_line_alarm_fault_code": "unknown"}
        )
        assert not {"climate.s_own", "sensor.s_ac1_analog_voltage_b"} & states.keys()
        assert (await ha.ask("devices"))["ac5"] == ["ACBRIDGE SIMULATOR", "DIS2001", "V1", "acbridge s"]
        assert states["sensor.s_ac4_analog_return_temperature"] == {
            "state": "27.0",
            "friendly_name": "ac4 Return temperature",
            "unit_of_measurement": "°C",
            "device_class": "temperature",
            "state_class": "measurement",
        }

        wanted = {"ac1": 22, "ac2": 22.5, "ac3": 23.5, "ac4": 21.5, "line": 19}
        for id, temperature in wanted.items():
            await ha.call("set_temperature", f"climate.s_{id}", temperature=temperature)
        await ha.shows({f"climate.s_{id}": value for id, value in wanted.items()}, "temperature")
        stored = [sim.values["settings"]["setpoint"] for sim in (*site.sims[:4], daikin.lines[0])]
        assert stored == [22, 22.5, 23.5, 21.5, 19]

        modes = {
            "climate.s_ac1": "heat",
            "climate.s_ac3": "fan_only",
            "climate.s_ac4": "off",
            "climate.s_line": "heat",
        }
        for entity, mode in modes.items():
            await ha.call("set_hvac_mode", entity, hvac_mode=mode)
        await ha.shows(modes)
        await ha.shows({"climate.s_ac1": 18, "climate.s_line": 20}, "temperature")
        assert (tower.values["settings"]["mode"], emerson.values["switch"]["power"]) == ("heat", False)

        fans = {"climate.s_ac1": "low", "climate.s_ac3": "medium", "climate.s_line": "level_3"}
        for entity, fan in fans.items():
            await ha.call("set_fan_mode", entity, fan_mode=fan)
        await ha.shows(fans, "fan_mode")
        assert v30.values["settings"]["fan_speed"] == "medium"

        await ha.call("set_value", "number.s_ac1_settings_return_temperature_high", value=41)
        await ha.call("turn_on", "switch.s_ac1_settings_keypad_lock")
        await ha.call("select_option", "select.s_ac2_settings_mode", option="dry")
        await ha.call("press", "button.s_line_reset_filter")
        tower.set("alarm", "high_pressure", "fault")
        tower.set("analog", "return_temperature", None)
        tower.set("analog", "voltage_b", 219)
        await ha.shows(
            {
                "number.s_ac1_settings_return_temperature_high": "41",
                "switch.s_ac1_settings_keypad_lock": "on",
                "climate.s_ac2": "dry",
                "sensor.s_line_result": "accepted",
                "binary_sensor.s_ac1_alarm_high_pressure": "on",
                "binary_sensor.s_ac1_alarms": "on",
                "sensor.s_ac1_active_alarms": "high_pressure",
                "binary_sensor.s_ac2_alarms": "off",
                "sensor.s_ac1_analog_return_temperature": "unknown",
                "sensor.s_ac1_analog_voltage_b": "219",
            }
        )
        await ha.shows({"climate.s_ac1": None}, "current_temperature")

        # Null is unknown. One measurement stays, or the unit would seem to be starting, and its alarms stand.
        for points in tower.values.values():
            points |= dict.fromkeys(points.keys() - {"model", "firmware", "manufacturer"})
        tower.set("analog", "voltage_b", 219)
        await site.send("ac1/get", "")
        nulls = ("climate.s_ac1", "switch.s_ac1_settings_keypad_lock", "number.s_ac1_settings_setpoint")
        await ha.shows(dict.fromkeys((*nulls, "binary_sensor.s_ac1_alarms"), "unknown"))
        assert ha.complaints() == []


async def test_outages_restarts_and_a_changing_file(tmp_path, release):
    async with Site(tmp_path, "tower2021", "emerson") as site:
        site.config["home_assistant"] = {"language": "zh"}
        site.units[1] |= {"id": "空调", "name": '{{ 1/0 }} <b>"'}
        both = {"climate.s_ac1": "cool", "climate.s_7a7a8c03": "auto"}
        await site.start()
        async with HomeAssistant(site, release) as ha:  # it starts second, and finds what is retained
            states = await ha.shows(both)
            assert states["sensor.s_ac1_analog_return_temperature"]["friendly_name"] == "ac1 回风温度"
            assert states["climate.s_7a7a8c03"]["friendly_name"] == '{{ 1/0 }} <b>"'
            devices = await ha.ask("devices")
            assert [devices[name][3] for name in ("ac1", '{{ 1/0 }} <b>"')] == ["acbridge s"] * 2
            entities = await ha.ask("entities")

            silent = site.wire.units.pop(0)
            await ha.shows(both | {"climate.s_ac1": "unavailable", "sensor.s_ac1_link": "no_reply"})
            site.wire.units.append(silent)
            await ha.shows(both | {"sensor.s_ac1_link": "ok"})

            site.daemon.it.kill()
            await site.daemon.stop()
            await ha.shows(dict.fromkeys(both, "unavailable") | {"binary_sensor.s_bridge_status": "off"})
            site.units[0]["name"] = "Left"
            await site.start()
            await ha.shows(both)
            await ha.shows({"climate.s_ac1": "Left"}, "friendly_name")

            await ha.ask("reload")
            site.watcher.messages.clear()
            await ha.shows(both)
            await site.until(lambda: "online" in site.watcher.on("homeassistant/status"), 60)
            await site.until(lambda: site.watcher.on("homeassistant/device/acbridge_s_ac1/config"))
            assert await ha.ask("entities") == entities

            site.units[0]["access"] = "read_only"
            await site.reload()
            await ha.shows(both | {"climate.s_ac1": None, "sensor.s_ac1_settings_setpoint": "25"})
            assert ha.complaints() == []

            site.units.pop()
            await site.reload()
            await ha.shows(dict.fromkeys([*both, *(id for id in states if "7a7a8c03" in id)]))
            assert sorted(await ha.ask("devices")) == ["Left", "acbridge s"]
            assert not [
                id for id in await ha.ask("entities") if id.startswith(("number", "select", "switch"))
            ]

            assert ha.complaints(besides=[CLEARED_TWICE]) == []

            await site.broker.stop()
            await ha.shows({"sensor.s_ac1_analog_return_temperature": "unavailable"})
            silent.set("analog", "return_temperature", 31)
            await site.broker.start()
            await ha.shows({"sensor.s_ac1_analog_return_temperature": "31"})
            assert ha.complaints(besides=[CLEARED_TWICE, *OF_AN_OUTAGE]) == []


@pytest.fixture
def released(tmp_path):
    """The command of version 0.1.0, from this repository's history."""
    folder = tmp_path / "released"
    folder.mkdir()
    archive = subprocess.run(
        ["git", "archive", "b316bf0", "acbridge"], cwd=DEPLOY.parent, capture_output=True
    )
    if archive.returncode:
        pytest.skip("needs the repository's history")
    subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
    return ["env", "-C", folder, sys.executable, "-m", "acbridge"]


@pytest.mark.parametrize("state", ["kept", "lost"])
async def test_an_upgrade_from_0_1_0_keeps_every_entity(tmp_path, release, released, state):
    async with Site(tmp_path, "tower2021", "emerson") as site, HomeAssistant(site, release) as ha:
        present, site.command = site.command, released
        await site.start()
        await ha.shows({"climate.s_ac1": "cool", "climate.s_ac2": "auto", "sensor.s_ac2_link": "ok"})
        assert not [topic for topic in site.watcher.latest if "-part" in topic]
        await ha.ask("rename", "number.s_ac1_settings_setpoint", "number.the_users_own")
        await ha.shows({"number.the_users_own": "25"})
        await site.until(lambda: "online" in site.watcher.on("homeassistant/status"), 60)
        before = await ha.ask("registry")
        await site.daemon.stop()
        if state == "lost":
            shutil.rmtree(tmp_path / "state")

        site.command = present
        site.units[1]["name"] = "Upgraded"
        site.sims[0].set("settings", "setpoint", 23)
        await site.start()
        await site.until(
            lambda: "homeassistant/device/acbridge_s_ac2-part2/config" in site.watcher.latest, 60
        )
        working = {"number.the_users_own": "23", "climate.s_ac1": "cool", "climate.s_ac2": "auto"}
        await ha.shows({"climate.s_ac2": "Upgraded"}, "friendly_name")
        await site.until(lambda: time.time() - site.watcher.last_at > 1)
        for from_what_is_retained in False, True:
            if from_what_is_retained:
                await ha.ask("reload")
            await ha.shows(working)
            await ha.shows(dict.fromkeys(await ha.ask("states")), "restored")
            after = await ha.ask("registry")
            assert len(before) > 100
            assert {id: after.get(id) for id in before} == before
            assert await ha.ask("removed") == []
        in_sight = await ha.ask("in_sight")
        assert "sensor.s_ac1_link_text" in in_sight
        assert "binary_sensor.s_ac1_alarm_high_pressure" not in in_sight
        await ha.call("set_value", "number.the_users_own", value=22)
        await ha.shows({"climate.s_ac1": 22}, "temperature")
        assert ha.complaints() == []
