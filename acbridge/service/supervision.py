"""Tells systemd, or a container's health check, that the daemon is alive."""

import asyncio
import contextlib
import os
import socket
from collections.abc import Callable
from pathlib import Path

from acbridge.logs import log
from acbridge.monotonic import now

_BEAT = 10.0
_GIVE_UP_AFTER = 30.0


class Hung(Exception):
    pass


def notify(state: str) -> None:
    """sd_notify: one datagram, if systemd asked for it."""
    if address := os.environ.get("NOTIFY_SOCKET"):
        with contextlib.suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as sender:
            sender.setblocking(False)
            sender.sendto(state.encode(), "\0" + address[1:] if address.startswith("@") else address)


async def feed_watchdog(healthy: Callable[[], bool]) -> None:
    """Raises Hung if a hang lasts: nothing else may end it, and its units would stay online."""
    microseconds, health_file = os.environ.get("WATCHDOG_USEC", ""), os.environ.get("ACBRIDGE_HEALTH_FILE")
    period = min(int(microseconds) / 3e6, _BEAT) if microseconds.isdecimal() and int(microseconds) else _BEAT
    was_healthy, healthy_at = True, now()
    while True:
        if is_healthy := healthy():
            healthy_at = now()
            if microseconds:
                notify("WATCHDOG=1")
            if health_file:
                with contextlib.suppress(OSError):
                    Path(health_file).touch()
        elif was_healthy:
            log.error("a bus task makes no progress; the watchdog is no longer fed")
        elif now() - healthy_at > _GIVE_UP_AFTER:
            raise Hung("a bus task makes no progress")
        was_healthy = is_healthy
        await asyncio.sleep(period)
