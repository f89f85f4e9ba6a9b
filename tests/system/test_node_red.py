import asyncio
import json

import pytest

from acbridge.simulator.broker import LOOPBACK, child, free_port
from tests.site import Part, Site, until
from tests.system import DEPLOY, TOOLS


class NodeRed(Part):
    """The shipped flow, as a user would run it: name the broker, and watch the debug output."""

    def __init__(self, site, press_the_button=False):
        folder, program = site.folder, TOOLS / "node-red/node_modules/.bin/node-red"
        nodes = {node["id"]: node for node in json.loads((DEPLOY / "node-red-flow.json").read_text())}
        nodes["acbridge-broker"]["port"] = site.port
        nodes["command"] |= {"once": press_the_button, "onceDelay": 5}
        nodes["readings-show"]["console"] = True
        (folder / "flows.json").write_text(json.dumps(list(nodes.values())))
        settings = {"uiHost": LOOPBACK, "uiPort": free_port(), "httpAdminRoot": False, "httpNodeRoot": False}
        (folder / "settings.js").write_text(f"module.exports = {json.dumps(settings)}")
        self.log = folder / "node-red.log"
        command = program, "--no-telemetry", "--userDir", folder, folder / "flows.json"
        super().__init__(lambda: child(*command, log=self.log))

    async def logged(self, text):
        await until(lambda: text in self.log.read_text(), 90, self.log.read_text)


async def test_the_shipped_flow(tmp_path):
    async with Site(tmp_path, "tower2021", name="hilltop") as site:
        await site.start()
        async with NodeRed(site, press_the_button=True) as node_red:
            await node_red.logged("hilltop/ac1: 27 °C")
            await node_red.logged('confirmed: {"setpoint":24}')
            assert site.writes == [b"~20016049A006860018FC5C\r"]
            await site.result_of("ac1/set", {"id": "another's", "setpoint": 23})
            await site.send("gone/analog", "", retain=True)
            site.sims[0].set("alarm", "smoke", "fault")
            await node_red.logged("hilltop/ac1: smoke is fault")
            await site.send("ac1/event", site.events()[0])
            site.sims[0].set("alarm", "smoke", "ok")
            await node_red.logged("hilltop/ac1: smoke is ok")
        text = node_red.log.read_text()
        assert (text.count("smoke is fault"), text.count("confirmed: "), text.count("[error]")) == (1, 1, 0)
        assert "hilltop/gone" not in text


@pytest.mark.parametrize("end", ["stopped", "killed"])
async def test_an_alarm_waits_for_node_red_whatever_else_came_meanwhile(tmp_path, end):
    async with Site(tmp_path, "tower2021", name="hilltop") as site:
        await site.start()
        async with NodeRed(site) as node_red:
            await node_red.logged("hilltop/ac1: 27 °C")
            await site.send("ac1/event", {"id": "first", "type": "alarm", "point": "door", "state": "fault"})
            await node_red.logged("hilltop/ac1: door is fault")
            if end == "killed":
                node_red.it.kill()
            await node_red.stop()
            # Either would fill the 1,000 places that Mosquitto keeps by default.
            for topic, payload in [("ac9/analog", site.get("ac1/analog")), ("ac9/result", {"id": "x"})] * 110:
                await asyncio.gather(*(site.send(topic, payload) for _ in range(10)))
            site.sims[0].set("alarm", "smoke", "fault")
            await site.until(lambda: site.events()[-1]["point"] == "smoke")
            await node_red.start()
            await node_red.logged("hilltop/ac1: smoke is fault")
