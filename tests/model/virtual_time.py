"""An event loop that jumps to its next timer instead of waiting for it."""

import asyncio
import selectors
import time
from unittest import mock

EPOCH = 1_772_352_000  # 2026-03-01T08:00:00Z
_START = 1000.0
_MOST_TURNS_IN_A_SECOND = 5000


class Stuck(Exception):
    """Nothing is left to happen, or the loop spins."""


class _Jump(selectors.SelectSelector):
    time, _second, _turns = _START, _START, 0

    def select(self, timeout=None):
        if timeout is None:
            raise Stuck("every task waits, and no timer is set")
        self.time += timeout
        self._turns += 1
        if self._turns > _MOST_TURNS_IN_A_SECOND:
            if self.time - self._second < 1:
                raise Stuck("the event loop spins")
            self._second, self._turns = self.time, 0
        return []


class _Loop(asyncio.SelectorEventLoop):
    def __init__(self):
        self._jump = _Jump()
        super().__init__(self._jump)

    def time(self):
        return self._jump.time


def now():
    return asyncio.get_running_loop().time()


def later(seconds, callback, *arguments):
    return asyncio.get_running_loop().call_later(seconds, callback, *arguments)


def run(coroutine):
    """The wall clock moves with the loop's."""
    with asyncio.Runner(loop_factory=_Loop, debug=False) as runner:
        loop = runner.get_loop()
        with mock.patch.object(time, "time", lambda: EPOCH + loop.time()):
            return runner.run(coroutine)
