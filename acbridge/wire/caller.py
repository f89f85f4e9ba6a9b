"""A *caller* is a connection to a listen:// port that has not said which DTU it is. It is sent nothing."""

import asyncio
import ipaddress
from typing import Protocol, cast

from acbridge.monotonic import now
from acbridge.wire.hello import LONGEST_HELLO, Hellos

HELLO_WITHIN = 10.0
_PAUSE = 0.25
"""After a hello. What follows at once may show that it is another's."""
_PAUSE_IN_A_HELLO = 2.0
_PAUSE_IN_A_STRANGERS = 0.6


class Judge(Protocol):
    @property
    def hellos(self) -> Hellos: ...

    def admit(self, caller: "Caller") -> None: ...

    def identify(self, caller: "Caller") -> None: ...


class Caller(asyncio.Protocol):
    def __init__(self, judge: Judge) -> None:
        self.received = b""
        self.hello: bytes | None = None
        self._judge = judge
        self._deadline = now() + HELLO_WITHIN
        self._timer: asyncio.TimerHandle | None = None

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self.transport = cast(asyncio.Transport, transport)
        if not (peer := transport.get_extra_info("peername")):  # it has gone already
            self.transport.abort()
            return
        self.address = ipaddress.ip_address(peer[0])
        self._wait(HELLO_WITHIN)
        self._judge.admit(self)

    def data_received(self, data: bytes) -> None:
        hellos, before = self._judge.hellos, self.hello
        self.received = (self.received + data)[: LONGEST_HELLO + 1]
        self.hello = hellos.match(self.received)
        if hellos.may_grow(self.received):
            self._wait(_PAUSE_IN_A_HELLO if self.hello else HELLO_WITHIN)
        elif len(self.received) > LONGEST_HELLO or (self.hello and self.hello == before):
            self._judge.identify(self)
        else:
            # An unknown hello is heard out, so that the log has all of it, and none of its heartbeats.
            self._wait(_PAUSE if self.hello else _PAUSE_IN_A_STRANGERS)

    def connection_lost(self, exc: Exception | None) -> None:
        if self._timer:
            self._judge.identify(self)

    def stop_waiting(self) -> None:
        if self._timer:
            self._timer.cancel()
            self._timer = None

    def _wait(self, seconds: float) -> None:
        self.stop_waiting()
        until = min(now() + seconds, self._deadline)
        self._timer = asyncio.get_running_loop().call_at(until, self._judge.identify, self)
