"""For the soak: a link that can turn thin, a log that can block, and a broker's limits."""

import asyncio
import contextlib
import os

from tests.daemon.test_log import fifo
from tests.site import Gate

BROKER_LIMITS = ("max_packet_size 4000", "max_inflight_messages 2", "message_size_limit 4000")
THIN = 9600
"""Bits a second, each way."""


class NarrowingGate(Gate):
    """While `thin`, what it has not yet carried waits, as in a modem's buffer."""

    thin = False

    async def pump(self, reader, writer):
        class Paced:
            @staticmethod
            async def read(size):
                data = await reader.read(150 if self.thin else size)
                if self.thin:
                    await asyncio.sleep(8 * len(data) / THIN)
                return data

        await super().pump(Paced, writer)


class LogPipe:
    """The daemon's stderr is a small pipe. It is copied to the site's log, unless it is `blocked`."""

    def __init__(self, site):
        self.site, self.blocked = site, False

    async def __aenter__(self):
        self.reader, self.file = fifo(self.site), self.site.log_file.open("ab", buffering=0)
        self.task = asyncio.create_task(self.keep_copying())
        return self

    async def __aexit__(self, *_):
        self.task.cancel()
        self.copy()
        os.close(self.reader)
        self.file.close()

    async def keep_copying(self):
        while True:
            await asyncio.sleep(0.05)
            if not self.blocked:
                self.copy()

    def copy(self):
        with contextlib.suppress(BlockingIOError):
            while data := os.read(self.reader, 65536):
                self.file.write(data)
