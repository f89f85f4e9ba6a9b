"""aiomqtt's client, with what it leaves out. Every use of its internals is in this file."""

import asyncio
import logging
import socket
from collections.abc import Callable
from typing import Any

import aiomqtt
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties

from acbridge.config.mqtt import MqttConfig, tls_context, to_broker

_KEEPALIVE = 30
_TIMEOUT = 20
_LARGEST_PACKET = 2 << 20
# Failures are logged by the connection, once and with their fix; the library would log each one.
_QUIET = logging.Logger("mqtt", logging.CRITICAL)


class HungUp(aiomqtt.MqttError):
    """The broker closed the connection without answering CONNECT."""


class _LoopWhileOpen:
    """aiomqtt watches its socket a turn of the loop late, when the descriptor may be closed or reused."""

    def __init__(self, is_open: Callable[[], object]) -> None:
        self._loop, self._is_open = asyncio.get_running_loop(), is_open

    def __getattr__(self, name: str) -> Any:
        return getattr(self._loop, name)

    def add_reader(self, descriptor: int, callback: Callable[[], None]) -> None:
        if self._is_open():
            self._loop.add_reader(descriptor, callback)

    def add_writer(self, descriptor: int, callback: Callable[[], None]) -> None:
        if self._is_open():
            self._loop.add_writer(descriptor, callback)


class Client(aiomqtt.Client):
    def __init__(
        self,
        config: MqttConfig,
        password: str | None,
        identifier: str,
        *,
        five: bool,
        on_message: Callable[[aiomqtt.Message], None],
        will: aiomqtt.Will | None = None,
    ) -> None:
        class Direct(asyncio.Queue[aiomqtt.Message]):
            """Hands each message on at once, so that a flood cannot pile up here."""

            def put_nowait(self, item: aiomqtt.Message) -> None:
                on_message(item)

        broker = to_broker(config.url)
        properties = Properties(PacketTypes.CONNECT)  # type: ignore[no-untyped-call]
        properties.MaximumPacketSize = _LARGEST_PACKET
        web = broker.scheme.startswith("ws")
        self.five = five
        self.refusals = 0
        """Publishes that the broker acknowledged with an error, which aiomqtt counts as sent."""
        self._abandoned = False
        super().__init__(
            broker.host,
            broker.port,
            username=config.username or broker.username,
            password=password,
            identifier=identifier,
            protocol=aiomqtt.ProtocolVersion.V5 if five else aiomqtt.ProtocolVersion.V311,
            properties=properties if five else None,
            will=will,
            transport="websockets" if web else "tcp",
            websocket_path=(broker.path or "/mqtt") if web else None,
            tls_context=tls_context(config.tls) if broker.secure else None,
            keepalive=_KEEPALIVE,
            timeout=_TIMEOUT,
            queue_type=Direct,
            logger=_QUIET,
            socket_options=[(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)],
        )
        self._loop = _LoopWhileOpen(self._client.socket)  # type: ignore[assignment]

    async def lost(self) -> None:
        """Raises MqttError when the connection ends."""
        await anext(self.messages)

    def abort(self) -> None:
        """Close without DISCONNECT, so that the broker sends the last will."""
        self._abandoned = True
        self._client._sock_close()
        if self._disconnected.done():
            self._disconnected.exception()

    def _on_connect(self, *args: Any, **kwargs: Any) -> None:
        # Connecting runs in a thread, which a cancelled attempt leaves running.
        if self._abandoned:
            self._loop.call_soon(self.abort)
        else:
            super()._on_connect(*args, **kwargs)

    def _on_disconnect(self, *args: Any, **kwargs: Any) -> None:
        if not self._connected.done() and not self._abandoned:
            self._connected.set_exception(HungUp("the broker closed the connection"))
        super()._on_disconnect(*args, **kwargs)

    def _on_publish(self, client: Any, userdata: Any, mid: int, reason_code: Any, properties: Any) -> None:
        self.refusals += reason_code.is_failure
        super()._on_publish(client, userdata, mid, reason_code, properties)
