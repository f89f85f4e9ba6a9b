"""Home Assistant's core with its MQTT integration, run by its own Python. Obeys JSON lines on stdin."""

import asyncio
import json
import logging
import sys
import time
from pathlib import Path
from unittest.mock import patch

from homeassistant import auth, bootstrap, config_entries, core, loader
from homeassistant.components import climate, http, notify
from homeassistant.const import MAJOR_VERSION
from homeassistant.helpers import device_registry, entity_registry, service
from homeassistant.setup import async_setup_component
from homeassistant.util.unit_system import METRIC_SYSTEM, US_CUSTOMARY_SYSTEM

LOOPBACK = "127.0.0.1"
NOTICES = "persistent_notification"
REMOVED = []


def store(folder, key, version, data, minor_version=1):
    (folder / ".storage").mkdir(exist_ok=True)
    stored = {"key": key, "version": version, "minor_version": minor_version, "data": data}
    (folder / ".storage" / key).write_text(json.dumps(stored))


async def start(folder, broker_port, http_port, options):
    (folder / "configuration.yaml").write_text("")
    hass = core.HomeAssistant(str(folder))
    hass.config.skip_pip = True
    hass.config.units = US_CUSTOMARY_SYSTEM if "fahrenheit" in options else METRIC_SYSTEM
    loader.async_setup(hass)
    config = {"http": {"server_host": [LOOPBACK], "server_port": http_port}}
    broker = {"broker": LOOPBACK, "port": broker_port}
    if MAJOR_VERSION > 2025:
        # It takes the YAML only on trial, and then goes back to listening on every address.
        stable = http.config.HTTP_STORAGE_SCHEMA(config.pop("http")) | {
            "created_at": "2026-01-01T00:00:00+00:00"
        }
        stable |= {"error": None, "error_message": None}
        store(folder, "http", 3, {"stable": stable, "pending": None, "yaml_migration_done": True}, 2)
        broker["other_settings"] = {"set_client_cert": False, "set_ca_cert": "off"}
    store(folder, "onboarding", 4, {"done": ["user", "core_config", "analytics", "integration"]})
    hass.config_entries = config_entries.ConfigEntries(hass, config)
    await bootstrap.async_load_base_functionality(hass)
    hass.auth = await auth.auth_manager_from_config(hass, [], [])
    if "frontend" in options:
        # To list its actions it imports every kind of entity, and the voice ones need a compiler.
        service._base_components = lambda: {"climate": climate, "notify": notify}
    components = ["homeassistant", "http", "persistent_notification"]
    for component in components + ["frontend"] * ("frontend" in options):
        assert await async_setup_component(hass, component, config)
    await hass.async_start()
    flow = await hass.config_entries.flow.async_init("mqtt", context={"source": "user"})
    entry = (await hass.config_entries.flow.async_configure(flow["flow_id"], broker))["result"]
    return hass, entry


async def log_in(hass, url):
    """What the front end keeps in the browser's storage."""
    user = await hass.auth.async_create_user("Owner", group_ids=["system-admin"])
    refresh = await hass.auth.async_create_refresh_token(user, f"{url}/")
    tokens = {"access_token": hass.auth.async_create_access_token(refresh), "refresh_token": refresh.token}
    return tokens | {"hassUrl": url, "clientId": f"{url}/", "expires": (time.time() + 1800) * 1000}


async def obey(hass, entry, verb, *arguments):
    entities, devices = entity_registry.async_get(hass), device_registry.async_get(hass)
    match verb:
        case "states":
            return {
                state.entity_id: {**state.attributes, "state": state.state}
                for state in hass.states.async_all()
            }
        case "entities":
            return {id: not entity.disabled for id, entity in entities.entities.items()}
        case "registry":
            # History and statistics hang on the entity id; the user's settings on the entry.
            return {id: [each.id, each.unique_id, each.device_id] for id, each in entities.entities.items()}
        case "in_sight":
            return sorted(
                id for id, each in entities.entities.items() if not (each.entity_category or each.disabled)
            )
        case "log_in":
            return await log_in(hass, *arguments)
        case "automate":
            assert await async_setup_component(hass, "automation", {"automation": arguments[0]})
            await hass.async_block_till_done()
        case "notices":
            return [[each["title"], each["message"]] for each in hass.data.get(NOTICES, {}).values()]
        case "removed":
            return REMOVED
        case "rename":
            entities.async_update_entity(arguments[0], new_entity_id=arguments[1])
        case "devices":
            ours = device_registry.async_entries_for_config_entry(devices, entry.entry_id)
            names = {device.id: device.name for device in ours}
            return {
                device.name: [
                    device.manufacturer,
                    device.model,
                    device.sw_version,
                    names.get(device.via_device_id),
                ]
                for device in ours
            }
        case "call":
            await hass.services.async_call(*arguments, blocking=True)
        case "enable_all":
            config_entries.RELOAD_AFTER_UPDATE_DELAY = 3600  # or it reloads by itself, in mid-test
            for id in list(entities.entities):
                entities.async_update_entity(id, disabled_by=None)
        case "reload":
            await hass.config_entries.async_reload(entry.entry_id)
    return None


async def main(folder, broker_port, http_port, *options):
    hass, entry = await start(Path(folder), int(broker_port), int(http_port), options)
    hass.bus.async_listen(
        entity_registry.EVENT_ENTITY_REGISTRY_UPDATED,
        lambda event: event.data["action"] == "remove" and REMOVED.append(event.data["entity_id"]),
    )
    while line := await asyncio.to_thread(sys.stdin.readline):
        print(json.dumps(await obey(hass, entry, *json.loads(line)), default=str), flush=True)
    await hass.async_stop()


logging.basicConfig(level=logging.WARNING, format="%(levelname)s %(name)s %(message)s")
# Unpatched, it finds its own address by aiming a socket at outside ones.
with patch("homeassistant.components.network.util.async_get_source_ip", return_value=LOOPBACK):
    asyncio.run(main(*sys.argv[1:]))
