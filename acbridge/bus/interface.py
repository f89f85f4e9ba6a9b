"""An *interface* is one Daikin board behind the modem: its units, what waits for it, and when to dial it."""

import math
from collections.abc import Sequence

from acbridge.bus.call_waiting import WaitingForCall
from acbridge.monotonic import now
from acbridge.units.reader import Reader

_TRIES = 3
_BETWEEN_TRIES = 60.0
_PROBLEMS = ("call_failed", "call_limit")


class Interface:
    def __init__(self, readers: Sequence[Reader], waiting: WaitingForCall, dial_every: float) -> None:
        self.readers, self.waiting = readers, waiting
        self.units = [reader.unit for reader in readers]
        self.address = readers[0].address
        self.id, self.phone = str(self.units[0].spec.interface_id), str(self.units[0].spec.phone)
        self.warned_of_mask = False
        self._dial_every = dial_every or math.inf
        self._called_at = -math.inf
        self._owed_at = now()
        """When the first call, or the next try, is due."""
        self._failures = 0
        """Failed calls in a row."""
        self._tries_left = _TRIES

    @property
    def due(self) -> float:
        """When to dial, if no command or get waits."""
        return self._owed_at if self._owed_at < math.inf else self._called_at + self._dial_every

    def inherit(self, before: "Interface") -> None:
        """A reload that leaves its units as they were costs no call."""
        self.warned_of_mask = before.warned_of_mask
        if before.units == self.units:
            self._called_at, self._owed_at = before._called_at, before._owed_at
            self._failures, self._tries_left = before._failures, before._tries_left

    def note_report(self) -> None:
        """It has rung in, and will not ring again for this cause: if the call fails, we must dial."""
        self._owed_at, self._tries_left = now(), _TRIES

    def note_port_lost(self) -> None:
        """Its units are offline, and only a call brings them back."""
        self._owed_at = min(self._owed_at, self._called_at + _BETWEEN_TRIES if self._failures else now())

    def note_good_call(self) -> None:
        self._called_at, self._owed_at = now(), math.inf
        self._failures, self._tries_left = 0, _TRIES
        self.waiting.drop_gets()
        for unit in self.units:
            if unit.online and unit.link and unit.link.problem in _PROBLEMS:
                unit.set_trouble(None)
            unit.announce(unit.documents)

    def note_failed_call(self, problem: str, hint: str) -> None:
        self._failures, self._tries_left = self._failures + 1, self._tries_left - 1
        self._called_at = now()
        self._owed_at = now() + _BETWEEN_TRIES if self._tries_left > 0 else math.inf
        for unit in self.units:
            (unit.go_offline if self._failures >= _TRIES else unit.set_trouble)(problem, hint)
        self.waiting.give_up(problem, hint)
