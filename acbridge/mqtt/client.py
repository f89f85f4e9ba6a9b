"""One connection to the broker: paho's client, driven by the event loop."""

import asyncio
import concurrent.futures
import contextlib
import socket
import threading
from collections.abc import Callable
from typing import Any, NamedTuple

import paho.mqtt.client as paho
from paho.mqtt.enums import CallbackAPIVersion
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties
from paho.mqtt.reasoncodes import ReasonCode
from paho.mqtt.subscribeoptions import SubscribeOptions

from acbridge.config.mqtt import Broker, MqttConfig, tls_context
from acbridge.monotonic import now

TIMEOUT = 20.0
_LARGEST_INCOMING = 2 << 20
_WINDOW, _WINDOW_UNTOLD = 20, 10
"""Publishes in flight. Some brokers allow no more than 10, and MQTT 3.1.1 does not tell."""
_NOT_OUR_DOING = ("Server shutting down", "Session taken over", "Administrative action", "Keep alive timeout")

OnAnswer = Callable[[str | None], None]
"""Takes None if the broker has the message, or why it refused it."""


class Ended(Exception):
    """The connection is over, or never began."""


class Refused(Ended):
    """By CONNACK. The text is the standard's name of the reason."""


class HungUp(Ended):
    """The broker closed the connection, perhaps over something that we sent."""


class Silent(Ended):
    """The broker did not answer in time."""


class Login(NamedTuple):
    config: MqttConfig
    password: str | None
    identifier: str
    will_topic: str | None = None
    """Where the broker says `offline` for us."""


class Terms(NamedTuple):
    """How much of MQTT a connection uses."""

    five: bool
    qos: int = 1
    retain: bool = True


class Incoming(NamedTuple):
    topic: str
    payload: bytes
    retained: bool
    qos: int


class _Paho(paho.Client):
    def _sock_recv(self, bufsize: int) -> bytes:
        # Our one use of paho's internals. It keeps a whole packet, and MQTT 3.1.1 allows 256 MB.
        del self._in_packet["packet"][_LARGEST_INCOMING:]
        return super()._sock_recv(min(bufsize, 1 << 16))


class Client:
    def __init__(self, login: Login, broker: Broker, terms: Terms) -> None:
        self.terms = terms
        self.window = _WINDOW_UNTOLD
        self.largest_packet: int | None = None
        self.answered_at: float | None = None
        """When the latest request that has an answer was sent."""
        self.on_message: Callable[[Incoming], None] = lambda _: None
        self._login, self._broker = login, broker
        self._loop = asyncio.get_running_loop()
        self._accepted, self._over = asyncio.Event(), asyncio.Event()
        self.reason: Exception = Ended("we closed the connection")
        self._descriptor: int | None = None
        self._unanswered: dict[int, tuple[float, OnAnswer]] = {}
        self._subscribing: dict[int, OnAnswer] = {}
        self._paho = _Paho(
            CallbackAPIVersion.VERSION2,
            login.identifier,
            protocol=paho.MQTTv5 if terms.five else paho.MQTTv311,
            transport="websockets" if broker.scheme.startswith("ws") else "tcp",
            reconnect_on_failure=False,
        )

    async def open(self) -> None:
        """Raises Ended or OSError."""
        dialled: concurrent.futures.Future[None] = concurrent.futures.Future()
        # Not the loop's executor: the process would wait at its exit for a name server that is silent.
        threading.Thread(target=self._dial, args=[dialled], name="mqtt-dial", daemon=True).start()
        try:
            await asyncio.wrap_future(dialled)
            self._attach()
            async with asyncio.timeout(TIMEOUT):
                await self._accepted.wait()
        except TimeoutError:
            if self._descriptor is None:
                raise
            self._end(Silent("the broker does not answer"))
        except BaseException:
            self._over.set()
            dialled.add_done_callback(lambda _: self._close_socket())
            raise
        if self._over.is_set():
            raise self.reason

    async def lost(self) -> None:
        """Raises the reason when the connection ends."""
        await self._over.wait()
        raise self.reason

    def publish(self, topic: str, payload: bytes, retain: bool, on_answer: OnAnswer) -> None:
        if self._over.is_set():
            return
        mid = self._paho.publish(topic, payload, self.terms.qos, retain and self.terms.retain).mid
        if self.terms.qos == 0:
            # Nothing acknowledges QoS 0, but the answer to a later request shows that it arrived.
            self.unsubscribe("acbridge/none", on_answer)
        else:
            self._unanswered[mid] = now(), on_answer

    async def deliver(self, topic: str, payload: bytes) -> str | None:
        """One retained publish, for those with no outbox. Gives the refusal, or raises Ended."""
        answer: asyncio.Future[str | None] = self._loop.create_future()
        self.publish(topic, payload, True, answer.set_result)
        over = asyncio.ensure_future(self._over.wait())
        try:
            await asyncio.wait([answer, over], return_when=asyncio.FIRST_COMPLETED)  # type: ignore[type-var]
        finally:
            over.cancel()
        if not answer.done():
            raise self.reason
        return answer.result()

    def subscribe(self, topic: str, commands: bool, on_answer: OnAnswer) -> None:
        """Commands come at QoS 1, and keep the retain flag that they were published with."""
        qos = self.terms.qos if commands else 0
        if self.terms.five:
            _, mid = self._paho.subscribe(topic, options=SubscribeOptions(qos, retainAsPublished=commands))
        else:
            _, mid = self._paho.subscribe(topic, qos)
        self._subscribing[mid or 0] = on_answer

    def unsubscribe(self, topic: str, on_answer: OnAnswer = lambda _: None) -> None:
        self._unanswered[self._paho.unsubscribe(topic)[1] or 0] = now(), on_answer

    def leave(self) -> None:
        """Close with DISCONNECT, so that the broker drops the last will."""
        if not self._over.is_set():
            self._paho.disconnect()
            self._paho.loop_write()
        self.abort()

    def abort(self) -> None:
        """Close without DISCONNECT, so that the broker sends the last will."""
        self._end(self.reason)

    def _dial(self, dialled: "concurrent.futures.Future[None]") -> None:
        """In a thread: paho blocks for the name, TCP, TLS and the WebSocket handshake."""
        if not dialled.set_running_or_notify_cancel():
            return
        client, broker, config = self._paho, self._broker, self._login.config
        try:
            client.connect_timeout = TIMEOUT
            client.max_inflight_messages = 0  # the outbox keeps the window
            if username := config.username or broker.username:
                client.username_pw_set(username, self._login.password)
            if self._login.will_topic:
                client.will_set(self._login.will_topic, "offline", self.terms.qos, self.terms.retain)
            if broker.secure:
                client.tls_set_context(tls_context(config.tls))
            client.ws_set_options(broker.resource)
            properties = Properties(PacketTypes.CONNECT)  # type: ignore[no-untyped-call]
            properties.MaximumPacketSize = _LARGEST_INCOMING
            client.connect(
                broker.host, broker.port, config.keepalive, properties=properties if self.terms.five else None
            )
        except Exception as error:
            dialled.set_exception(error)
        else:
            dialled.set_result(None)

    def _attach(self) -> None:
        client = self._paho
        if (stream := client.socket()) is None:
            raise HungUp("the broker closed the connection")
        self._descriptor = stream.fileno()
        with socket.fromfd(self._descriptor, socket.AF_INET, socket.SOCK_STREAM) as tcp:
            tcp.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        client.on_connect, client.on_disconnect = self._on_connect, self._on_disconnect
        client.on_publish, client.on_subscribe = self._on_publish, self._on_subscribe
        client.on_unsubscribe = lambda _client, _data, mid, *_: self._answer(mid, None)
        client.on_message = self._on_message
        client.on_socket_close = lambda *_: self._detach()
        client.on_socket_register_write = lambda *_: self._watch_for_room(True)
        client.on_socket_unregister_write = lambda *_: self._watch_for_room(False)
        self._loop.add_reader(self._descriptor, self._step, self._read)
        self._watch_for_room(client.want_write())
        self._loop.call_later(1, self._step, self._tick)

    def _watch_for_room(self, wanted: bool) -> None:
        if self._descriptor is not None and wanted:
            self._loop.add_writer(self._descriptor, self._step, self._paho.loop_write)
        elif self._descriptor is not None:
            self._loop.remove_writer(self._descriptor)

    def _detach(self) -> None:
        if self._descriptor is not None:
            self._loop.remove_reader(self._descriptor)
            self._loop.remove_writer(self._descriptor)
            self._descriptor = None

    def _close_socket(self) -> None:
        self._detach()
        if stream := self._paho.socket():
            stream.close()

    def _end(self, error: Exception) -> None:
        if not self._over.is_set():
            self.reason = error
            self._over.set()
            self._accepted.set()
            self._close_socket()

    def _step(self, action: Callable[[], object]) -> None:
        """Whatever goes wrong in a callback ends the connection, where it is seen."""
        try:
            if not self._over.is_set():
                action()
        except Exception as error:
            self._end(error)

    def _read(self) -> None:
        self._paho.loop_read()
        # TLS may hold bytes that it has decrypted, and of which the descriptor says nothing.
        if self._descriptor is not None and getattr(self._paho.socket(), "pending", int)():
            self._loop.call_soon(self._step, self._read)

    def _tick(self) -> None:
        self._loop.call_later(1, self._step, self._tick)
        self._paho.loop_misc()
        for mid, (sent_at, _) in list(self._unanswered.items()):
            if now() - sent_at < TIMEOUT:
                break
            if (self.answered_at or 0) <= sent_at:
                raise Silent("the broker does not answer")
            self._answer(mid, "it acknowledges later messages, and not this one")

    def _on_connect(self, _client: Any, _data: Any, _flags: Any, reason: ReasonCode, told: Any) -> None:
        if reason.is_failure:
            self._end(Refused(str(reason)))
            return
        if self.terms.five:
            qos, retain = min(getattr(told, "MaximumQoS", 1), 1), getattr(told, "RetainAvailable", 1)
            self.terms = Terms(True, qos, bool(retain))
            self.window = min(getattr(told, "ReceiveMaximum", _WINDOW), _WINDOW)
            self.largest_packet = getattr(told, "MaximumPacketSize", None)
        self._accepted.set()

    def _on_disconnect(self, _client: Any, _data: Any, flags: Any, reason: ReasonCode, told: Any) -> None:
        if flags.is_disconnect_packet_from_server:
            kind = Ended if str(reason) in _NOT_OUR_DOING else HungUp
            detail = getattr(told, "ReasonString", "")[:200]
            self._end(kind(f"the broker disconnected us: {reason} {detail}".strip()))
        elif str(reason) == "Keep alive timeout":
            self._end(Silent("the broker does not answer"))
        else:
            self._end(HungUp("the broker closed the connection"))

    def _on_publish(self, _client: Any, _data: Any, mid: int, reason: ReasonCode, _told: Any) -> None:
        if self.terms.qos:
            self._answer(mid, str(reason) if reason.is_failure else None)

    def _answer(self, mid: int, refusal: str | None) -> None:
        if mid in self._unanswered:
            sent_at, on_answer = self._unanswered.pop(mid)
            self.answered_at = max(sent_at, self.answered_at or 0)
            on_answer(refusal)

    def _on_subscribe(
        self, _client: Any, _data: Any, mid: int, reasons: list[ReasonCode], _told: Any
    ) -> None:
        if on_answer := self._subscribing.pop(mid, None):
            on_answer(next((str(reason) for reason in reasons if reason.is_failure), None))

    def _on_message(self, _client: Any, _data: Any, message: paho.MQTTMessage) -> None:
        topic = ""
        with contextlib.suppress(UnicodeDecodeError):
            topic = message.topic
        self.on_message(Incoming(topic, bytes(message.payload), bool(message.retain), message.qos))
