"""Home Assistant's core with its MQTT integration, run by its own Python. Obeys JSON lines on stdin."""

import asyncio
import json
import logging
import sys
from pathlib import Path
from unittest.mock import patch

from homeassistant import auth, bootstrap, config_entries, core, loader
from homeassistant.helpers import device_registry, entity_registry
from homeassistant.setup import async_setup_component

LOOPBACK = "127.0.0.1"
REMOVED = []


async def start(folder, broker_port, http_port):
    (folder / "configuration.yaml").write_text("")
    hass = core.HomeAssistant(str(folder))
    hass.config.skip_pip = True
    loader.async_setup(hass)
    config = {"http": {"server_host": LOOPBACK, "server_port": http_port}}
    hass.config_entries = config_entries.ConfigEntries(hass, config)
    await bootstrap.async_load_base_functionality(hass)
    hass.auth = await auth.auth_manager_from_config(hass, [], [])
    for component in ("homeassistant", "http"):
        assert await async_setup_component(hass, component, config)
    await hass.async_start()
    flow = await hass.config_entries.flow.async_init("mqtt", context={"source": "user"})
    broker = {"broker": LOOPBACK, "port": broker_port}
    entry = (await hass.config_entries.flow.async_configure(flow["flow_id"], broker))["result"]
    return hass, entry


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
        case "removed":
            return REMOVED
        case "rename":
            entities.async_update_entity(arguments[0], new_entity_id=arguments[1])
        case "devices":
            names = {id: device.name for id, device in devices.devices.items()}
            return {
                device.name: [
                    device.manufacturer,
                    device.model,
                    device.sw_version,
                    names.get(device.via_device_id),
                ]
                for device in devices.devices.values()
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


async def main(folder, broker_port, http_port):
    hass, entry = await start(Path(folder), int(broker_port), int(http_port))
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
