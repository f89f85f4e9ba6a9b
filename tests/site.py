"""The installed daemon as a process, between a simulated wire on a pty and a real broker."""

import asyncio
import contextlib
import json
import signal
import sys
import time
import uuid
from pathlib import Path

import aiomqtt

from acbridge.dialects.catalog import Catalog
from acbridge.simulator.broker import LOOPBACK, child, free_port, local_broker, mosquitto
from acbridge.simulator.interface import new_unit
from acbridge.simulator.ports import PtyPort, TcpPort
from acbridge.simulator.wire import SimulatedWire

ACBRIDGE = Path(sys.executable).with_name("acbridge")


async def until(condition, within=25, note=lambda: ""):
    deadline = time.monotonic() + within
    while not (found := condition()):
        assert time.monotonic() < deadline, note()
        await asyncio.sleep(0.01)
    return found


async def acbridge(*arguments, stdin=None):
    pipe = asyncio.subprocess.PIPE
    process = await asyncio.create_subprocess_exec(
        ACBRIDGE, *map(str, arguments), stdin=pipe, stdout=pipe, stderr=pipe
    )
    try:
        out, err = await asyncio.wait_for(process.communicate(stdin), 60)
    except TimeoutError:
        process.kill()
        raise
    return process.returncode, out.decode(), err.decode()


class Part:
    """Something that a test starts and stops again."""

    def __init__(self, make):
        self.make, self.stack, self.it = make, contextlib.AsyncExitStack(), None

    async def start(self):
        self.it = await self.stack.enter_async_context(self.make())

    async def stop(self):
        await self.stack.aclose()

    async def __aenter__(self):
        await self.start()
        return self

    async def __aexit__(self, *_):
        await self.stop()


class Watcher:
    """Records what a broker carries, across its restarts."""

    def __init__(self, port, topic="#", **options):
        self.port, self.topic, self.options = port, topic, options
        self.messages, self.latest, self.client, self.last_at = [], {}, None, 0

    async def __aenter__(self):
        self.task = asyncio.create_task(self.run())
        await until(lambda: self.client)
        return self

    async def __aexit__(self, *_):
        while not self.task.done():
            self.task.cancel()
            await asyncio.wait([self.task], timeout=0.5)

    async def run(self):
        options = {"identifier": uuid.uuid4().hex, "timeout": 3} | self.options
        while True:
            with contextlib.suppress(aiomqtt.MqttError):
                async with aiomqtt.Client(LOOPBACK, self.port, **options) as client:
                    await client.subscribe(self.topic, qos=1)
                    self.client = client
                    async for message in client.messages:
                        text = message.payload.decode(errors="replace")
                        with contextlib.suppress(ValueError):
                            text = json.loads(text) if text.startswith("{") else text
                        self.record(message.topic.value, text)
            self.client = None
            await asyncio.sleep(0.02)

    def record(self, topic, payload):
        self.messages.append((topic, payload))
        self.latest[topic], self.last_at = payload, time.time()

    def on(self, topic):
        return [payload for name, payload in self.messages if name == topic]

    async def publish(self, topic, payload, retain=False):
        await until(lambda: self.client)
        await self.client.publish(
            topic, json.dumps(payload) if isinstance(payload, dict) else payload, 1, retain
        )


class Gate:
    """The uplink: a TCP proxy that can be cut, made a black hole, or slowed."""

    def __init__(self, target, delay=0):
        self.target, self.delay, self.state, self.links, self.bytes = target, delay, "open", [], 0

    async def __aenter__(self):
        self.server = await asyncio.start_server(self.serve, LOOPBACK, 0)
        self.port = self.server.sockets[0].getsockname()[1]
        return self

    async def __aexit__(self, *_):
        self.server.close()
        self.set("cut")

    def set(self, state):
        if "cut" in (state, self.state) or state == "open":
            while self.links:
                self.links.pop().transport.abort()
        self.state = state

    async def serve(self, reader, writer):
        with contextlib.suppress(OSError, asyncio.CancelledError), contextlib.closing(writer):
            if self.state != "cut":
                far_reader, far_writer = await asyncio.open_connection(LOOPBACK, self.target)
                self.links += [writer, far_writer]
                await asyncio.gather(self.pump(reader, far_writer), self.pump(far_reader, writer))

    async def pump(self, reader, writer):
        later = asyncio.get_running_loop().call_later
        with contextlib.suppress(OSError):
            while data := await reader.read(65536):
                self.bytes += len(data)
                if self.state == "open":
                    later(self.delay, lambda data=data: writer.is_closing() or writer.write(data))
        later(self.delay + 0.001, writer.close)


class Site:
    def __init__(
        self, folder, *dialects, name="s", tcp=False, baudrate=38400, broker_settings="allow_anonymous true"
    ):
        self.folder, self.name, self.file = folder, name, folder / f"{name}.yaml"
        self.log_file, self.port = folder / f"{name}.log", free_port()
        catalog = Catalog()
        self.sims = [new_unit(catalog, dialect, n, room=False) for n, dialect in enumerate(dialects, 1)]
        self.wire = SimulatedWire(self.sims, baudrate)
        self.serial = TcpPort(self.wire) if tcp else PtyPort(self.wire, folder / f"{name}.tty")
        self.units = [
            {"id": f"ac{s.address}", "address": s.address, "dialect": s.profile.name} for s in self.sims
        ]
        self.bus = {"id": "rs485", "baudrate": baudrate, "units": self.units}
        self.mqtt = {"version": "auto" if mosquitto() else "3.1.1"}
        poll = {"alarm": 0.5, "switch": 0.5, "analog": 1}
        self.config = {
            "site": name,
            "state_dir": "state",
            "mqtt": self.mqtt,
            "poll": poll,
            "buses": [self.bus],
        }
        self.command = [ACBRIDGE]
        self.broker = Part(lambda: local_broker(folder, self.port, broker_settings))
        self.daemon = Part(self.run_daemon)
        self.watcher, self.gate = Watcher(self.port), Gate(self.port)

    def save(self):
        self.bus.setdefault("port", self.serial.name)
        self.mqtt["url"] = self.mqtt.get("url") or f"mqtt://{LOOPBACK}:{self.gate.port}"
        self.file.write_text(json.dumps(self.config, ensure_ascii=False))

    def run_daemon(self):
        self.save()
        return child(*self.command, "run", "-c", self.file, log=self.log_file)

    async def __aenter__(self):
        async with contextlib.AsyncExitStack() as stack:
            for part in (self.broker, self.gate, self.serial, self.watcher):
                await stack.enter_async_context(part)
            stack.push_async_callback(self.daemon.stop)
            self.stack = stack.pop_all()
        return self

    async def __aexit__(self, *_):
        await self.stack.aclose()
        assert "Traceback" not in self.log

    @property
    def log(self):
        return self.log_file.read_text() if self.log_file.exists() else ""

    def get(self, topic, default=None):
        return self.watcher.latest.get(f"acbridge/{self.name}/{topic}", default)

    def all(self, topic):
        return self.watcher.on(f"acbridge/{self.name}/{topic}")

    async def until(self, condition, within=25):
        return await until(condition, within, lambda: self.log[-3000:])

    async def start(self):
        self.watcher.latest.clear()
        await self.daemon.start()
        await self.online()

    async def online(self):
        topics = ["bridge/status", *(f"{unit['id']}/availability" for unit in self.units)]
        await self.until(lambda: all(self.get(topic) == "online" for topic in topics))

    async def send(self, topic, payload, retain=False):
        await self.watcher.publish(f"acbridge/{self.name}/{topic}", payload, retain)

    async def result_of(self, topic, payload, retain=False):
        results = f"{topic.partition('/')[0]}/result"
        before = len(self.all(results))
        await self.send(topic, payload, retain)
        return (await self.until(lambda: self.all(results)[before:]))[0]

    async def reload(self):
        before = self.log.count("configuration")
        self.save()
        self.daemon.it.send_signal(signal.SIGHUP)
        await self.until(lambda: self.log.count("configuration") > before)

    def events(self, unit="ac1"):
        """Without the repeats, as a consumer would drop them."""
        return list({event["id"]: event for event in self.all(f"{unit}/event")}.values())

    @property
    def writes(self):
        return [raw for raw in self.wire.heard if raw[7:9] in (b"45", b"49", b"4E", b"C9", b"CA")]
