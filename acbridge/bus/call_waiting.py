"""The commands and gets that wait for a call. `command_ttl` stands still while the modem is in use."""

import contextlib
import math
import time
from collections import deque
from collections.abc import Iterator

from acbridge.bus.job import Job
from acbridge.bus.waiting import Waiting
from acbridge.monotonic import now
from acbridge.units.command import Rejection
from acbridge.units.plan import plan
from acbridge.units.reader import Reader
from acbridge.units.validation import Wanted

_LONGEST_STANDSTILL = 600.0
_REMEMBERED_CALLS = 1000


class ModemTime:
    """When the modem was dialling, in a call or hanging up."""

    def __init__(self) -> None:
        self._spans: deque[tuple[float, float]] = deque(maxlen=_REMEMBERED_CALLS)

    @contextlib.contextmanager
    def in_use(self) -> Iterator[None]:
        self._spans.append((now(), math.inf))
        try:
            yield
        finally:
            self._spans[-1] = self._spans[-1][0], now()

    def since(self, moment: float) -> float:
        return sum(max(min(end, now()) - max(start, moment), 0) for start, end in self._spans)


class WaitingForCall(Waiting):
    def __init__(self, ttl: float, modem_time: ModemTime) -> None:
        super().__init__(ttl)
        self._modem_time = modem_time

    @property
    def has_commands(self) -> bool:
        return any(self._commands())

    def drop_expired(self) -> None:
        for job in self._not_started():
            if job.command is None:
                continue
            if job.command.expires is not None and time.time() > job.command.expires:
                reason = "the command's own expires has passed"
            elif self._waited(job.not_before) > self._ttl:
                reason = "the command waited longer than command_ttl"
            else:
                continue
            self.remove(job)
            job.command.reject("expired", reason)

    def drop_gets(self) -> None:
        for job in self._not_started():
            if job.command is None:
                self.remove(job)

    def give_up(self, code: str, message: str) -> None:
        """A command gets one call, so that nothing is written minutes later."""
        for command in list(self._commands()):
            if not command.wrote:
                command.reject(code, message)
        self.abandon(False, message)

    def _not_started(self) -> list[Job]:
        return [job for queue in self._queues.values() for job in queue if not job.started]

    def _waited(self, since: float) -> float:
        return now() - since - min(self._modem_time.since(since), _LONGEST_STANDSTILL)

    def _deadline(self, start: float) -> float:
        return math.inf  # drop_expired sees to it

    def _admit(self, reader: Reader, wanted: Wanted) -> None:
        """An offline unit is dialled too. No call is paid for what the unit's known limits forbid."""
        if "interface_id" in wanted:
            raise Rejection("not_permitted", "interface_id tells the interfaces behind a modem apart")
        if reader.unit.online and not self.has_commands:  # an earlier command may change the mode
            try:
                plan(reader.unit, wanted)
            except Rejection as rejection:
                if rejection.code in ("out_of_range", "unknown_setting"):
                    raise
