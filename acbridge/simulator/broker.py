"""A broker on loopback, for the demo and the tests: Mosquitto if it is installed, else amqtt."""

import asyncio
import contextlib
import importlib.util
import os
import shutil
import socket
import sys
from collections.abc import AsyncIterator
from pathlib import Path

LOOPBACK = "127.0.0.1"


class BrokerError(Exception):
    pass


def mosquitto() -> str | None:
    return shutil.which("mosquitto") or shutil.which("mosquitto", path="/usr/sbin:/usr/local/sbin")


def is_available() -> bool:
    return bool(mosquitto() or importlib.util.find_spec("amqtt"))


def free_port() -> int:
    with socket.create_server((LOOPBACK, 0)) as probe:
        return int(probe.getsockname()[1])


@contextlib.asynccontextmanager
async def child(*command: str | Path, log: Path) -> AsyncIterator[asyncio.subprocess.Process]:
    """A process that ends with its block. It has its own session, so that Ctrl-C reaches us alone."""
    with log.open("ab") as output:
        process = await asyncio.create_subprocess_exec(
            *command, stdin=asyncio.subprocess.DEVNULL, stdout=output, stderr=output, start_new_session=True
        )
    try:
        yield process
    finally:
        with contextlib.suppress(ProcessLookupError):
            process.terminate()
            try:
                await asyncio.wait_for(process.wait(), 5)
            except TimeoutError:
                process.kill()
        await process.wait()


@contextlib.asynccontextmanager
async def local_broker(
    folder: Path, port: int, settings: str = "allow_anonymous true"
) -> AsyncIterator[asyncio.subprocess.Process]:
    """`settings` are Mosquitto's, for the one listener."""
    command: tuple[str | Path, ...]
    if program := mosquitto():
        # Started by root, Mosquitto would become a user that cannot read this folder.
        user = "user root\n" if os.geteuid() == 0 else ""
        file = folder / f"mosquitto-{port}.conf"
        file.write_text(f"{user}set_tcp_nodelay true\nlistener {port} {LOOPBACK}\n{settings}\n")
        command = program, "-c", file
    else:
        command = sys.executable, "-m", __name__, str(port)
    log = folder / f"broker-{port}.log"
    async with child(*command, log=log) as process:
        while not _listens(port):
            if process.returncode is not None:
                raise BrokerError(f"the broker did not start:\n{log.read_text()}")
            await asyncio.sleep(0.02)
        yield process


def _listens(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex((LOOPBACK, port)) == 0


async def _serve_amqtt(port: str) -> None:
    from amqtt.broker import Broker

    plugins = {"amqtt.plugins.authentication.AnonymousAuthPlugin": {"allow_anonymous": True}}
    await Broker(
        {"listeners": {"default": {"type": "tcp", "bind": f"{LOOPBACK}:{port}"}}, "plugins": plugins}
    ).start()
    await asyncio.Future()


if __name__ == "__main__":
    asyncio.run(_serve_amqtt(sys.argv[1]))
