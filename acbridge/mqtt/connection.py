"""Stays connected to the broker, and says what to try when it cannot."""

import asyncio
import random
from collections.abc import Awaitable, Callable, Sequence
from functools import partial

import aiomqtt
from paho.mqtt.subscribeoptions import SubscribeOptions

from acbridge.config.mqtt import MqttConfig, to_broker
from acbridge.logs import log
from acbridge.monotonic import now
from acbridge.mqtt.client import Client, HungUp

_FIRST_RETRY, _LONGEST_RETRY = 1.0, 16.0
_STABLE_AFTER = 10.0
_UNSUPPORTED_VERSION = "unsupported protocol version"
_HINTS = (
    (("not authorized", "bad user name"), "the broker refuses the login: check mqtt.username and password"),
    (
        ("certificate verify failed",),
        "the broker's certificate is not trusted: check tls.ca_file and the host name",
    ),
    (("ssl", "eof occurred"), "TLS failed: check that the port speaks TLS, and tls.cert_file and key_file"),
    ((_UNSUPPORTED_VERSION,), "set mqtt.version to one that the broker speaks"),
    (
        ("closed the connection",),
        "check the port, whether it needs TLS or a client certificate, and mqtt.version",
    ),
    (("name or service", "name resolution"), "the host name is not known: check mqtt.url and DNS"),
    (("disconnected",), "if this repeats, check that no other client has the same mqtt.client_id"),
)


class Connection:
    def __init__(
        self,
        config: MqttConfig,
        password: str | None,
        identifier: str,
        subscriptions: Sequence[str],
        on_message: Callable[[aiomqtt.Message], None],
        will: aiomqtt.Will | None = None,
    ) -> None:
        self._config, self._subscriptions = config, subscriptions
        self._new_client = partial(Client, config, password, identifier, on_message=on_message, will=will)
        self._log = log.bind(broker=str(to_broker(config.url)))
        self._hang_ups = 0
        self.client: Client | None = None
        self.problem: str | None = None

    async def run(self, session: Callable[[Client], Awaitable[None]]) -> None:
        """Runs `session` on each connection, until one returns."""
        delay = _FIRST_RETRY
        while True:
            began = now()
            try:
                await self._connect_and_run(session)
                return
            except* (aiomqtt.MqttError, OSError) as errors:
                self._report(errors.exceptions[0])
            except* Exception:
                self._log.exception("the MQTT task met a bug; reconnecting")
            if (task := asyncio.current_task()) and task.cancelling():
                raise asyncio.CancelledError
            if self.client and now() - began > _STABLE_AFTER:
                delay = _FIRST_RETRY
            self.client = None
            # Sites that lose one broker together must not all return at the same instant.
            await asyncio.sleep(random.uniform(delay / 4, delay))
            delay = min(delay * 1.6, _LONGEST_RETRY)

    async def _connect_and_run(self, session: Callable[[Client], Awaitable[None]]) -> None:
        client = await self._connect()
        try:
            await self._subscribe(client)
            self.client, self.problem, self._hang_ups = client, None, 0
            self._log.info("connected to the broker", mqtt="5" if client.five else "3.1.1")
            async with asyncio.TaskGroup() as tasks:
                watcher = tasks.create_task(client.lost())
                await session(client)
                watcher.cancel()
            await client.__aexit__(None, None, None)
        finally:
            client.abort()

    async def _connect(self) -> Client:
        """MQTT 5 is tried first every time: it alone keeps the flag on a retained command."""
        try:
            return await self._open(five=self._config.version != "3.1.1")
        except aiomqtt.MqttError as error:
            # Some old brokers just hang up or keep silent, but so does any broker that is restarting.
            self._hang_ups = (
                self._hang_ups + 1 if isinstance(error, HungUp) or "Operation timed" in str(error) else 0
            )
            if self._config.version != "auto" or not (
                _UNSUPPORTED_VERSION in str(error).lower() or self._hang_ups > 1
            ):
                raise
        return await self._open(five=False)

    async def _open(self, five: bool) -> Client:
        client = self._new_client(five=five)
        try:
            await client.__aenter__()
        except BaseException:
            client.abort()
            raise
        return client

    async def _subscribe(self, client: Client) -> None:
        options = SubscribeOptions(qos=1, retainAsPublished=True) if client.five else 1
        codes = await client.subscribe([(topic, options) for topic in self._subscriptions])  # type: ignore[arg-type]
        for topic, code in zip(self._subscriptions, codes, strict=False):
            if getattr(code, "is_failure", False):
                self._log.warning("subscription refused", topic=topic, hint="check the broker's ACL")

    def _report(self, error: Exception) -> None:
        text = str(error)
        hints = (hint for clues, hint in _HINTS if any(clue in text.lower() for clue in clues))
        hint = next(hints, "check that the broker runs, and mqtt.url")
        if hint != self.problem:
            self.problem = hint
            event = (
                "lost the broker; reconnecting" if self.client else "cannot connect to the broker; retrying"
            )
            self._log.warning(event, reason=text, hint=hint)
