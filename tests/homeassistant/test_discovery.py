"""What is announced. That Home Assistant accepts it is shown in tests/system."""

import asyncio
import json

import pytest

from acbridge.config.mqtt import HomeAssistantConfig
from acbridge.homeassistant.discovery import Discovery
from acbridge.homeassistant.entities import Entities
from acbridge.store.journal import Journal
from tests.dialects.test_every_profile import PROFILES
from tests.rig import Rig

pytestmark = pytest.mark.looptime


async def entities(unit, language="en"):
    async with Rig(unit, top={"profiles_dir": str(PROFILES)}) as rig:
        await rig.online()
        return dict(Entities(rig.unit, (), language).all())


@pytest.mark.parametrize(
    ("unit", "modes", "temperatures", "fans"),
    [
        ("tower2021", "off auto cool heat dry fan_only", (10, 45, 1), "off low medium high"),
        ({"dialect": "ver03", "limits": {"setpoint": [20, 30]}}, "off auto cool heat dry", (20, 30, 0.5), ""),
        ("v30", "off auto cool heat dry fan_only", (10, 45, 0.5), "auto low medium high free fixed"),
        ("emerson", "off auto", (10, 45, 0.5), ""),
        ("daikin", "off cool heat fan_only", (None, None, None), ""),
        (
            {"dialect": "daikin", "line": 0},
            "off auto cool heat dry fan_only",
            (16, 32, 1),
            "auto level_1 level_2 level_3 level_4 level_5",
        ),
    ],
)
async def test_the_thermostat_offers_what_the_unit_can_do(unit, modes, temperatures, fans):
    climate = (await entities(unit))["climate"]
    assert climate["modes"] == modes.split()
    assert tuple(map(climate.get, ("min_temp", "max_temp", "temp_step"))) == temperatures
    assert climate.get("fan_modes", []) == fans.split()


async def test_controls_follow_access():
    assert "command_topic" not in json.dumps(await entities({"dialect": "v30", "access": "read_only"}))
    assert (await entities("v30"))["settings_valve_override"]["platform"] == "binary_sensor"
    service = await entities({"dialect": "v30", "access": "service"})
    assert [service[key]["platform"] for key in ("settings_valve_override", "settings_address")] == [
        "switch",
        "sensor",
    ]


async def test_a_user_profiles_point_in_chinese():
    entity = (await entities("acme", "zh"))["analog_condenser_pressure"]
    assert (entity["name"], entity["unit_of_measurement"], entity["device_class"]) == (
        "冷凝压力",
        "bar",
        "pressure",
    )


class Broker(dict):
    def put_state(self, topic, payload):
        self[topic] = payload

    def components(self):
        _, payload = self.popitem()
        return json.loads(payload())["components"]


async def test_an_entity_appears_with_its_first_value_and_then_stays(tmp_path):
    broker, journal = Broker(), Journal(tmp_path / "s.db")
    journal.close()
    discovery = Discovery(HomeAssistantConfig(), "s", "acbridge/s", broker, journal)
    async with Rig("tower2021") as rig:
        seen = []
        for value in (None, 220, None):
            rig.sim.set("analog", "voltage_b", value)
            await asyncio.sleep(11)
            discovery.update(rig.unit)
            seen.append(bool(broker) and "analog_voltage_b_sensor" in broker.components())
        assert seen == [False, True, False]
        Discovery(HomeAssistantConfig(), "s", "acbridge/s", broker, journal).announce(rig.unit)
        assert "analog_voltage_b_sensor" in broker.components()


async def test_ids_are_ascii_and_never_collide(tmp_path):
    broker, journal = Broker(), Journal(tmp_path / "s.db")
    journal.close()
    ids = ["ac1", "AC1", "ac-1", "ac_1", "空调", "7a7a8c03"]
    rig = Rig(*({"dialect": "v30", "id": id} for id in ids))
    for unit in rig.bus.units.values():
        Discovery(HomeAssistantConfig(), "山顶", "acbridge/山顶", broker, journal).announce(unit)
    assert len(broker) == len(ids)
    assert all(topic.isascii() for topic in broker)
