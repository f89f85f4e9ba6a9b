"""A *bus* is one wire, its units, and the task that serves them.

This is what every bus does, whether it polls, listens or dials: it keeps its port open and its task alive.
"""

import asyncio
import contextlib
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence

from acbridge.bus.spec import BusSpec
from acbridge.logs import log
from acbridge.monotonic import now
from acbridge.protocol.messages import Notice
from acbridge.tasks import spawn
from acbridge.units.command import Command
from acbridge.units.unit import Observer, Unit
from acbridge.wire.port import DtuAway, Opener, PortError, open_port
from acbridge.wire.wire import Wire

STOPPING = "acbridge is stopping this bus"
TICK = 5.0
"""An idle bus wakes this often, to show that it is alive and to notice what has expired."""
_RETRY = 2.0
_STUCK_AFTER = 20.0
_STOP_GRACE = 1.0
_SOON = 0.0001
"""A timer can fire a rounding error early; without a least wait, the loop would spin."""


class Bus(ABC):
    wire_type = Wire

    def __init__(
        self, spec: BusSpec, observer: Observer, opener: Opener = open_port, before: "Bus | None" = None
    ) -> None:
        """`before` had this port until a reload. Its unchanged units go on as they are."""
        self.spec = spec
        self.wire: Wire = self.wire_type(spec, opener)
        self.wire.on_lost = self._wake
        kept: dict[str, Unit] = {}
        if before:
            self.wire.inherit(before.wire)
            if type(before) is type(self):
                kept = {id: unit for id, unit in before.units.items() if unit.spec in spec.units}
        self.units: dict[str, Unit] = {
            unit.id: kept.get(unit.id) or Unit(unit, observer) for unit in spec.units
        }
        self._log = log.bind(bus=spec.id)
        self._stopping = False
        self._alive_at = now()
        self._opened_at = -math.inf
        self._measured = now(), 0
        self._sleeper: asyncio.Future[None] | None = None
        self._port_problem: str | None = None
        self._task: asyncio.Task[None] | None = None

    @abstractmethod
    def submit(self, unit: Unit, command: Command) -> None: ...

    def get(self, unit: Unit, groups: Sequence[str]) -> None:
        unit.announce(groups)

    @abstractmethod
    async def _work(self) -> None:
        """Use the open port. Returns to have it reopened."""

    @abstractmethod
    def _drop_work(self, reason: str) -> None: ...

    def submit_to_all(self, command_for: Callable[[Unit], Command]) -> None:
        for unit in self.units.values():
            self.submit(unit, command_for(unit))

    def all_units(self) -> Iterator[Unit]:
        """With the sub-modules that have been heard."""
        return (each for unit in self.units.values() for each in (unit, *unit.subs.values()))

    @property
    def making_progress(self) -> bool:
        """A missing port is no hang: retrying it is progress."""
        return now() - self._alive_at < _STUCK_AFTER + self.spec.timeout

    @property
    def bad_frames(self) -> int:
        """Those dropped, and those taken although their length check digit was wrong."""
        return self.wire.counters.bad_frames + self.wire.framing.wrong_length_checks

    def statistics(self) -> dict[str, float]:
        """Utilisation is the share of time that characters were on the wire since the last call."""
        counters = self.wire.counters
        (since, before), self._measured = self._measured, (now(), counters.characters)
        busy = (counters.characters - before) * self.spec.character_time
        return {
            "utilisation": round(min(1.0, max(0.0, busy / max(now() - since, 0.1))), 3),
            "requests": counters.requests,
            "timeouts": counters.timeouts,
            "bad_frames": self.bad_frames,
        }

    def start(self) -> None:
        self._task = spawn(self._run(), f"bus {self.spec.id}")

    async def stop(self) -> None:
        """Finish the exchange in flight, if it is quick, and answer every waiting command."""
        self._stopping = True
        self._wake()
        if self._task:
            await asyncio.wait([self._task], timeout=_STOP_GRACE)
            self._task.cancel()
        self._drop_work(STOPPING)
        await self._leave_port()
        with contextlib.suppress(TimeoutError):
            await asyncio.wait_for(self.wire.close(), 0.2)

    async def _leave_port(self) -> None:  # noqa: B027
        """What is left to do on the open port when the bus stops."""

    async def _run(self) -> None:
        while not self._stopping:
            self._alive_at = now()
            try:
                await self._use_port()
            except DtuAway as away:
                await self._wait_for_dtu(away)
            except PortError as error:
                self._port_failed(str(error))
                await self._sleep(now() + _RETRY)
            except Exception as error:
                hint = f"acbridge met a bug ({type(error).__name__}), and restarts this bus: see its log"
                if hint != self._port_problem:
                    self._log.exception("bus task failed")
                self._port_failed(hint)
                await self.wire.close()
                await self._sleep(now() + TICK)

    async def _use_port(self) -> None:
        await self.wire.open()
        previous, self._opened_at = self._opened_at, now()
        # A DTU's comings and goings are for its listener to judge and to log.
        if previous == -math.inf and not self.spec.is_dtu:
            self._log.info("port open", port=self.spec.port, baudrate=self.spec.baudrate)
        await self._work()
        lost = not self.wire.is_open
        await self.wire.close()
        if lost and not self._stopping and not self.spec.is_dtu:
            # A port that is lost once is just opened again. One that is lost twice, at once, has failed.
            if now() - self._opened_at < _RETRY and self._opened_at - previous < 2 * _RETRY:
                fix = "check the adapter, or that nothing else uses the serial server"
                raise PortError(f"{self.spec.port} closes as soon as it is opened: {fix}")
            self._log.warning("port lost; reopening", port=self.spec.port)

    async def _wait_for_dtu(self, away: DtuAway) -> None:
        """With no timer, so that a thousand of them cost nothing. A command wakes it, to be refused."""
        self._go_offline(str(away))
        away.dtu.on_change = self._wake
        self._alive_at = math.inf
        self._sleeper = asyncio.get_running_loop().create_future()
        if not self._stopping:
            await self._sleeper

    def _note_notice(self, notice: Notice) -> None:
        for unit in self.units.values():
            unit.readings.rules.note_notice(notice.line == unit.profile.line, now())

    def _port_failed(self, hint: str) -> None:
        if hint != self._port_problem:
            self._port_problem = hint
            self._log.error("port unavailable; retrying", hint=hint)
        self._go_offline(hint)

    def _go_offline(self, hint: str) -> None:
        self._drop_work(hint)
        for unit in self.units.values():
            unit.go_offline("port_unavailable", hint)

    def _running(self) -> bool:
        """Whether the work loop goes on. Asking is its sign of life."""
        self._alive_at = time = now()
        if self._port_problem and time - self._opened_at > _RETRY:
            self._port_problem = None
            self._log.info("port is back", port=self.spec.port)
        return self.wire.is_open and not self._stopping

    async def _sleep(self, until: float) -> None:
        loop = asyncio.get_running_loop()
        self._sleeper = loop.create_future()
        timer = loop.call_later(min(max(until - loop.time(), _SOON), TICK), self._wake)
        try:
            if not self._stopping:
                await self._sleeper
        finally:
            timer.cancel()

    def _wake(self) -> None:
        if self._sleeper and not self._sleeper.done():
            self._sleeper.set_result(None)
