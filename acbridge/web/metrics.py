"""/metrics and /healthz."""

from collections.abc import Callable, Iterator

from aiohttp import web
from prometheus_client import CollectorRegistry, ProcessCollector, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric

from acbridge import logs
from acbridge.bus.buses import Buses
from acbridge.dialects.vocabulary import is_active
from acbridge.store.journal import Journal
from acbridge.text import printable, to_json


class Metrics:
    def __init__(self, buses: Buses, journal: Callable[[], Journal], connected: Callable[[], bool]) -> None:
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
        yield GaugeMetricFamily(
            "acbridge_events_waiting", "Events that the broker lacks", len(self._journal())
        )
        yield CounterMetricFamily(
            "acbridge_events_dropped", "Events lost to the limit", self._journal().dropped
        )
        yield CounterMetricFamily(
            "acbridge_log_lines_dropped", "Lines that the log did not take", logs.dropped()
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

    def routes(self) -> list[web.RouteDef]:
        return [web.route("*", "/metrics", self._metrics), web.route("*", "/healthz", self._health)]

    async def _metrics(self, _: web.Request) -> web.Response:
        kind = "text/plain; version=0.0.4; charset=utf-8"
        return web.Response(body=generate_latest(self._registry), headers={"Content-Type": kind})

    async def _health(self, _: web.Request) -> web.Response:
        healthy = self._buses.making_progress
        body = to_json({"healthy": healthy, "mqtt_connected": self._connected()})
        return web.Response(body=body, status=200 if healthy else 503, content_type="application/json")
