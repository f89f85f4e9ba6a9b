"""The page in Debian's Chromium, on the real daemon."""

import contextlib
import re
import shutil

import pytest
from playwright.async_api import async_playwright, expect

from acbridge.simulator.broker import LOOPBACK, free_port
from tests.daemon.test_dial_up import DialUpSite
from tests.dial_rig import NORTH
from tests.site import Site

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
HOSTILE = '<img src=x onerror="window.ran=1"></h2><script>window.ran=1</script>{0}$&' + "W" * 60
expect.set_options(timeout=30_000)


@pytest.fixture
def site(tmp_path):
    site = Site(tmp_path, "tower2021", "emerson")
    site.config["web"] = {"listen": f"{LOOPBACK}:{free_port()}", "password": "口令"}
    site.config["history"] = {"every": 0.5}
    return site


@contextlib.asynccontextmanager
async def opened(site, place="", **options):
    """On a phone. It fails on any script error, breach of the policy, or request to another host."""
    assert shutil.which("chromium"), "these tests need Chromium: run make test-system"
    home, complaints = f"http://{site.config['web']['listen']}/", []
    options = {"viewport": {"width": 360, "height": 740}, "locale": "en-GB"} | options
    async with site, async_playwright() as playwright:
        await site.start()
        browser = await playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
        page = await browser.new_page(http_credentials={"username": "a", "password": "口令"}, **options)
        page.on("pageerror", complaints.append)
        page.on(
            "console", lambda message: "Security Policy" in message.text and complaints.append(message.text)
        )
        page.on("request", lambda request: request.url.startswith(home) or complaints.append(request.url))
        await page.goto(home + place)
        yield page
        assert await page.evaluate("document.documentElement.scrollWidth") <= options["viewport"]["width"]
        await browser.close()
    assert complaints == []


async def test_values_and_trouble_appear_with_the_broker_stopped_and_a_lost_daemon_is_plain(site):
    async with opened(site) as page:
        cards = page.locator(".card")
        await expect(cards.first.locator(".room")).to_contain_text("27")
        await site.broker.stop()
        await expect(page.locator(".heading")).to_contain_text("The MQTT broker is not connected")
        site.sims[0].set("analog", "return_temperature", 31)
        await expect(cards.first.locator(".room")).to_contain_text("31")

        site.sims[1].set("alarm", "high_pressure", "fault")
        await expect(cards.first).to_have_attribute("data-unit", "ac2")
        await expect(cards.first).to_contain_text("High pressure")
        await expect(page.locator(".events")).to_contain_text("High pressure")
        site.sims[0].address = 99
        await expect(cards.last).to_contain_text("The unit does not answer")
        await expect(cards.last.locator(".room")).not_to_contain_text("31")
        await expect(page.locator("h1")).to_have_text("2 units need attention")

        await site.daemon.stop()
        await expect(page.get_by_role("alert")).to_contain_text("No answer from the gateway")
        await site.daemon.start()
        await expect(page.get_by_role("alert")).to_be_hidden()


async def test_commands_by_keyboard_are_confirmed_on_the_wire_or_say_why_not(site):
    site.units[0]["limits"] = {"setpoint": [20, 28]}
    async with opened(site, "#/unit/ac1") as page:
        sent, values = [], site.sims[0].values
        page.on("request", lambda request: request.method == "POST" and sent.append(request.post_data_json))
        setpoint, power = page.locator("[data-control=setpoint]"), page.locator("[data-control=power]")
        box = setpoint.get_by_role("textbox")
        await expect(box).to_have_value("25")
        await page.get_by_label("Raise the setpoint").press("Enter")
        await expect(setpoint).to_contain_text("Confirmed by the unit")
        assert values["settings"]["setpoint"] == 26
        await expect(page.locator(".state .target")).to_contain_text("26")

        await box.fill("35")
        await box.press("Enter")
        await expect(setpoint).to_contain_text("Rejected: the value is out of range")
        await expect(setpoint).to_contain_text("setpoint must be from 20 to 28, not 35")
        await expect(box).to_have_value("26")

        off = power.get_by_role("button", name="Off")
        await off.press("Enter")
        await expect(page.get_by_role("dialog")).to_contain_text("Turn ac1 off?")
        await page.keyboard.press("Enter")  # on Cancel
        await expect(page.get_by_role("dialog")).to_be_hidden()
        await off.press("Enter")
        await page.get_by_role("button", name="Turn off").press("Enter")
        await expect(off).to_have_attribute("aria-pressed", "true")
        assert values["switch"]["power"] is False
        assert sent == [{"setpoint": 26, "dial": True}, {"setpoint": "35"}, {"power": False}]
        assert len(site.writes) == 2


async def test_a_hostile_name_stays_text_in_chinese_with_its_chart_and_csv(site):
    site.units[0] |= {"name": HOSTILE, "id": "一号"}
    site.sims[0].set("info", "model", "<b>x</b>")
    site.sims[0].set("alarm", "high_pressure", "fault")
    async with opened(site, locale="zh-CN", color_scheme="dark") as page:
        await expect(page.locator(".card h2").first).to_have_text(HOSTILE)
        await expect(page.locator(".card").first).to_contain_text("高压告警")
        assert await page.evaluate("document.documentElement.scrollWidth") <= 360
        await page.locator(".card").first.click()
        await expect(page.locator("h1")).to_have_text(HOSTILE)
        await expect(page.locator(".heading")).to_contain_text("<b>x</b>")
        await expect(page.locator(".history")).to_contain_text("最高 27 °C")
        await page.locator(".plot > svg").press("End")
        await expect(page.locator(".tip")).to_contain_text("室温27 °C")
        async with page.expect_download() as download:
            await page.get_by_text("导出 CSV").click()
        assert (await download.value).suggested_filename == "一号-history.csv"
        assert (await (await download.value).path()).read_bytes().startswith(b"\xef\xbb\xbftime,voltage_a,")
        await page.get_by_role("button", name="English").click()
        await page.get_by_role("button", name="Off", exact=True).first.click()
        await expect(page.get_by_role("dialog")).to_contain_text(f"Turn {HOSTILE} off?")
        assert await page.evaluate("[window.ran, document.querySelectorAll('main img').length]") == [None, 0]


async def test_a_unit_behind_a_modem_is_not_live_and_its_one_row_is_drawn(site, tmp_path):
    dial_up = DialUpSite(tmp_path, NORTH)
    dial_up.config |= {key: site.config[key] for key in ("web", "history")}
    async with opened(dial_up) as page:
        await expect(page.locator(".card")).to_contain_text("Not live: from a call")
        await expect(page.locator("h1")).to_have_text("No trouble reported")
        await page.locator(".card").click()
        await expect(page.locator(".plot .room-mark")).to_have_attribute("d", re.compile(r"^M\d"))
