"""A real Home Assistant in a process of its own, on a site's broker."""

import asyncio
import contextlib
import json
import time
from pathlib import Path

from acbridge.simulator.broker import free_port
from tests.system import TOOLS

RELEASES = {"2025.4": "home-assistant", "current": "home-assistant-current"}

# Its remarks on optional libraries, on a busy machine, and on its own way of loading two platforms at once.
NOT_OURS = ("zlib_ng", "is taking over", "Updating state for", "No ACK from", "async_forward_entry_setups")

# It clears a removed device once more for each disabled entity, and warns of its own message.
CLEARED_TWICE = "No device components to cleanup"
OF_AN_OUTAGE = ("mqtt.client", "not currently connected")


class HomeAssistant:
    def __init__(self, site, release, *options):
        """The options are `fahrenheit` and `frontend`."""
        self.python, self.options, self.port = TOOLS / RELEASES[release] / "bin/python", options, free_port()
        self.site, self.folder, self.log = site, site.folder / "ha", site.folder / "ha.log"

    async def __aenter__(self):
        self.folder.mkdir()
        with self.log.open("w") as log:
            self.process = await asyncio.create_subprocess_exec(
                *(self.python, Path(__file__).with_name("home_assistant_core.py")),
                *map(str, (self.folder, self.site.port, self.port, *self.options)),
                stdin=asyncio.subprocess.PIPE,
                stdout=asyncio.subprocess.PIPE,
                stderr=log,
                limit=1 << 24,
            )
        await self.ask("states")
        return self

    async def __aexit__(self, *_):
        with contextlib.suppress(ProcessLookupError):
            self.process.kill()
        await self.process.wait()

    async def ask(self, *request):
        self.process.stdin.write(json.dumps(request).encode() + b"\n")
        answer = await asyncio.wait_for(self.process.stdout.readline(), 120)
        assert answer, self.log.read_text()
        return json.loads(answer)

    async def call(self, service, entity, **data):
        await self.ask("call", entity.partition(".")[0], service, {"entity_id": entity, **data})

    async def shows(self, expected, key="state"):
        """Waits for it. None stands for no such entity."""
        deadline = time.monotonic() + 60
        while True:
            states = await self.ask("states")
            shown = {id: states.get(id, {}).get(key) for id in expected}
            if not (wrong := shown.items() - expected.items()):
                return states
            assert time.monotonic() < deadline, f"{wrong} {self.complaints()}"
            await asyncio.sleep(0.2)

    def complaints(self, besides=()):
        lines = [line for line in self.log.read_text().splitlines() if line.startswith(("WARNING", "ERROR"))]
        return [line for line in lines if not any(text in line for text in (*NOT_OURS, *besides))]
