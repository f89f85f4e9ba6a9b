"""Three nodes of a real clustered broker, on loopback."""

import asyncio
import contextlib
import itertools
import json
import os
import random
import re
import shutil
import signal
import socket
import ssl
import subprocess
import sys
import time
import uuid

import aiomqtt
import trustme

from acbridge.simulator.broker import LOOPBACK, child
from tests.site import Part, Site, Watcher
from tests.system import DEPLOY, TOOLS

PASSWORD = "change-me"
NATS = shutil.which("nats-server") or TOOLS / "nats/usr/sbin/nats-server"


def certify(folder):
    """Writes ca.pem, node.pem and node.key, and gives a client's context."""
    authority = trustme.CA()
    authority.cert_pem.write_to_path(folder / "ca.pem")
    issued = authority.issue_cert(LOOPBACK, "localhost")
    issued.cert_chain_pems[0].write_to_path(folder / "node.pem")
    issued.private_key_pem.write_to_path(folder / "node.key")
    return ssl.create_default_context(cafile=folder / "ca.pem")


def lasting_ports():
    """Below the range that the kernel hands out, so that nobody takes a node's port while it is away."""
    for port in random.SystemRandom().sample(range(20_000, 32_000), 1000):
        with contextlib.suppress(OSError):
            socket.create_server((LOOPBACK, port)).close()
            yield port


class Cluster:
    def __init__(self, folder, sites=()):
        self.folder, self.sites, self.tls = folder, sites, certify(folder)
        ports = lasting_ports()
        self.ports, self.peer_ports = (list(itertools.islice(ports, 3)) for _ in range(2))
        self.urls = [f"mqtts://{LOOPBACK}:{port}" for port in self.ports]
        self.nodes = [Part(lambda n=n: self.run(n)) for n in range(3)]
        self.stack = contextlib.AsyncExitStack()

    async def __aenter__(self):
        async with self.stack as stack:
            await self.prepare()
            for n in range(3):
                await stack.enter_async_context(self.nodes[n])
                stack.push_async_callback(self.kill, n)
            for n in range(3):
                await self.ready(n)
            self.stack = stack.pop_all()
        return self

    async def __aexit__(self, *_):
        await self.stack.aclose()

    def login(self, user, **options):
        """For aiomqtt."""
        own = {"identifier": f"{user}-{uuid.uuid4().hex[:8]}", "tls_context": self.tls}
        return {"username": user, "password": PASSWORD} | own | options

    def watcher(self, n, topic="acbridge/#", user="operator", **options):
        return Watcher(self.ports[n], topic, **self.login(user, **options))

    def settings(self, site):
        """The `mqtt` section of a site's file."""
        tls = {"ca_file": str(self.folder / "ca.pem")}
        return {"url": self.urls, "version": "3.1.1", "username": site, "password": PASSWORD, "tls": tls}

    def site(self, name, *dialects):
        """Start its `serial` and its `daemon`, and give it a `watcher`."""
        site = Site(self.folder, *dialects, name=name, tcp=True)
        site.mqtt |= self.settings(name)
        site.config |= {"state_dir": name, "home_assistant": {"prefix": f"discovery/{name}"}}
        return site

    def node_of(self, site):
        line = next(line for line in reversed(site.log.splitlines()) if "connected to" in line)
        return self.urls.index(json.loads(line)["broker"])

    def log(self, n):
        return self.folder / f"node{n}.log"

    async def kill(self, n):
        if (process := self.nodes[n].it).returncode is None:
            os.killpg(process.pid, signal.SIGKILL)
            await process.wait()
        await self.nodes[n].stop()

    async def restore(self, n):
        await self.nodes[n].start()
        await self.ready(n)

    async def ready(self, n):
        async with asyncio.timeout(240):
            while True:
                assert self.nodes[n].it.returncode is None, self.log(n).read_text()[-3000:]
                with contextlib.suppress(aiomqtt.MqttError):
                    async with aiomqtt.Client(LOOPBACK, self.ports[n], **self.login("viewer")) as client:
                        if not (await client.subscribe("acbridge/none", 1))[0].is_failure:
                            return
                await asyncio.sleep(0.5)


class Nats(Cluster):
    """From the shipped files, with other addresses and paths."""

    async def prepare(self):
        shipped = DEPLOY / "fleet/nats"
        passwords = "".join(f"{user}:{PASSWORD}\n" for user in ("operator", "viewer", *self.sites))
        users = subprocess.check_output([sys.executable, shipped / "users"], input=passwords.encode())
        (self.folder / "users.conf").write_bytes(users)
        for n, port in enumerate(self.ports):
            text = (shipped / "node.conf").read_text()
            for old, new in {
                **{f"node{m + 1}.example.com:6222": f"{LOOPBACK}:{self.peer_ports[m]}" for m in range(3)},
                "server_name: node1": f"server_name: node{n + 1}",
                "127.0.0.1:4222": f"{LOOPBACK}:-1",
                "0.0.0.0:6222": f"{LOOPBACK}:{self.peer_ports[n]}",
                "0.0.0.0:8883": f"{LOOPBACK}:{port}",
                "/var/lib/nats": f"{self.folder}/data{n}",
                "/etc/nats": str(self.folder),
            }.items():
                assert old in text
                text = text.replace(old, new)
            (self.folder / f"node{n}.conf").write_text(text)

    def run(self, n):
        return child(NATS, "-c", self.folder / f"node{n}.conf", log=self.log(n))


async def obeys(site, operator, setpoint):
    """Gives the time at which a command is confirmed. One that gets no result is sent again."""
    async with asyncio.timeout(200):
        while not any(result["values"] == {"setpoint": setpoint} for result in site.all("ac1/result")):
            with contextlib.suppress(aiomqtt.MqttError, AssertionError):
                await operator.publish(f"acbridge/{site.name}/ac1/set/setpoint", str(setpoint))
            await asyncio.sleep(2)
    return time.monotonic()


def listening(session=None):
    """The address and port of each TCP listener; with `session`, of those that its processes have."""
    found = set()
    for line in subprocess.check_output(["ss", "-Hltnp"], text=True).splitlines():
        address, _, port = line.split()[3].rpartition(":")
        with contextlib.suppress(ProcessLookupError):
            if session is None or session in (os.getsid(int(pid)) for pid in re.findall(r"pid=(\d+)", line)):
                found.add((address, int(port)))
    return found
