"""Puts a simulated wire behind a pty or a TCP port, and lets that fail too."""

import asyncio
import contextlib
import os
import termios
import tty
from pathlib import Path
from typing import Self

from acbridge.simulator.wire import SimulatedWire


class PtyPort:
    """`link` is a symlink to the pty, as udev gives an adapter a stable name."""

    def __init__(self, wire: SimulatedWire, link: Path | None = None) -> None:
        self._wire, self._link = wire, link
        self._open: list[int] = []
        self._master: int | None = None
        self.name = ""

    async def __aenter__(self) -> Self:
        self.plug()
        self._chatter = asyncio.create_task(self._wire.chatter())
        return self

    async def __aexit__(self, *_: object) -> None:
        self._chatter.cancel()
        self.unplug()

    def plug(self) -> None:
        """A new device. If the old one is still open, it goes deaf."""
        if self._link and self._link.exists() and not self._link.is_symlink():
            raise FileExistsError(f"{self._link} exists, and is not a symlink")
        loop = asyncio.get_running_loop()
        if self._master is not None:
            loop.remove_reader(self._master)
        # Holding the slave open too keeps the pty alive between its users.
        self._master, slave = os.openpty()
        self._open += [self._master, slave]
        tty.setraw(slave)
        os.set_blocking(self._master, False)
        self.name = str(self._link or os.ttyname(slave))
        if self._link:
            self._link.unlink(missing_ok=True)
            self._link.symlink_to(os.ttyname(slave))
        self._wire.send = self._send
        loop.add_reader(self._master, self._receive, self._master)

    go_deaf = plug

    def unplug(self) -> None:
        if self._master is not None:
            asyncio.get_running_loop().remove_reader(self._master)
            self._master = None
        if self._link and self._link.is_symlink():
            self._link.unlink()
        while self._open:
            os.close(self._open.pop())

    def _receive(self, master: int) -> None:
        with contextlib.suppress(OSError):
            data = os.read(master, 4096)
            speed = termios.tcgetattr(master)[5]
            # At another baud rate a unit hears only garbage.
            if speed == getattr(termios, f"B{self._wire.baudrate}", speed):
                self._wire.receive(data)

    def _send(self, data: bytes) -> None:
        if self._master is not None:
            with contextlib.suppress(OSError):
                os.write(self._master, data)


class TcpPort:
    """A serial server in raw mode. The newest connection has the wire."""

    def __init__(self, wire: SimulatedWire, host: str = "127.0.0.1", port: int = 0) -> None:
        self._wire, self._address = wire, (host, port)
        self._clients: list[asyncio.StreamWriter] = []
        self._heard: asyncio.StreamWriter | None = None
        self._plugged = True
        self.name = ""

    async def __aenter__(self) -> Self:
        self._server = await asyncio.start_server(self._serve, *self._address)
        self.name = f"tcp://{self._address[0]}:{self._server.sockets[0].getsockname()[1]}"
        self._wire.send = self._send
        self._chatter = asyncio.create_task(self._wire.chatter())
        return self

    async def __aexit__(self, *_: object) -> None:
        self._chatter.cancel()
        self._server.close()
        self.unplug()

    def plug(self) -> None:
        self._plugged = True

    def go_deaf(self) -> None:
        """Half-open: the connection stays, and nothing passes."""
        self._heard = None

    def unplug(self) -> None:
        self._plugged = False
        for client in self._clients:
            client.transport.abort()

    async def _serve(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self._clients.append(writer)
        self._heard = writer
        with contextlib.closing(writer), contextlib.suppress(OSError, asyncio.CancelledError):
            while self._plugged and (data := await reader.read(4096)):
                if self._heard is writer:
                    self._wire.receive(data)
        self._clients.remove(writer)

    def _send(self, data: bytes) -> None:
        if self._heard and not self._heard.is_closing():
            self._heard.write(data)
