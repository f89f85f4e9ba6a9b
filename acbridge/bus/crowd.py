"""Keeps each round of the event loop short, however many buses are due.

MQTT gets a few messages out in a round. Were a thousand buses to fill every round, an alarm would be polled
at once and then wait for minutes. So on an overloaded machine it is the polls that wait.
"""

import asyncio
from collections import deque
from weakref import WeakKeyDictionary

_IN_A_ROUND = 8


class _Crowd:
    def __init__(self) -> None:
        self.passed = 0
        self.waiting: deque[asyncio.Future[None]] = deque()

    def next_round(self) -> None:
        self.passed = min(len(self.waiting), _IN_A_ROUND)
        for _ in range(self.passed):
            if not (place := self.waiting.popleft()).done():
                place.set_result(None)
        if self.passed:
            asyncio.get_running_loop().call_soon(self.next_round)


_crowds: WeakKeyDictionary[asyncio.AbstractEventLoop, _Crowd] = WeakKeyDictionary()


async def give_way() -> None:
    """Returns at once, unless this round has had its share of buses."""
    loop = asyncio.get_running_loop()
    crowd = _crowds.get(loop) or _crowds.setdefault(loop, _Crowd())
    if not crowd.passed:
        loop.call_soon(crowd.next_round)
    if crowd.passed < _IN_A_ROUND:
        crowd.passed += 1
    else:
        crowd.waiting.append(place := loop.create_future())
        await place
