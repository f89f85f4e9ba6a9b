"""The guard against late replies.

A reply names its unit but not its command. So while a unit may still owe an answer, to us or to another
master, it is asked nothing else; other units are.
"""

import math
from typing import NamedTuple

LATEST_REPLY = 2.0
_MARGIN = 0.1
_MOST_WAIT = 8.0
_REMEMBERED = 10.0
"""A reply within this time of an unanswered request is a late one, and no sign of another client."""
_MOST_DEBTS = 16


class Debt(NamedTuple):
    asked_at: float
    holds_until: float
    ours: bool
    explains_a_reply: bool = True


class Guard:
    def __init__(self, timeout: float) -> None:
        self.window = max(LATEST_REPLY, timeout + 1.5) + _MARGIN
        self._debts: dict[int, list[Debt]] = {}
        self._held_since: dict[int, float] = {}
        self._all_free_at = -math.inf
        self._have_paid: set[int] = set()
        """The addresses that have given the one reply which they may have owed to the process before."""

    def owe(self, address: int, asked_at: float, *, ours: bool, hold: float | None = None) -> None:
        self._add(address, Debt(asked_at, asked_at + (hold or self.window), ours))

    def distrust(self, address: int, time: float) -> None:
        """The reply that we took was not ours. Ours may follow, and would be one reply too many."""
        self._add(address, Debt(time, time + self.window, ours=False, explains_a_reply=False))

    def owe_all(self, asked_at: float) -> None:
        self._all_free_at = max(self._all_free_at, asked_at + self.window)

    def inherit(self, other: "Guard") -> None:
        """For a bus that takes over another's port."""
        self._debts, self._held_since = other._debts, other._held_since

    def settle(self, address: int, time: float) -> Debt | None:
        """A reply came that no exchange was waiting for. Gives the request that explains it, if any does."""
        debts = self._debts.get(address, [])
        while debts:
            debt = debts.pop()
            if debt.explains_a_reply and time - debt.asked_at < self.window + _REMEMBERED:
                if time - debt.asked_at > self.window:
                    debts.clear()  # a row of old timeouts must not excuse a row of another client's replies
                return debt
        if time >= self._all_free_at or address in self._have_paid:
            return None
        self._have_paid.add(address)
        return Debt(time, time, ours=False)

    def blocks(self, address: int, time: float) -> bool:
        return self._held_until(address) > time

    def free_at(self, address: int) -> float:
        """When to ask the address. Beside a master that never lets go, that time comes and `blocks` holds."""
        if not self._debts.get(address):
            return self._all_free_at
        give_up_at = self._held_since[address] + _MOST_WAIT + self.window
        return max(min(self._held_until(address), give_up_at), self._all_free_at)

    def _held_until(self, address: int) -> float:
        return max((debt.holds_until for debt in self._debts.get(address, ())), default=-math.inf)

    def _add(self, address: int, debt: Debt) -> None:
        if not self.blocks(address, debt.asked_at):
            self._held_since[address] = debt.asked_at
        recent = [
            d for d in self._debts.get(address, ()) if debt.asked_at - d.asked_at < self.window + _REMEMBERED
        ]
        self._debts[address] = sorted([*recent[-_MOST_DEBTS:], debt])
