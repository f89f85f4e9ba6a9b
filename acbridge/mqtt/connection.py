"""Stays connected to the broker, and says what to try when it cannot."""

import asyncio
import random
import ssl
from collections import deque
from collections.abc import Callable, Coroutine

from acbridge.config.mqtt import Broker
from acbridge.logs import log
from acbridge.monotonic import now
from acbridge.mqtt.client import Client, Ended, HungUp, Login
from acbridge.mqtt.handshake import Handshake

_FIRST_RETRY, _LONGEST_RETRY = 1.0, 16.0
_LONGEST_METERED_RETRY = 600.0
_STABLE_AFTER = 10.0
_SAME_ID = "if this repeats, check that no other client has the same mqtt.client_id"
_NODE_LOST = "a cluster does this when a node stops, and while most of its nodes are down"
_SILENT = "check the network, and that the broker is not overloaded"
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
    (("does not answer", "handshake operation timed out"), _SILENT),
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
)

Session = Callable[[Client], Coroutine[None, None, None]]


class Connection:
    def __init__(self, login: Login) -> None:
        nodes = [Handshake(login, broker) for broker in login.config.nodes]
        # Each client has an order of its own, so that a lost node's sites spread over all the others.
        random.Random(login.identifier).shuffle(nodes)
        self._nodes, self._metered = deque(nodes), login.config.metered
        self._problems: dict[Broker, str] = {}
        self._said: set[str] = set()
        self.client: Client | None = None
        self.problem: str | None = None
        self.tried = asyncio.Event()
        """Set once a node has taken us, or each has failed to."""

    @property
    def broker(self) -> Broker:
        """The node in use, or the one that is being tried."""
        return self._nodes[0].broker

    async def run(self, session: Session, hurry: Callable[[], bool] = lambda: False) -> None:
        """Runs `session` on each connection, until one returns. `hurry`: the last one taught us something."""
        delay, failures, well_at = _FIRST_RETRY, 0, now()
        while True:
            began, paid = now(), False
            try:
                await self._run_on_node(session)
                return
            except* (Ended, OSError) as errors:
                self._report(errors.exceptions[0])
                paid = self._metered and isinstance(errors.exceptions[0], Ended | ssl.SSLError)
            except* Exception:
                log.exception("the MQTT task met a bug; reconnecting", broker=str(self.broker))
            if (task := asyncio.current_task()) and task.cancelling():
                raise asyncio.CancelledError
            if self.client and (now() - began > _STABLE_AFTER or hurry()):
                delay, failures, well_at = _FIRST_RETRY, 0, now()
            self.client, failures = None, failures + 1
            self._nodes.rotate(-1)
            # Sites that lose one broker together must not all return at the same instant.
            if failures % len(self._nodes):
                await asyncio.sleep(random.uniform(0, _FIRST_RETRY))
            else:
                self.tried.set()
                wait = max(delay, metered_wait(now() - well_at) if paid else 0)
                await asyncio.sleep(random.uniform(wait / 4, wait))
                delay = min(delay * 1.6, _LONGEST_RETRY)

    async def run_once(self, session: Session) -> list[str]:
        """On one node after another, until it returns. If it never does, gives what went wrong at each."""
        problems = []
        for _ in range(len(self._nodes)):
            try:
                await self._run_on_node(session)
                return []
            except* (Ended, OSError) as errors:
                error = errors.exceptions[0]
                problems.append(f"{self.broker}: {error}; {hint_for(error)}")
            self._nodes.rotate(-1)
        return problems

    async def _run_on_node(self, session: Session) -> None:
        node = self._nodes[0]
        client = await node.connect()
        self.client, self.problem = client, None
        self.tried.set()
        self._problems.pop(node.broker, None)
        log.info(
            "connected to the broker", broker=str(node.broker), mqtt="5" if client.terms.five else "3.1.1"
        )
        self._say_limits(client)
        try:
            async with asyncio.TaskGroup() as tasks:
                watcher = tasks.create_task(client.lost())
                await session(client)
                watcher.cancel()
            client.leave()
        finally:
            client.abort()
            unanswered = client.answered_at is None and not client.terms.five
            node.doubt_publishes |= unanswered and len(self._nodes) == 1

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
            log.warning(f"the broker {limit}", broker=str(self.broker), cost=costs[limit])

    def _report(self, error: Exception) -> None:
        hint = self.problem = self._hint(error)
        if hint != self._problems.get(self.broker):
            self._problems[self.broker] = hint
            event = (
                "lost the broker; reconnecting" if self.client else "cannot connect to the broker; retrying"
            )
            log.warning(event, broker=str(self.broker), reason=str(error), hint=hint)

    def _hint(self, error: Exception) -> str:
        if not (isinstance(error, HungUp) and "closed" in str(error)):
            return hint_for(error)
        hint = _SAME_ID if self.client else hint_for(error)
        return hint if len(self._nodes) == 1 else f"{_NODE_LOST}; {hint}"


def metered_wait(troubled_for: float) -> float:
    """After a try that reached the broker: each costs a handshake, and a wrong login may last for weeks."""
    return min(troubled_for / 10, _LONGEST_METERED_RETRY)


def hint_for(error: Exception) -> str:
    hints = (hint for clues, hint in _HINTS if any(clue in str(error).lower() for clue in clues))
    return next(hints, "check that the broker runs, and mqtt.url")
