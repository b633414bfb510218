"""A real Home Assistant in this process, with MQTT and the blueprint and nothing else."""

import shutil
from pathlib import Path
from typing import Any
from unittest.mock import AsyncMock, patch

from homeassistant import auth, bootstrap, config_entries, core, loader
from homeassistant.setup import async_setup_component

from ._mosquitto import HOST, free_port

BLUEPRINT = Path(__file__).parents[2] / "docs/hub/blueprint.yaml"


async def start(folder: Path, broker_port: int, blueprint_inputs: dict[str, object]) -> Any:
    hass = core.HomeAssistant(str(folder))
    hass.config.skip_pip = True
    loader.async_setup(hass)
    hass.config_entries = config_entries.ConfigEntries(hass, {})
    await bootstrap.async_load_base_functionality(hass)
    hass.auth = await auth.auth_manager_from_config(hass, [], [])

    blueprints = folder / "blueprints/automation"
    blueprints.mkdir(parents=True)
    shutil.copy(BLUEPRINT, blueprints)
    (folder / "configuration.yaml").touch()
    config = {
        "http": {"server_host": [HOST], "server_port": free_port()},
        "automation": [{"use_blueprint": {"path": BLUEPRINT.name, "input": blueprint_inputs}}],
    }
    # Left alone, it would open a socket towards the internet to learn its own address.
    with patch("homeassistant.components.http.async_get_source_ip", AsyncMock(return_value=HOST)):
        for component in ("homeassistant", "http", "automation"):
            if not await async_setup_component(hass, component, config):
                raise SystemExit(f"Home Assistant could not set up {component}")

    flows = hass.config_entries.flow
    form = await flows.async_init("mqtt", context={"source": "user"})
    await flows.async_configure(form["flow_id"], {"broker": HOST, "port": broker_port})
    await hass.async_start()
    return hass
