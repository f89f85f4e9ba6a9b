"""A cellular serial server (DTU): it connects outward, says hello, and connects again whenever it must."""

import asyncio
import contextlib
from typing import Self

from acbridge.simulator.wire import SimulatedWire

_LONGEST_PACKET = 1024
_PACKET_GAP = 20
"""A packet leaves when the wire has been quiet for so many characters."""


class DtuPort:
    def __init__(
        self,
        wire: SimulatedWire,
        host: str,
        port: int,
        *,
        hello: bytes = b"",
        hello_always: bool = False,
        heartbeat: bytes = b"",
        heartbeat_every: float = 30,
        retry: float = 1,
    ) -> None:
        self.name = f"listen://{f'[{host}]' if ':' in host else host}:{port}"
        self.connections = 0
        self.wire, self._address, self._retry = wire, (host, port), retry
        self._hello, self._prefix = hello, hello if hello_always else b""
        self._heartbeat, self._heartbeat_every = heartbeat, heartbeat_every
        self._writer: asyncio.StreamWriter | None = None
        self._kept = b""
        """What the units said while there was no connection. It follows the next hello."""
        self._packet = b""
        self._packet_ends: asyncio.TimerHandle | None = None
        self._deaf = False
        self._plugged = asyncio.Event()

    async def __aenter__(self) -> Self:
        self.wire.send = self._send
        self.plug()
        jobs = [self._connect(), self.wire.chatter(), *([self._beat()] if self._heartbeat else [])]
        self._tasks = [asyncio.create_task(job) for job in jobs]
        return self

    async def __aexit__(self, *_: object) -> None:
        self.unplug()
        for task in self._tasks:
            task.cancel()
        await asyncio.wait(self._tasks)

    def plug(self) -> None:
        self._plugged.set()

    def unplug(self) -> None:
        self._plugged.clear()
        self.drop()

    def drop(self) -> None:
        """The connection ends, and another is made."""
        if self._writer:
            self._writer.transport.abort()

    def go_deaf(self) -> None:
        """This connection stays, and nothing passes."""
        self._deaf = True

    async def _connect(self) -> None:
        while await self._plugged.wait():
            with contextlib.suppress(OSError):
                reader, writer = await asyncio.open_connection(*self._address)
                with contextlib.closing(writer):
                    self._writer, self._deaf = writer, False
                    self.connections += 1
                    writer.write(self._hello + self._kept)
                    self._kept = b""
                    while self._plugged.is_set() and (data := await reader.read(4096)):
                        if not self._deaf:
                            self.wire.receive(data)
            await asyncio.sleep(self._retry)

    async def _beat(self) -> None:
        while True:
            await asyncio.sleep(self._heartbeat_every)
            self._write(self._heartbeat)

    def _send(self, data: bytes) -> None:
        self._packet += data
        if self._packet_ends:
            self._packet_ends.cancel()
        gap = _PACKET_GAP * 10 / self.wire.baudrate if len(self._packet) < _LONGEST_PACKET else 0
        self._packet_ends = asyncio.get_running_loop().call_later(gap, self._send_packet)

    def _send_packet(self) -> None:
        packet, self._packet = self._packet, b""
        if not self._write(self._prefix + packet):
            self._kept = (self._kept + packet)[-_LONGEST_PACKET:]

    def _write(self, packet: bytes) -> bool:
        if self._writer is None or self._writer.is_closing():
            return False
        if not self._deaf:
            self._writer.write(packet)
        return True
