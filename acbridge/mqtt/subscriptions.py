"""What we listen to on one connection: asked for until it is granted, and given up for a while in a flood."""

import asyncio
import contextlib
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial

from acbridge.logs import log
from acbridge.monotonic import now
from acbridge.mqtt.client import TIMEOUT, Client, HungUp, Incoming
from acbridge.mqtt.refusals import CAREFUL_FOR, HANG_UP, Refusals

BURST, RATE = 5000, 200
"""Messages that one filter may bring at once, and then in a second. Every 4 KiB counts as one more."""
_AT_QOS_0 = 5
"""What a command at QoS 0 counts as: the broker does not wait for us, so a backlog builds at once."""
_PAUSE = 5.0
_FIRST_RETRY, _LONGEST_RETRY = 1.0, 15.0
_LONGEST_METERED_RETRY = 600.0
_START_WITHIN = 3.0
_NEXT_TURN = 0.02
_LOG_FLOOD_EVERY = 60.0

OnMessage = Callable[[str, bytes, bool], None]
"""Takes the topic, the payload and the retain flag."""


@dataclass
class _Filter:
    topic: str
    commands: bool
    pattern: re.Pattern[str]
    answered: asyncio.Event = field(default_factory=asyncio.Event)
    timer: asyncio.TimerHandle | None = None
    refusals: int = 0
    paused: bool = False
    allowance: float = BURST
    counted_at: float = field(default_factory=now)
    quiet_until: float = 0.0


class HangUps:
    """Finds, across connections, the filters at which a broker hangs up where others would say no."""

    def __init__(self) -> None:
        self.refusals = Refusals("subscription")
        self.learning = False
        """The last connection ended over a filter, or may have."""
        self._accused: set[str] = set()

    def ended(self, unanswered: set[str]) -> None:
        """A filter that is alone unanswered twice is the cause."""
        self.learning = bool(unanswered)
        if len(unanswered) == 1:
            for topic in unanswered & self._accused:
                self.refusals.add(topic, HANG_UP, urgent=False)
            self._accused |= unanswered

    def granted(self, topic: str) -> None:
        self._accused.discard(topic)
        self.refusals.taken(topic)


class Subscriptions:
    def __init__(
        self,
        client: Client,
        on_message: OnMessage,
        hang_ups: HangUps | None = None,
        *,
        rationed: bool = False,
        metered: bool = False,
    ) -> None:
        self._client, self._on_message, self._rationed = client, on_message, rationed
        self._filters: dict[str, _Filter] = {}
        self._longest_retry = _LONGEST_METERED_RETRY if metered else _LONGEST_RETRY
        self._hang_ups = hang_ups or HangUps()
        self._careful_until = now() + CAREFUL_FOR if self._hang_ups.learning else 0
        self._unanswered: set[str] = set()
        client.on_message = self._receive

    def want(self, topics: Mapping[str, bool]) -> None:
        """These filters and no others, each with whether it brings commands."""
        for topic in self._filters.keys() - topics.keys():
            self._ask_in(self._filters.pop(topic), None)
            self._client.unsubscribe(topic)
        for topic, commands in topics.items():
            if topic not in self._filters:
                pattern = re.escape(topic).replace(r"\+", "[^/]*").replace(r"\#", ".*")
                self._filters[topic] = _Filter(topic, commands, re.compile(pattern))
                self._ask(self._filters[topic])

    async def answered(self, within: float = _START_WITHIN) -> None:
        """Waits, though not for long, until the broker has said yes or no to each."""
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(within):
                for each in list(self._filters.values()):
                    await each.answered.wait()

    def refused(self, topic: str) -> bool:
        return self._filters[topic].refusals > 0

    def close(self) -> None:
        self._hang_ups.ended(self._unanswered if isinstance(self._client.reason, HungUp) else set())
        for each in self._filters.values():
            self._ask_in(each, None)

    def _ask(self, each: _Filter) -> None:
        each.paused = False
        if wait := self._hang_ups.refusals.left(each.topic):
            each.answered.set()
            self._ask_in(each, wait)
        elif self._unanswered and now() < self._careful_until:
            self._ask_in(each, _NEXT_TURN)
        else:
            self._ask_in(each, TIMEOUT)
            self._unanswered.add(each.topic)
            self._client.subscribe(each.topic, each.commands, partial(self._answer, each))

    def _ask_in(self, each: _Filter, delay: float | None) -> None:
        if each.timer:
            each.timer.cancel()
        each.timer = None if delay is None else asyncio.get_running_loop().call_later(delay, self._ask, each)

    def _answer(self, each: _Filter, refusal: str | None) -> None:
        each.answered.set()
        self._unanswered.discard(each.topic)
        if refusal is None:
            self._hang_ups.granted(each.topic)
        if each.paused or each.topic not in self._filters:
            return
        if refusal and not each.refusals:
            hint = "a cluster does this while it heals; if it lasts, check what this user may read"
            log.warning("subscription refused; asking again", topic=each.topic, reason=refusal, hint=hint)
        elif each.refusals and not refusal:
            log.info("subscription granted", topic=each.topic)
        self._ask_in(each, min(_FIRST_RETRY + each.refusals, self._longest_retry) if refusal else None)
        each.refusals = each.refusals + 1 if refusal else 0

    def _receive(self, message: Incoming) -> None:
        topic, payload, retained, qos = message
        each = next((each for each in self._filters.values() if each.pattern.fullmatch(topic)), None)
        if each is None or each.paused:
            return
        self._on_message(topic, payload, retained)
        if self._rationed:
            earned, each.counted_at = (now() - each.counted_at) * RATE, now()
            cost = (_AT_QOS_0 if each.commands and not qos else 1) + (len(topic) + len(payload)) // 4096
            each.allowance = min(each.allowance + earned, BURST) - cost
            if each.allowance < 0:
                self._pause(each)

    def _pause(self, each: _Filter) -> None:
        # Reading more slowly would not do: our acknowledgements come in the same stream, behind the flood.
        each.paused = True
        self._ask_in(each, None)
        self._client.unsubscribe(each.topic, lambda _: self._ask_in(each, _PAUSE))
        if now() >= each.quiet_until:
            each.quiet_until = now() + _LOG_FLOOD_EVERY
            hint = f"for {_PAUSE:.0f} s a command there gets no result; find the sender in the broker's log"
            log.warning("a flood of messages; not listening for a while", topic=each.topic, hint=hint)
