"""Stays connected to the broker, and says what to try when it cannot."""

import asyncio
import random
from collections.abc import Callable, Coroutine

from acbridge.config.mqtt import to_broker
from acbridge.logs import log
from acbridge.monotonic import now
from acbridge.mqtt.client import Client, Ended, HungUp, Login
from acbridge.mqtt.handshake import Handshake

_FIRST_RETRY, _LONGEST_RETRY = 1.0, 16.0
_STABLE_AFTER = 10.0
_SAME_ID = "if this repeats, check that no other client has the same mqtt.client_id"
_HINTS = (
    (("not authorized", "bad user name"), "the broker refuses the login: check mqtt.username and password"),
    (
        ("identifier not valid",),
        "the broker refuses mqtt.client_id, or mqtt.keepalive is above its maximum: try a lower one",
    ),
    (
        ("certificate verify failed",),
        "the broker's certificate is not trusted: check tls.ca_file and the host name",
    ),
    (("ssl", "eof occurred"), "TLS failed: check that the port speaks TLS, and tls.cert_file and key_file"),
    (("websocket",), "the WebSocket was refused: check the path and the query of mqtt.url"),
    (("unsupported protocol version",), "set mqtt.version to one that the broker speaks"),
    (("session taken over",), _SAME_ID),
    (("disconnected us", "server unavailable", "server busy", "quota", "banned"), "see the broker's log"),
    (
        ("closed the connection",),
        "check the port, whether it needs TLS or a client certificate, and mqtt.version",
    ),
    (("name or service", "name resolution"), "the host name is not known: check mqtt.url and DNS"),
    (("does not answer",), "check the network, and that the broker is not overloaded"),
)

Session = Callable[[Client], Coroutine[None, None, None]]


class Connection:
    def __init__(self, login: Login) -> None:
        self._handshake = Handshake(login, to_broker(login.config.url))
        self._log = log.bind(broker=str(self._handshake.broker))
        self._said: set[str] = set()
        self.client: Client | None = None
        self.problem: str | None = None

    async def run(self, session: Session, hurry: Callable[[], bool] = lambda: False) -> None:
        """Runs `session` on each connection, until one returns. `hurry`: the last one taught us something."""
        delay = _FIRST_RETRY
        while True:
            began = now()
            try:
                await self.run_once(session)
                return
            except* (Ended, OSError) as errors:
                self._report(errors.exceptions[0])
            except* Exception:
                self._log.exception("the MQTT task met a bug; reconnecting")
            if (task := asyncio.current_task()) and task.cancelling():
                raise asyncio.CancelledError
            if self.client and (now() - began > _STABLE_AFTER or hurry()):
                delay = _FIRST_RETRY
            self.client = None
            # Sites that lose one broker together must not all return at the same instant.
            await asyncio.sleep(random.uniform(delay / 4, delay))
            delay = min(delay * 1.6, _LONGEST_RETRY)

    async def run_once(self, session: Session) -> None:
        """Raises Ended or OSError, perhaps in a group."""
        client = await self._handshake.connect()
        self.client, self.problem = client, None
        self._log.info("connected to the broker", mqtt="5" if client.terms.five else "3.1.1")
        self._say_limits(client)
        try:
            async with asyncio.TaskGroup() as tasks:
                watcher = tasks.create_task(client.lost())
                await session(client)
                watcher.cancel()
            client.leave()
        finally:
            client.abort()
            self._handshake.doubt_publishes |= client.answered_at is None and not client.terms.five

    def _say_limits(self, client: Client) -> None:
        costs = {}
        if not client.terms.retain:
            costs["retains no messages"] = "a new subscriber sees nothing until the next mqtt.refresh"
        if client.terms.qos == 0:
            costs["allows only QoS 0"] = "it reports no refusal, and a subscriber that is away misses events"
        if client.largest_packet and client.largest_packet < 16_384:
            costs[f"takes packets of {client.largest_packet} bytes"] = "a longer document cannot be sent"
        if client.window < 10:
            costs[f"has a Receive Maximum of {client.window}"] = "sending is slower where the link has delay"
        for limit in costs.keys() - self._said:
            self._said.add(limit)
            self._log.warning(f"the broker {limit}", cost=costs[limit])

    def _report(self, error: Exception) -> None:
        unexplained = self.client and isinstance(error, HungUp) and "closed" in str(error)
        hint = _SAME_ID if unexplained else hint_for(error)
        if hint != self.problem:
            self.problem = hint
            event = (
                "lost the broker; reconnecting" if self.client else "cannot connect to the broker; retrying"
            )
            self._log.warning(event, reason=str(error), hint=hint)


def hint_for(error: Exception) -> str:
    hints = (hint for clues, hint in _HINTS if any(clue in str(error).lower() for clue in clues))
    return next(hints, "check that the broker runs, and mqtt.url")
