"""What waits for the broker, by rank. Adding to it never waits."""

import asyncio
from collections import OrderedDict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import IntEnum

_MOST_RESULTS, _MOST_RESULT_BYTES = 10_000, 4 << 20


class Rank(IntEnum):
    STATUS = 0
    EVENT = 1
    RESULT = 2
    AVAILABILITY = 3
    ALARM = 4
    DOCUMENT = 5
    DISCOVERY = 6
    HISTORY = 7


@dataclass(eq=False, slots=True)
class Message:
    rank: Rank
    topic: str
    payload: bytes | Callable[[], bytes]
    retain: bool = True
    on_answer: Callable[[str | None], None] | None = None
    """Told None, or the broker's refusal; trying again is then its business. With none, the outbox tries."""
    on_taken: Callable[[], None] | None = None

    @property
    def key(self) -> object:
        """A retained message takes the place of an earlier one for its topic."""
        return self.topic if self.retain else self

    @property
    def is_result(self) -> bool:
        return self.rank is Rank.RESULT and not self.retain


class Outbox:
    def __init__(self) -> None:
        self.changed = asyncio.Event()
        self._queues: list[OrderedDict[object, Message]] = [OrderedDict() for _ in Rank]
        self._waiting: dict[object, Message] = {}
        self._held: dict[str, dict[object, Message]] = {}
        self._results: OrderedDict[Message, int] = OrderedDict()
        self._result_bytes = 0

    def put(self, message: Message, *, last: bool = False) -> None:
        """It keeps the turn of the message that it replaces, or with `last` goes behind all of its rank."""
        key, earlier = message.key, self._waiting.get(message.key)
        if earlier and not last and earlier.rank <= message.rank:
            message.rank = earlier.rank
        elif earlier:
            self.remove(earlier)
        self._waiting[key] = message
        if message.topic in self._held:
            self._held[message.topic][key] = message
        else:
            self._queues[message.rank][key] = message
            self.changed.set()
        if message.is_result:
            self._count(message)

    def put_result(self, topic: str, payload: bytes, behind: Iterable[str] = ()) -> None:
        """What waits for the topics `behind` moves up, to go just ahead of the result."""
        for name in behind:
            if (document := self._waiting.get(name)) and document.rank > Rank.RESULT:
                self.remove(document)
                document.rank = Rank.RESULT
                self.put(document)
        self.put(Message(Rank.RESULT, topic, payload, retain=False))

    async def deliver(self, rank: Rank, topic: str, payload: bytes, retain: bool = True) -> str | None:
        """Gives None, or the broker's refusal. The caller must end with the connection."""
        answers: asyncio.Queue[str | None] = asyncio.Queue()
        self.put(Message(rank, topic, payload, retain, answers.put_nowait))
        return await answers.get()

    def waiting(self, topic: str) -> Message | None:
        return self._waiting.get(topic)

    def has_result(self, topic: str) -> bool:
        return any(message.topic == topic for message in self._results)

    def first(self) -> Message | None:
        return next((next(iter(queue.values())) for queue in self._queues if queue), None)

    def hold(self, message: Message) -> bool:
        """Keep a refused message, and all else for its topic, until `release`. True if it is the first."""
        first = message.topic not in self._held
        self._held.setdefault(message.topic, {})
        if message.key not in self._waiting:
            self.put(message)
        return first

    def release(self, topic: str) -> None:
        for message in self._held.pop(topic, {}).values():
            self._queues[message.rank][message.key] = message
        self.changed.set()

    def restart(self, unanswered: Iterable[Message]) -> None:
        """When a connection ends. Results stay; all else is made afresh for the next."""
        results = [message for message in (*unanswered, *self._results) if message.is_result]
        self._queues, self._waiting, self._held = [OrderedDict() for _ in Rank], {}, {}
        self._results, self._result_bytes = OrderedDict(), 0
        for message in results:
            self.put(message)

    def requeue_results(self, behind: Callable[[str], Iterable[str]]) -> None:
        """Put the results from an earlier connection behind the documents that `behind` names."""
        for message in list(self._results):
            self.remove(message)
            assert isinstance(message.payload, bytes)
            self.put_result(message.topic, message.payload, behind(message.topic))

    def _count(self, result: Message) -> None:
        assert isinstance(result.payload, bytes)
        self._results[result] = len(result.payload)
        self._result_bytes += len(result.payload)
        while len(self._results) > _MOST_RESULTS or self._result_bytes > _MOST_RESULT_BYTES:
            self.remove(next(iter(self._results)))

    def remove(self, message: Message) -> None:
        del self._waiting[message.key]
        self._queues[message.rank].pop(message.key, None)
        self._held.get(message.topic, {}).pop(message.key, None)
        self._result_bytes -= self._results.pop(message, 0)
