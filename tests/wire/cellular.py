"""A listen:// port without sockets, so that its minutes and hours pass in virtual time."""

import asyncio
import contextlib
import json
import socket
from ipaddress import ip_network

from acbridge.monotonic import now
from acbridge.wire.port import DtuAway, expect_dtus, open_port
from acbridge.wire.spec import WireSpec

PORT = "listen://127.0.0.1:4001"


def bus(hello, allow=(), **keys):
    spec = {"id": hello or "only", "port": PORT, "baudrate": 9600, "hello": hello and hello.encode()}
    return WireSpec(**spec | keys, allow=tuple(map(ip_network, allow)))


class Log:
    def __init__(self, capsys):
        self._capsys = capsys

    def __call__(self, event=""):
        """The lines since the last look, without their times."""
        lines = map(json.loads, self._capsys.readouterr().err.splitlines())
        return [line for line in lines if line.pop("timestamp") and event in line["event"]]


class Call(asyncio.Transport):
    """One TCP connection, with the test as the DTU."""

    def __init__(self, protocol, address):
        super().__init__({"peername": (address, 50_000), "socket": self})
        self.protocol, self.got, self.unsent, self.options = protocol, b"", 0, {}
        self._open, self._kernel = True, socket.socketpair()
        self.fileno = self._kernel[0].fileno
        protocol.connection_made(self)

    def say(self, *packets):
        for packet in packets:
            self.protocol.data_received(packet)

    @contextlib.contextmanager
    def unread(self, data):
        """These bytes have reached the kernel, and not yet the event loop."""
        self._kernel[1].send(data)
        yield
        self._kernel[0].recv(len(data))

    def abort(self, error=None):
        if self._open:
            self._open = False
            for end in self._kernel:
                end.close()
            asyncio.get_running_loop().call_soon(lambda: self.protocol.connection_lost(error))

    def is_closing(self):
        return not self._open

    def write(self, data):
        self.got += data

    def get_write_buffer_size(self):
        return self.unsent

    def set_protocol(self, protocol):
        self.protocol = protocol

    def setsockopt(self, level, option, value):
        self.options[level, option] = value


class Port(asyncio.Protocol):
    """One opening of a bus's port. `away` is the error, if it did not open."""

    def __init__(self):
        self.heard, self.losses, self.transport, self.away, self.took = b"", 0, None, None, None

    def data_received(self, data):
        self.heard += data

    def connection_lost(self, exc):
        self.losses += 1


class Cellular:
    """`error` is what an attempt to listen meets. An exception in any callback fails the test."""

    def __init__(self):
        self.specs, self.calls, self.attempts, self.error, self.accept = [], [], [], None, None
        self._failures = []

    async def __aenter__(self):
        loop = asyncio.get_running_loop()
        loop.create_server = self._listen
        loop.set_exception_handler(lambda _, context: self._failures.append(context))
        return self

    async def __aexit__(self, *_):
        expect_dtus((), instead_of=self.specs)
        for call in self.calls:
            call.abort()
        for _ in range(3):  # a fixture's time is real
            await asyncio.sleep(0)
        assert self._failures == []

    async def _listen(self, accept, host, port, backlog=100):
        self.attempts.append((host, port, backlog))
        await asyncio.sleep(0)
        if self.error:
            raise self.error
        self.accept = accept
        return self

    def close(self):
        self.accept = None

    async def serve(self, *specs):
        """As a start or a reload does."""
        expect_dtus(specs, instead_of=self.specs)
        self.specs = specs
        await asyncio.sleep(0.001)

    def call(self, *packets, address="10.0.0.1"):
        self.calls.append(call := Call(self.accept(), address))
        call.say(*packets)
        return call

    async def open(self, spec=None):
        port, began = Port(), now()
        try:
            port.transport = await open_port(spec or self.specs[0], port)
        except DtuAway as away:
            port.away = away
        port.took = round(now() - began, 2)
        return port

    async def connect(self, first=None, **keys):
        """The first bus's DTU, and its open port."""
        call = self.call(first or self.specs[0].hello, **keys)
        await asyncio.sleep(0.3)
        return call, await self.open()
