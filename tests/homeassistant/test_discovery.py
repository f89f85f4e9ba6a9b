"""What is announced. That Home Assistant accepts it is shown in tests/system."""

import asyncio
import json
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from acbridge.config.mqtt import HomeAssistantConfig
from acbridge.homeassistant.discovery import Discovery
from acbridge.homeassistant.entities import Entities
from acbridge.homeassistant.record import Record
from acbridge.store.journal import Journal
from tests.dialects.test_every_profile import PROFILES
from tests.rig import DIALECTS, Rig

pytestmark = pytest.mark.looptime


async def entities(unit, language="en"):
    async with Rig(unit, top={"profiles_dir": str(PROFILES)}) as rig:
        await rig.online()
        return dict(Entities(rig.unit, (), language).all())


@pytest.mark.parametrize(
    ("unit", "modes", "temperatures", "fans"),
    [
        ("tower2021", "off auto cool heat dry fan_only", (5, 45, 1), "off low medium high"),
        ({"dialect": "ver03", "limits": {"setpoint": [20, 30]}}, "off auto cool heat dry", (20, 30, 0.5), ""),
        ("v30", "off auto cool heat dry fan_only", (5, 45, 0.5), "auto low medium high free fixed"),
        ("emerson", "off auto", (5, 45, 0.5), ""),
        ("daikin", "off cool", (None, None, None), ""),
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


async def test_a_unit_whose_mode_cannot_be_written_is_announced_again_when_it_changes(tmp_path):
    discovery, _ = discovery_of(tmp_path)
    async with Rig("daikin") as rig:
        await rig.online()
        announce(discovery, rig.unit)
        rig.sim.set("switch", "mode", "heat")
        await asyncio.sleep(11)
        assert discovery.outdated(rig.unit)
        assert announce(discovery, rig.unit)[1].record.entities["climate"]["modes"] == ["off", "heat"]


@pytest.mark.parametrize(
    ("dialect", "keys"),
    [
        (
            "tower2021",
            "climate switch_power result_text analog_return_temperature analog_supply_temperature"
            " analog_outdoor_temperature analog_return_humidity",
        ),
        ("daikin", "climate switch_power result_text analog_return_temperature"),
        (
            "acm03u1",
            "switch_power switch_hvac_mode switch_hvac_action analog_return_temperature"
            " analog_return_humidity analog_temperature_1 analog_temperature_2 analog_temperature_3"
            " analog_temperature_4",
        ),
    ],
)
async def test_what_is_on_the_dashboard(dialect, keys):
    shown = {key for key, entity in (await entities(dialect)).items() if "entity_category" not in entity}
    assert shown == {"alarms", "alarms_text", "link_text", *keys.split()}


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


def discovery_of(tmp_path, site="s"):
    journal = Journal(tmp_path / "s.db")
    journal.close()
    return Discovery(HomeAssistantConfig(), site, f"acbridge/{site}", journal), journal


def announce(discovery, unit, limit=None):
    """Gives each component's topic, and the announcement."""
    announcement = discovery.of_unit(unit, limit)
    discovery.remember(unit.id, announcement.record)
    messages = announcement.messages.items()
    return {name: topic for topic, data in messages for name in json.loads(data)["components"]}, announcement


async def test_an_entity_appears_with_its_first_value_and_then_stays(tmp_path):
    discovery, journal = discovery_of(tmp_path)
    async with Rig("tower2021") as rig:
        seen = []
        for value in (None, 220, None):
            rig.sim.set("analog", "voltage_b", value)
            await asyncio.sleep(11)
            seen.append(discovery.outdated(rig.unit) and announce(discovery, rig.unit)[0])
        assert ["analog_voltage_b_sensor" in (topics or ()) for topics in seen] == [False, True, False]
        assert seen[0].items() < seen[1].items()  # nothing has moved to another topic
        restarted = Discovery(HomeAssistantConfig(), "s", "acbridge/s", journal)
        topics, announcement = announce(restarted, rig.unit)
        assert (topics, announcement.migrate) == (seen[1], [])


@pytest.mark.parametrize("dialect", DIALECTS)
async def test_parts_fit_and_are_cut_again_for_a_lower_limit(tmp_path, dialect):
    discovery, _ = discovery_of(tmp_path)
    async with Rig(dialect) as rig:
        await rig.online()
        topics, first = announce(discovery, rig.unit)
        smaller_topics, second = announce(discovery, rig.unit, 2200)
        _, third = announce(discovery, rig.unit)
    assert max(len(topic) + len(data) for topic, data in first.messages.items()) < 2800
    assert max(len(topic) + len(data) for topic, data in second.messages.items()) < 2200
    assert smaller_topics.keys() == topics.keys()
    assert (first.migrate, second.migrate, third.migrate) == ([], list(first.messages), [])
    assert third.messages == second.messages


async def test_a_device_that_0_1_0_sent_whole_is_migrated_once(tmp_path):
    discovery, journal = discovery_of(tmp_path)
    whole = "homeassistant/device/acbridge_s_ac1/config"
    journal.remember("discovery/ac1", json.dumps({"topic": whole, "entities": {"climate": "climate"}}))
    async with Rig({"dialect": "tower2021", "id": "ac1"}) as rig:
        assert discovery.of_unit(rig.unit, None) is None
        await rig.online()
        assert [announce(discovery, rig.unit)[1].migrate for _ in range(2)] == [[whole], []]


JSON = st.recursive(
    st.none() | st.integers() | st.text(max_size=5) | st.just("a/config"),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.sampled_from(["a", "platform"]), inner),
    max_leaves=4,
)


@given(st.sampled_from(["topic", "platforms", "count", "parts", "dropped", "device", "entities"]), JSON)
def test_no_stored_record_gives_a_traceback(name, value):
    record = Record("a/config", {"link": "sensor"})
    setattr(record, name, value)
    for text in record.text(), record.text()[:-9] + '"}', json.dumps(value):
        journal = SimpleNamespace(recall=lambda _, text=text: text)
        announcement = Discovery(HomeAssistantConfig(), "s", "acbridge/s", journal).of_bridge(1000)
        assert "homeassistant/device/acbridge_s/config" in announcement.messages


async def test_ids_are_ascii_and_never_collide(tmp_path):
    discovery, _ = discovery_of(tmp_path, "山顶")
    ids = ["ac1", "AC1", "ac-1", "ac_1", "空调", "7a7a8c03", "ac1-part2"]
    async with Rig(*({"dialect": "v30", "id": id} for id in ids)) as rig:
        await rig.online()
        topics = [
            topic for unit in rig.bus.units.values() for topic in discovery.of_unit(unit, None).messages
        ]
    assert len(set(topics)) == len(topics) > len(ids)
    assert all(topic.isascii() for topic in topics)
