"""A listen:// port: takes connections, and gives each to the bus whose hello it sends."""

import asyncio

from acbridge.logs import log
from acbridge.monotonic import now
from acbridge.tasks import spawn
from acbridge.wire.caller import HELLO_WITHIN, Caller
from acbridge.wire.dtu import Connection, Dtu
from acbridge.wire.hello import Hellos, as_hex, as_text
from acbridge.wire.quiet_log import MOST_LINES, QuietLog
from acbridge.wire.sockets import keep_alive, raise_descriptor_limit, reason_of
from acbridge.wire.spec import WireSpec

SPARE_CALLERS = 64
"""So many callers may wait to be identified, and one more for each bus."""
_OTHER_DESCRIPTORS = 136
_BACKLOG = 1024
_RETRY = 2.0
_FIRST_ROLL_CALL, _ROLL_CALL = 10.0, 60.0
_RIVALS_WITHIN = 60.0


class Listener:
    def __init__(self, host: str, port: int, name: str) -> None:
        self.dtus: dict[bytes | None, Dtu] = {}
        self.problem: str | None = None
        """Why nothing listens, once `tried` is set."""
        self.tried = asyncio.Event()
        self._callers: dict[Caller, None] = {}
        self._hellos: Hellos | None = None
        self._name, self._log, self._quiet = name, log.bind(port=name), QuietLog(name)
        self._server: asyncio.Server | None = None
        self._descriptors = raise_descriptor_limit()
        self.task = spawn(self._serve(host, port), f"listener {name}")

    @property
    def hellos(self) -> Hellos:
        self._hellos = self._hellos or Hellos([hello for hello in self.dtus if hello])
        return self._hellos

    def expect(self, spec: WireSpec) -> Dtu:
        if (dtu := self.dtus.get(spec.hello)) is None:
            dtu = self.dtus[spec.hello] = Dtu(spec)
            self._hellos = None
        dtu.spec = spec
        if dtu.connection and not dtu.allows(dtu.connection.address):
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
        for caller in list(self._callers):
            self._close(caller)
        for dtu in self.dtus.values():
            dtu.hang_up()
        self._quiet.sum_up()

    async def _serve(self, host: str, port: int) -> None:
        try:
            while not await self._listen(host, port):
                await asyncio.sleep(_RETRY)
            await self._call_the_roll()
        finally:
            self.close()

    async def _listen(self, host: str, port: int) -> bool:
        loop, problem = asyncio.get_running_loop(), None
        try:
            self._server = await loop.create_server(lambda: Caller(self), host, port, backlog=_BACKLOG)
            self._log.info("listening for DTUs", buses=len(self.dtus))
        except OSError as error:
            fix = "check that the address is this machine's, and that nothing else listens there"
            problem = f"cannot listen on {self._name} ({reason_of(error) or 'no such address'}): {fix}"
        self.tried.set()
        if problem != self.problem:
            self.problem = problem
            if problem:
                self._log.error("port unavailable; retrying", hint=problem)
            for dtu in self.dtus.values():
                dtu.on_change()
        return problem is None

    async def _call_the_roll(self) -> None:
        """One line for all the buses, and only when it is news."""
        said: list[str] = []
        enough, pause = self._descriptors, _FIRST_ROLL_CALL
        while True:
            if (needed := 2 * len(self.dtus) + SPARE_CALLERS + _OTHER_DESCRIPTORS) > enough:
                hint = f"set LimitNOFILE={needed} for the service, or ulimit -n {needed}"
                self._log.error("too few open files are allowed", limit=self._descriptors, hint=hint)
                enough = needed
            await asyncio.sleep(pause)
            away = [dtu.spec.id for dtu in self.dtus.values() if not dtu.connection]
            if away and away != said:
                self._log.warning("DTUs are not connected", count=len(away), buses=away[:MOST_LINES])
            elif said and not away:
                self._log.info("every DTU is connected", count=len(self.dtus))
            said, pause = away, _ROLL_CALL

    def admit(self, caller: Caller) -> None:
        if not any(dtu.allows(caller.address) for dtu in self.dtus.values()):
            self._refuse(caller, "a connection from an address that is not in allow was closed")
        elif None in self.dtus:
            self._connect(caller, self.dtus[None])
        else:
            if len(self._callers) >= SPARE_CALLERS + len(self.dtus):
                # The oldest goes, so that silent connections cannot lock a DTU out.
                strangers = (each for each in self._callers if not each.hello)
                oldest = next(strangers, next(iter(self._callers)))
                self._refuse(oldest, "too many connections have not said hello; the oldest was closed")
            self._callers[caller] = None

    def identify(self, caller: Caller) -> None:
        hello = self.hellos.match(caller.received)
        if not caller.received:
            self._refuse(caller, f"a connection sent no hello within {HELLO_WITHIN:g} s, or before its end")
        elif hello is None:
            self._refuse(caller, "unknown hello")
        elif caller.transport.is_closing():
            self._close(caller)
        elif not (dtu := self.dtus[hello]).allows(caller.address):
            self._refuse(caller, "a DTU's address is not in its bus's allow")
        else:
            self._connect(caller, dtu)

    def _connect(self, caller: Caller, dtu: Dtu) -> None:
        self._release(caller)
        keep_alive(caller.transport, cellular=True)
        bus, address = dtu.spec.id, str(caller.address)
        self._quiet.info("DTU connected", bus=bus, address=address)
        if old := dtu.connection:
            if now() - dtu.replaced_at < _RIVALS_WITHIN:
                hint = "if two DTUs have this hello, their units are mixed up: give each its own"
                both = " and ".join(sorted({address, str(old.address)}))
                self._quiet.warning_once(
                    "connections keep replacing each other", bus=bus, address=both, hint=hint
                )
            dtu.replaced_at = now()
        dtu.take(Connection(dtu, caller, self._lost))

    def _lost(self, dtu: Dtu, reason: str) -> None:
        self._quiet.warning("DTU connection lost", bus=dtu.spec.id, reason=reason)

    def _refuse(self, caller: Caller, message: str) -> None:
        self._close(caller)
        said = {"text": as_text(caller.received), "hex": as_hex(caller.received)} if caller.received else {}
        self._quiet.warning_once(message, address=str(caller.address), **said)

    def _release(self, caller: Caller) -> None:
        caller.stop_waiting()
        self._callers.pop(caller, None)

    def _close(self, caller: Caller) -> None:
        self._release(caller)
        caller.transport.abort()
