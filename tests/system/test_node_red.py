import json

from acbridge.simulator.broker import LOOPBACK, child, free_port
from tests.site import Site, until
from tests.system import DEPLOY, TOOLS


async def test_the_shipped_flow(tmp_path):
    async with Site(tmp_path, "tower2021", name="hilltop") as site:
        await site.start()
        # As a user would: name the broker, press the button, and watch the debug output.
        nodes = {node["id"]: node for node in json.loads((DEPLOY / "node-red-flow.json").read_text())}
        nodes["acbridge-broker"]["port"] = site.port
        nodes["command"] |= {"once": True, "onceDelay": 5}
        nodes["readings-show"]["console"] = True
        (tmp_path / "flows.json").write_text(json.dumps(list(nodes.values())))
        settings = {"uiHost": LOOPBACK, "uiPort": free_port(), "httpAdminRoot": False, "httpNodeRoot": False}
        (tmp_path / "settings.js").write_text(f"module.exports = {json.dumps(settings)}")
        log, program = tmp_path / "node-red.log", TOOLS / "node-red/node_modules/.bin/node-red"

        async def logged(text):
            await until(lambda: text in log.read_text(), 90, log.read_text)

        async with child(program, "--no-telemetry", "--userDir", tmp_path, tmp_path / "flows.json", log=log):
            await logged("hilltop/ac1: 27 °C")
            await logged('confirmed: {"setpoint":24}')
            assert site.writes == [b"~20016049A006860018FC5C\r"]
            await site.result_of("ac1/set", {"id": "another's", "setpoint": 23})
            site.sims[0].set("alarm", "smoke", "fault")
            await logged("hilltop/ac1: smoke is fault")
            await site.send("ac1/event", site.events()[0])
            site.sims[0].set("alarm", "smoke", "ok")
            await logged("hilltop/ac1: smoke is ok")
        text = log.read_text()
        assert (text.count("smoke is fault"), text.count("confirmed: "), text.count("[error]")) == (1, 1, 0)
