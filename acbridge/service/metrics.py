"""/metrics and /healthz."""

import asyncio
import contextlib
from collections.abc import Callable, Iterator

from prometheus_client import CollectorRegistry, ProcessCollector, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric

from acbridge.bus.buses import Buses
from acbridge.dialects.vocabulary import is_active
from acbridge.logs import log
from acbridge.store.journal import Journal
from acbridge.text import printable, to_json

_RETRY = 5.0
_PATIENCE = 5.0
_LONGEST_REQUEST = 8192


class Metrics:
    def __init__(self, buses: Buses, journal: Journal, connected: Callable[[], bool]) -> None:
        self._buses, self._journal, self._connected = buses, journal, connected
        self._registry = CollectorRegistry()
        self._registry.register(self)
        ProcessCollector(registry=self._registry)

    def collect(self) -> Iterator[Metric]:
        yield from self._units()
        counters = {
            name: CounterMetricFamily(f"acbridge_bus_{name}", meaning, labels=["bus"])
            for name, meaning in (
                ("requests", "Requests sent"),
                ("timeouts", "Requests that got no good reply in time"),
                ("bad_frames", "Frames that failed a check"),
                ("busy_seconds", "Time with characters on the wire"),
            )
        }
        for id, bus in self._buses.by_id.items():
            counted = bus.wire.counters
            busy = counted.characters * bus.spec.character_time
            values = counted.requests, counted.timeouts, bus.bad_frames, busy
            for counter, value in zip(counters.values(), values, strict=True):
                counter.add_metric([id], value)
        yield from counters.values()
        yield GaugeMetricFamily(
            "acbridge_mqtt_connected", "1 while connected to the broker", self._connected()
        )
        yield GaugeMetricFamily("acbridge_events_waiting", "Events that the broker lacks", len(self._journal))
        yield CounterMetricFamily(
            "acbridge_events_dropped", "Events lost to the limit", self._journal.dropped
        )

    def _units(self) -> Iterator[Metric]:
        """What is null, or belongs to an offline unit, has no sample."""
        online = GaugeMetricFamily("acbridge_unit_online", "1 while the unit is online", labels=["unit"])
        info = GaugeMetricFamily(
            "acbridge_unit_info", "Always 1", labels=["unit", "name", "dialect", "model"]
        )
        readings = GaugeMetricFamily(
            "acbridge_reading", "A number or a boolean", labels=["unit", "group", "point"]
        )
        alarms = GaugeMetricFamily("acbridge_alarm", "1 while the alarm is active", labels=["unit", "point"])
        for unit in self._buses.units():
            online.add_metric([unit.id], unit.online)
            texts = (
                unit.spec.name or unit.id,
                unit.profile.name,
                unit.readings.reported["info"]["model"] or "",
            )
            info.add_metric([unit.id, *(printable(str(text)) for text in texts)], 1)
            for group, document in unit.documents.items():
                for point, value in document.points.items():
                    if isinstance(value, int | float) and group != "info":
                        readings.add_metric([unit.id, group, point], value)
                    elif group == "alarm" and value is not None and point in unit.profile.alarm_points:
                        alarms.add_metric([unit.id, point], is_active(value))
        yield from (online, info, readings, alarms)

    async def serve(self, host: str, port: int) -> None:
        warned = False
        while True:
            try:
                server = await asyncio.start_server(self._answer, host, port, limit=_LONGEST_REQUEST)
            except (OSError, UnicodeError) as error:
                if not warned:
                    log.error(
                        "cannot serve metrics; retrying", reason=str(error), hint="check metrics.listen"
                    )
                warned = True
                await asyncio.sleep(_RETRY)
            else:
                with contextlib.closing(server):
                    await asyncio.Future()

    async def _answer(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        failures = OSError, asyncio.IncompleteReadError, asyncio.LimitOverrunError
        with contextlib.closing(writer), contextlib.suppress(*failures):
            async with asyncio.timeout(_PATIENCE):
                method, _, target = (await reader.readuntil(b"\r\n\r\n")).partition(b" ")
                status, kind, body = self._page(target.split(b" ")[0].split(b"?")[0])
                head = f"HTTP/1.1 {status}\r\nContent-Type: {kind}\r\nContent-Length: {len(body)}\r\n"
                writer.write(
                    head.encode() + b"Connection: close\r\n\r\n" + (b"" if method == b"HEAD" else body)
                )
                await writer.drain()

    def _page(self, path: bytes) -> tuple[str, str, bytes]:
        if path == b"/metrics":
            return "200 OK", "text/plain; version=0.0.4; charset=utf-8", generate_latest(self._registry)
        if path == b"/healthz":
            healthy = self._buses.making_progress
            body = to_json({"healthy": healthy, "mqtt_connected": self._connected()})
            return "200 OK" if healthy else "503 Service Unavailable", "application/json", body
        return "404 Not Found", "text/plain", b"There are /metrics and /healthz.\n"
