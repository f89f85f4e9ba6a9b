"""What waits for the broker, in order. Adding to it never waits."""

import asyncio
import itertools
from collections import OrderedDict, deque
from collections.abc import Callable
from typing import NamedTuple

from acbridge.logs import log
from acbridge.mqtt.client import Client

_WINDOW = 10
"""Publishes in flight. Awaiting each in turn is slow on a mobile link; some brokers allow no more than 10."""
_MOST_RESULTS = 10_000


class _Message(NamedTuple):
    topic: str
    payload: bytes | Callable[[], bytes]
    retain: bool
    on_answer: Callable[[bool], None] | None = None


class Outbox:
    def __init__(self) -> None:
        self._waiting: OrderedDict[str | int, _Message] = OrderedDict()
        self._in_flight: dict[int, _Message] = {}
        self._numbers = itertools.count()
        self._results: deque[int] = deque()
        self._idle: deque[asyncio.Future[None]] = deque()
        self._drained = asyncio.Event()
        self._warned = False

    def put_state(self, topic: str, payload: bytes | Callable[[], bytes], *, last: bool = False) -> None:
        """Retained. It takes the place of what still waits for the topic, or with `last` goes behind all."""
        if last:
            self._waiting.pop(topic, None)
        self._put(topic, _Message(topic, payload, True))

    def put_result(self, topic: str, payload: bytes) -> None:
        self._results.append(number := next(self._numbers))
        if len(self._results) > _MOST_RESULTS:
            self._waiting.pop(self._results.popleft(), None)
        self._put(number, _Message(topic, payload, False))

    def put_event(self, topic: str, payload: bytes, on_answer: Callable[[bool], None]) -> None:
        self._put(next(self._numbers), _Message(topic, payload, False, on_answer))

    def restart(self, fill: Callable[[], None]) -> None:
        """For a new connection: the present state from `fill`, then undelivered results and events."""
        unsent = [(next(self._numbers), m) for m in self._in_flight.values()] + list(self._waiting.items())
        self._waiting, self._in_flight = OrderedDict(), {}
        fill()
        self._waiting.update((key, message) for key, message in unsent if not message.retain)

    async def drained(self) -> None:
        while self._waiting or self._in_flight:
            self._drained.clear()
            await self._drained.wait()

    async def send(self, client: Client) -> None:
        async with asyncio.TaskGroup() as senders:
            for _ in range(_WINDOW):
                senders.create_task(self._send(client))

    def _put(self, key: str | int, message: _Message) -> None:
        self._waiting[key] = message
        while self._idle:
            if not (sender := self._idle.pop()).done():
                sender.set_result(None)
                return

    async def _send(self, client: Client) -> None:
        task = asyncio.current_task()
        # On Python 3.11 a publish can swallow its cancellation.
        while task and not task.cancelling():
            if not self._waiting:
                self._drained.set()
                self._idle.append(idle := task.get_loop().create_future())
                await idle
                continue
            _, message = self._waiting.popitem(last=False)
            self._in_flight[number := next(self._numbers)] = message
            payload = message.payload if isinstance(message.payload, bytes) else message.payload()
            refusals = client.refusals
            await client.publish(message.topic, payload, qos=1, retain=message.retain)
            self._in_flight.pop(number, None)
            taken = client.refusals == refusals
            if not taken and not self._warned:
                self._warned = True
                log.error("the broker refuses a publish", near=message.topic, hint="check the broker's ACL")
            if message.on_answer:
                message.on_answer(taken)
