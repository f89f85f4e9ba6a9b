"""A command from the page has its result where every other has: on MQTT, and in the log."""

import aiohttp

from acbridge.simulator.broker import LOOPBACK, free_port
from tests.site import Site
from tests.web.gateway import basic, listens


async def test_each_result_is_answered_published_once_and_logged(tmp_path):
    site, port = Site(tmp_path, "tower2021"), free_port()
    site.config["web"] = {"listen": f"{LOOPBACK}:{port}", "password": "secret"}
    async with site, aiohttp.ClientSession(f"http://{LOOPBACK}:{port}", headers=basic("secret")) as client:
        await site.start()
        await site.until(lambda: listens(port))
        answers = []
        for unit, setpoint in (("%23", 26), ("ac1", 99), ("ac1", 26)):
            async with client.post(f"/api/units/{unit}/set", json={"setpoint": setpoint}) as response:
                answers.append(await response.json())
        await site.until(lambda: len(site.all("ac1/result")) >= 2 and "command confirmed" in site.log)
    assert [answer["status"] for answer in answers] == ["rejected", "rejected", "confirmed"]
    assert site.all("ac1/result") == answers[1:]
    logged = [line for line in site.log.splitlines() if "command rejected" in line]
    assert [LOOPBACK in line for line in logged] == [True]
