"""What a process uses, and what crosses a simulated wire."""

import os
import re
import time
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path


def resident_mib(pid):
    return int(re.search(r"VmRSS:\s+(\d+)", Path(f"/proc/{pid}/status").read_text())[1]) / 1024


def cpu_seconds(pid):
    user, system = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[11:13]
    return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")


def stolen_seconds():
    """The time for which a virtual machine's host has kept its cores waiting."""
    return int(Path("/proc/stat").read_text().split()[8]) / os.sysconf("SC_CLK_TCK") / os.cpu_count()


def descriptors(pid):
    return len(list(Path(f"/proc/{pid}/fd").iterdir()))


def time_of(document):
    return datetime.fromisoformat(document["time"]).timestamp()


@dataclass
class Exchange:
    request: bytes
    began: float
    ended: float
    wire_time: float
    answered: bool = False


class Tap:
    """Times each exchange at the simulator's end of the pty. Make it once the port is open."""

    def __init__(self, wire):
        self.exchanges = []
        self._character, self._send, self.answer = 10 / wire.baudrate, wire.send, wire.receive
        wire.send, wire.receive = self._reply, self._request

    def _request(self, raw):
        at = time.time()
        self.exchanges.append(Exchange(raw, at, at, len(raw) * self._character))
        self.answer(raw)

    def _reply(self, chunk):
        at = time.time()
        self._send(chunk)
        if self.exchanges:
            exchange = self.exchanges[-1]
            exchange.ended, exchange.answered = at, True
            exchange.wire_time += len(chunk) * self._character

    def between(self, start, end):
        return [exchange for exchange in self.exchanges[:-1] if start <= exchange.began < end]
