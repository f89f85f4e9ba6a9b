"""Moves messages from the outbox to the broker: within its limits, and with room kept for an event.

What has been written to the socket cannot be overtaken. So little is in flight: about a second of the link.
"""

import asyncio
import json
from collections import deque
from functools import partial

from acbridge.logs import log
from acbridge.monotonic import now
from acbridge.mqtt.client import Client, HungUp
from acbridge.mqtt.ledger import Ledger
from acbridge.mqtt.outbox import Message, Outbox, Rank
from acbridge.mqtt.refusals import CAREFUL_FOR, HANG_UP, TOO_LARGE, Refusals
from acbridge.text import to_json

_LEAST_IN_FLIGHT, _MOST_IN_FLIGHT = 3000, 16_000
"""Bytes. The least takes 2 s at 12 kbit/s."""
_HEADER = 10
_SMALLEST_LIMIT = 1000
_LOG_EVERY = 60.0
_SHORT_RESULT = 500
"""Bytes. A hang-up at a result of this size is over its topic, and at a longer one may be over its length."""


def _size(topic: str, payload: bytes) -> int:
    return _HEADER + len(topic.encode()) + len(payload)


class Sender:
    """Lives as long as the broker is the same, and remembers what it has learned of it."""

    def __init__(self, outbox: Outbox, ledger: Ledger, cluster: bool) -> None:
        self._outbox, self._ledger, self._cluster = outbox, ledger, cluster
        self.refusals = Refusals()
        self.learning = False
        """The last connection ended over a message, or may have."""
        self._told_limit: int | None = None
        self._learned_limit: int | None = None
        self._largest_taken = 0
        self._suspects: set[str] = set()
        self._accused: str | None = None
        self._last_size: dict[str, int] = {}
        """By topic of discovery or history, until the broker takes it."""
        self._careful_until = self._quiet_until = 0.0
        self._in_flight: dict[Message, int] = {}
        self._recent: deque[tuple[float, int]] = deque(maxlen=100)
        self._progress = asyncio.Event()

    @property
    def largest_packet(self) -> int | None:
        return min(filter(None, (self._told_limit, self._learned_limit)), default=None)

    def largest_payload(self, topic: str) -> int | None:
        return self.largest_packet and self.largest_packet - _size(topic, b"")

    def begin(self, client: Client) -> None:
        self._told_limit = client.largest_packet
        self._careful_until, self.learning = now() + CAREFUL_FOR, False
        self._recent.clear()

    async def run(self, client: Client) -> None:
        while True:
            self._outbox.changed.clear()
            while (message := self._outbox.first()) and self._send(client, message):
                pass
            self._progress.set()
            await self._outbox.changed.wait()

    def end(self, client: Client) -> None:
        if isinstance(client.reason, HungUp):
            self._find_the_cause()
        for message in self._in_flight:
            self._ledger.doubt(message.topic)
        self._outbox.restart(self._in_flight)
        self._in_flight = {}

    async def drained(self, down_to: Rank) -> None:
        """Until nothing of this rank or a higher one is left, besides what the broker refuses."""
        while any(each and each.rank <= down_to for each in (self._outbox.first(), *self._in_flight)):
            self._progress.clear()
            await self._progress.wait()

    def _send(self, client: Client, message: Message) -> bool:
        """False if it must wait for room."""
        if len(self._in_flight) >= self._window(client, message.rank):
            return False
        if self.refusals.left(message.topic) and not self._fits_unlike_the_last(message):
            self._outbox.remove(message)
            self._refused(message, "it refused this topic a moment ago")
            return True
        payload = message.payload if isinstance(message.payload, bytes) else message.payload()
        size = _size(message.topic, payload)
        if self._in_flight and message.rank > Rank.EVENT and size > self._room(message.rank):
            return False
        self._outbox.remove(message)
        if message.rank >= Rank.DISCOVERY:
            self._last_size[message.topic] = size
        if self._told_limit and size > self._told_limit:
            self._refused(message, TOO_LARGE)
        else:
            self._in_flight[message] = size
            self._ledger.note(message, payload)
            client.publish(message.topic, payload, message.retain, partial(self._answered, message))
        return True

    def _fits_unlike_the_last(self, message: Message) -> bool:
        """An entity that is too large must not keep its topic from being cleared, or its parts rearranged."""
        topic, payload, last = message.topic, message.payload, self._last_size.get(message.topic, 0)
        return isinstance(payload, bytes) and _size(topic, payload) <= self._largest_taken < last

    def _window(self, client: Client, rank: Rank) -> int:
        if self._suspects and now() < self._careful_until:
            return 1
        kept_for_events = min(max(client.window // 3, 1), client.window - 1)
        return client.window if rank <= Rank.EVENT else client.window - kept_for_events

    def _room(self, rank: Rank) -> int:
        second_ago = now() - 1
        while self._recent and self._recent[0][0] < second_ago:
            self._recent.popleft()
        budget = min(max(sum(size for _, size in self._recent), _LEAST_IN_FLIGHT), _MOST_IN_FLIGHT)
        # A result need not wait for the acknowledgement of a part of discovery.
        spare = _LEAST_IN_FLIGHT // 2 if rank is Rank.RESULT else 0
        return budget + spare - sum(self._in_flight.values())

    def _answered(self, message: Message, refusal: str | None) -> None:
        size = self._in_flight.pop(message)
        self._recent.append((now(), size))
        self._suspects.discard(message.topic)
        if message.topic == self._accused:
            self._accused = None
        self._outbox.changed.set()
        if refusal is not None:
            self._ledger.doubt(message.topic)
        if refusal is None:
            self._largest_taken = max(self._largest_taken, size)
            self._last_size.pop(message.topic, None)
            self.refusals.taken(message.topic)
            if message.on_taken:
                message.on_taken()
            if message.on_answer:
                message.on_answer(None)
        elif refusal == TOO_LARGE and self._learn_size(message, size) and message.on_answer:
            message.on_answer(refusal)
        else:
            self._refused(message, refusal)

    def _refused(self, message: Message, reason: str) -> None:
        if reason == TOO_LARGE and message.is_result:
            if self._shorten(message):
                self._outbox.put(message)
            return
        wait = self.refusals.add(message.topic, reason, urgent=message.rank <= Rank.EVENT)
        if message.on_answer:
            message.on_answer(reason)
        elif self._outbox.hold(message):
            asyncio.get_running_loop().call_later(wait, self._outbox.release, message.topic)

    def _find_the_cause(self) -> None:
        """The next connection sends one message at a time. One that is alone in flight twice is the cause."""
        self._suspects = {message.topic for message in self._in_flight}
        self.learning = any(message.rank is not Rank.STATUS for message in self._in_flight)
        # A cluster hangs up at the first publish while it heals.
        if len(self._in_flight) != 1 or (self._cluster and not self.learning):
            return
        ((message, size),) = self._in_flight.items()
        if message.topic != self._accused:
            self._accused = message.topic
        elif message.is_result and size > _SHORT_RESULT:
            self._accused = None
            if not self._shorten(message):
                self._in_flight.clear()
        elif not self._learn_size(message, size):
            self.learning = True
            self.refusals.add(message.topic, HANG_UP, urgent=message.rank <= Rank.EVENT)

    def _learn_size(self, message: Message, size: int) -> bool:
        """Only discovery can be cut smaller. Anything else is always tried, in case the guess is wrong."""
        limit = max(size * 2 // 3, self._largest_taken, _SMALLEST_LIMIT)
        if message.rank is not Rank.DISCOVERY or limit >= min(size, self._learned_limit or size):
            return False
        self._learned_limit = limit
        log.warning("the broker seems to limit packets; discovery goes in smaller parts", bytes=limit)
        return True

    def _shorten(self, result: Message) -> bool:
        """Cuts what a result repeats of its command. False if that is done already: it will never fit."""
        assert isinstance(result.payload, bytes)
        size, document = len(result.payload), json.loads(result.payload) | {"requested": {}}
        if error := document["error"]:
            error["message"] = error["message"][:100]
        result.payload = to_json(document)
        if now() >= self._quiet_until:
            self._quiet_until = now() + _LOG_EVERY
            cost = "it goes without `requested`, or if that is still too large, not at all"
            log.warning("a result is too large for the broker", topic=result.topic, bytes=size, cost=cost)
        return len(result.payload) < size
