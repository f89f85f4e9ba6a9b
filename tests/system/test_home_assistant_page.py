"""Home Assistant's own front end, in Debian's Chromium."""

import json
import shutil

from playwright.async_api import async_playwright, expect

from acbridge.simulator.broker import LOOPBACK
from acbridge.simulator.faults import Fault
from tests.site import Site
from tests.system.home_assistant import HomeAssistant
from tests.system.test_page import QUIET

ONLY_LOOPBACK = f"--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE {LOOPBACK}"
# The dashboard that lists every entity with no category, which was the default until 2026.
ADD_OVERVIEW = """async () => {
    const hass = document.querySelector("home-assistant").hass, url_path = "all-entities";
    await hass.callWS({type: "lovelace/dashboards/create", url_path, title: "All"});
    const config = {strategy: {type: "original-states"}};
    await hass.callWS({type: "lovelace/config/save", url_path, config});
}"""


async def test_the_dashboard_is_short_and_a_refused_control_springs_back(tmp_path):
    async with (
        Site(tmp_path, "tower2021") as site,
        HomeAssistant(site, "current", "frontend") as ha,
        async_playwright() as playwright,
    ):
        site.wire.faults.append(Fault("refuse", command="49"))
        await site.start()
        await ha.shows({"climate.s_ac1": "cool", "number.s_ac1_settings_heat_setpoint": "18"})
        home = f"http://{LOOPBACK}:{ha.port}"
        browser = await playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=[*QUIET, ONLY_LOOPBACK]
        )
        page = await browser.new_page(
            viewport={"width": 1400, "height": 1000}, locale="en-GB", service_workers="block"
        )
        tokens = json.dumps(await ha.ask("log_in", home))
        await page.add_init_script(f"localStorage.hassTokens = {json.dumps(tokens)}")
        await page.goto(f"{home}/home/other-devices")
        rows = page.locator("hui-generic-entity-row")
        await expect(rows).to_have_count(10)

        await page.evaluate(ADD_OVERVIEW)
        await page.goto(f"{home}/all-entities")
        thermostat = page.locator("hui-thermostat-card")
        await expect(thermostat.locator("ha-big-number")).to_be_in_viewport()
        await thermostat.locator("ha-outlined-icon-button").last.click()
        await expect(rows.filter(has_text="Last command")).to_contain_text(
            "Failed: setpoint: the unit answers"
        )
        assert site.all("ac1/set") == [{"target_temperature": 26, "dial": True}]
        await expect(thermostat.locator("ha-big-number")).to_have_js_property("value", 25)

        device = (await ha.ask("registry"))["climate.s_ac1"][2]
        await page.goto(f"{home}/config/devices/device/{device}")
        box = page.locator("hui-number-entity-row", has_text="Heating setpoint").locator("input")
        for results in 2, 3:
            await box.fill("21")
            await box.blur()
            await site.until(lambda results=results: len(site.all("ac1/result")) == results)
            await expect(box).to_have_value("18")
        await browser.close()
