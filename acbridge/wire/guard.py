"""The guard against late replies.

A reply names its unit but not its command. So while a unit may still owe an answer, to us or to another
master, it is asked nothing else; other units are.
"""

import math
from typing import NamedTuple

LATEST_REPLY = 2.0
_MARGIN = 0.1
_MOST_WAIT = 8.0


class Debt(NamedTuple):
    asked_at: float
    ours: bool


class Guard:
    def __init__(self, timeout: float) -> None:
        self.window = max(LATEST_REPLY, timeout + 1.5) + _MARGIN
        self._debts: dict[int, list[Debt]] = {}
        self._since: dict[int, float] = {}
        self._all_free_at = -math.inf

    def owe(self, address: int, asked_at: float, *, ours: bool) -> None:
        if not (debts := self._open(address, asked_at)):
            self._since[address] = asked_at
        self._debts[address] = sorted([*debts[-15:], Debt(asked_at, ours)])

    def owe_all(self, asked_at: float) -> None:
        self._all_free_at = asked_at + self.window

    def inherit(self, other: "Guard") -> None:
        """For a bus that takes over another's port."""
        self._debts, self._since = other._debts, other._since

    def settle(self, address: int, now: float) -> Debt | None:
        """A reply came that no exchange was waiting for."""
        debts = self._open(address, now)
        return debts.pop() if debts else None

    def blocks(self, address: int, now: float) -> bool:
        return address in self._debts and bool(self._open(address, now))

    def free_at(self, address: int) -> float:
        """When to ask the address. Beside a master that never lets go, that time comes and `blocks` holds."""
        if not (debts := self._debts.get(address)):
            return self._all_free_at
        return min(debts[-1].asked_at, self._since[address] + _MOST_WAIT) + self.window

    def _open(self, address: int, now: float) -> list[Debt]:
        debts = [debt for debt in self._debts.pop(address, ()) if debt.asked_at + self.window > now]
        if debts:
            self._debts[address] = debts
        return debts
