"""A listen:// port: takes connections, and gives each to the bus whose hello it sends."""

import asyncio
import ipaddress
from typing import cast

from acbridge.logs import log
from acbridge.monotonic import now
from acbridge.tasks import spawn
from acbridge.wire.dtu import Connection, Dtu
from acbridge.wire.hello import LONGEST_HELLO, Hellos, as_hex, as_text
from acbridge.wire.sockets import keep_alive, reason_of
from acbridge.wire.spec import WireSpec

HELLO_WITHIN = 10.0
SPARE_CALLERS = 64
"""So many may wait to be identified, and one more for each bus."""
_PAUSE = 0.25
_PAUSE_IN_A_HELLO = 2.0
_BACKLOG = 1024
_RETRY = 2.0


class Listener:
    def __init__(self, host: str, port: int, name: str) -> None:
        self.dtus: dict[bytes | None, Dtu] = {}
        self.callers: dict[_Caller, None] = {}
        self.problem: str | None = None
        self.tried = asyncio.Event()
        self._hellos: Hellos | None = None
        self._log = log.bind(port=name)
        self._server: asyncio.Server | None = None
        self.task = spawn(self._serve(host, port, name), f"listener {name}")

    @property
    def hellos(self) -> Hellos:
        self._hellos = self._hellos or Hellos([hello for hello in self.dtus if hello])
        return self._hellos

    def expect(self, spec: WireSpec) -> Dtu:
        if (dtu := self.dtus.get(spec.hello)) is None:
            dtu = self.dtus[spec.hello] = Dtu(spec)
            self._hellos = None
        before, dtu.spec = dtu.spec, spec
        if dtu.connection and (before.direct != spec.direct or not _allows(spec, dtu.connection.address)):
            dtu.hang_up()
        return dtu

    def forget(self, spec: WireSpec) -> None:
        if dtu := self.dtus.pop(spec.hello, None):
            self._hellos = None
            dtu.hang_up()

    def close(self) -> None:
        self.task.cancel()
        if self._server:
            self._server.close()
        for caller in list(self.callers):
            caller.close()
        for dtu in self.dtus.values():
            dtu.hang_up()

    async def _serve(self, host: str, port: int, name: str) -> None:
        loop = asyncio.get_running_loop()
        try:
            while self._server is None:
                try:
                    self._server = await loop.create_server(
                        lambda: _Caller(self), host, port, backlog=_BACKLOG
                    )
                except OSError as error:
                    reason = reason_of(error) or error
                    fix = "check that the address is this machine's, and that nothing else listens there"
                    problem = f"cannot listen on {name} ({reason}): {fix}"
                    if problem != self.problem:
                        self._log.error("port unavailable; retrying", hint=problem)
                    self._report(problem)
                    await asyncio.sleep(_RETRY)
            self._log.info("listening for DTUs", buses=len(self.dtus))
            self._report(None)
            await loop.create_future()
        finally:
            self.close()

    def _report(self, problem: str | None) -> None:
        self.tried.set()
        if problem != self.problem:
            self.problem = problem
            for dtu in self.dtus.values():
                dtu.on_change()

    def admit(self, caller: "_Caller") -> None:
        if not any(_allows(dtu.spec, caller.address) for dtu in self.dtus.values()):
            self.refuse(caller, "its address is not in allow")
        elif None in self.dtus:
            self.connect(caller, self.dtus[None])
        else:
            if len(self.callers) >= SPARE_CALLERS + len(self.dtus):
                oldest = next((each for each in self.callers if not each.hello), next(iter(self.callers)))
                self.refuse(oldest, "too many connections have not said hello")
            self.callers[caller] = None

    def connect(self, caller: "_Caller", dtu: Dtu) -> None:
        if not _allows(dtu.spec, caller.address):
            self.refuse(caller, f"its address is not in the allow of bus {dtu.spec.id}")
            return
        caller.leave()
        keep_alive(caller.transport, cellular=True)
        self._log.info("DTU connected", bus=dtu.spec.id, address=caller.address)
        dtu.take(Connection(dtu, caller.transport, self._lost))

    def refuse(self, caller: "_Caller", reason: str) -> None:
        caller.close()
        said = {"hello": as_text(caller.received), "hex": as_hex(caller.received)} if caller.received else {}
        self._log.warning("connection refused", reason=reason, address=caller.address, **said)

    def _lost(self, dtu: Dtu, reason: str) -> None:
        self._log.warning("DTU connection lost", bus=dtu.spec.id, reason=reason)


def _allows(spec: WireSpec, address: str) -> bool:
    return not spec.allow or any(ipaddress.ip_address(address) in network for network in spec.allow)


class _Caller(asyncio.Protocol):
    """A connection that has not yet said which DTU it is. It is sent nothing."""

    def __init__(self, listener: Listener) -> None:
        self.received = b""
        self.hello: bytes | None = None
        self._listener = listener
        self._deadline = now() + HELLO_WITHIN
        self._timer = asyncio.get_running_loop().call_at(self._deadline, self._decide)

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self.transport = cast(asyncio.Transport, transport)
        if peer := transport.get_extra_info("peername"):
            self.address: str = peer[0]
            self._listener.admit(self)
        else:
            self.close()

    def data_received(self, data: bytes) -> None:
        hellos, known = self._listener.hellos, self.hello
        self.received = (self.received + data)[: LONGEST_HELLO + 1]
        self.hello = hellos.match(self.received)
        if len(self.received) > LONGEST_HELLO:
            self._decide()
            return
        if hellos.may_grow(self.received):
            pause = _PAUSE_IN_A_HELLO if self.hello else HELLO_WITHIN
        elif self.hello and self.hello == known:
            pause = 0
        else:
            pause = _PAUSE
        self._timer.cancel()
        self._timer = asyncio.get_running_loop().call_at(min(now() + pause, self._deadline), self._decide)

    def connection_lost(self, exc: Exception | None) -> None:
        if self in self._listener.callers and self.received and not self.hello:
            self._decide()
        self.leave()

    def _decide(self) -> None:
        if self.hello and (dtu := self._listener.dtus.get(self.hello)):
            self._listener.connect(self, dtu)
        elif self.received:
            self._listener.refuse(self, "no bus has this hello")
        else:
            self._listener.refuse(self, f"it sent no hello within {HELLO_WITHIN:g} s")

    def leave(self) -> None:
        self._timer.cancel()
        self._listener.callers.pop(self, None)

    def close(self) -> None:
        self.leave()
        self.transport.abort()
