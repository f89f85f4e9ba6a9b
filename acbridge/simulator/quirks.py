"""What a unit's own faults do to the requests that it hears, its replies and its writes."""

import asyncio
import random
from collections.abc import Callable, Iterator, Mapping, Sequence

from acbridge.dialects.codecs import Quantity
from acbridge.dialects.compiler import compile_profile
from acbridge.dialects.layout import Read, Slot
from acbridge.dialects.profile import Profile
from acbridge.monotonic import now
from acbridge.protocol import messages
from acbridge.protocol.messages import Request, hex_value
from acbridge.simulator.faults import Fault, standing
from acbridge.simulator.unit import Effect, Obedience, Response, SimulatedUnit

Struck = Mapping[str, float]
"""The faults that strike one request, with their values."""
_ZERO_WHILE_STARTING = ("analog", "settings", "alarm")
_COUPLED = (("setpoint", "heat_setpoint"), ("start_temperature", "stop_temperature"))


class Quirks:
    """Each unit on a wire has its own. `faults` gives the wire's present ones."""

    def __init__(self, unit: SimulatedUnit, faults: Callable[[], Sequence[Fault]], dice: random.Random):
        self._unit, self._faults, self._dice = unit, faults, dice
        self._scaled: dict[float, Profile] = {}
        self._deaf_until = self._starting_until = self._dropping_until = 0.0
        self._started_by: Fault | None = None
        self._deaf_for = 0.0

    def hears(self, follows_junk: bool) -> bool:
        spoilt = follows_junk and standing(self._faults(), "until_cr", self._unit.address)
        return not spoilt and now() >= self._deaf_until

    def start(self, fault: Fault) -> None:
        """Without EVERY, a fault is one power cut."""
        if fault is not self._started_by or (fault.every > 1 and now() >= self._starting_until):
            self._started_by, self._starting_until = fault, now() + (fault.value or 0)

    def finish(self, ends_at: float, struck: Struck) -> None:
        """The unit's reply, or the request that it does not answer, leaves the wire at this time."""
        if pause := max(self._deaf_for, struck.get("deaf_after_reply", 0)):
            self._deaf_until, self._deaf_for = ends_at + pause, 0

    def respond(self, request: Request, struck: Struck) -> tuple[int, str]:
        if self._lacks(request, struck.get("no_register")):
            return messages.RTN_UNKNOWN, ""
        code, info, effect = self._respond_at_scale(request)
        if effect:
            self._deaf_for = struck.get("deaf_after_write", 0)
            self._carry_out(effect, struck)
        read = self._unit.profile.by_request.get(request)
        if read and code == messages.RTN_GOOD and not request.own:
            if self._is_starting() and read.spec.group in _ZERO_WHILE_STARTING:
                info = info if read.spec.optional else _zeroed(read, info)
            elif "sentinel" in struck:
                info = self._with_sentinel(read, info)
        return code, info

    def _is_starting(self) -> bool:
        return now() < self._starting_until and any(fault is self._started_by for fault in self._faults())

    def _lacks(self, request: Request, register: float | None) -> bool:
        profile = self._unit.profile
        known = [*profile.by_request, *(write.request for write in profile.writes.values())]
        return register is not None and any(
            command == request.command and request.data.startswith(data) and hex_value(data) == register
            for command, data in known
            if not request.own
        )

    def _respond_at_scale(self, request: Request) -> Response:
        unit, profile = self._unit, self._unit.profile
        if not (scales := standing(self._faults(), "scale", unit.address)):
            return unit.respond(request)
        if (scale := scales[-1]) not in self._scaled:
            spec = profile.spec.model_copy(update={"scale": int(scale)})
            self._scaled[scale] = compile_profile(profile.name, spec, None, False, lambda *_: None)
        unit.profile = self._scaled[scale]
        try:
            return unit.respond(request)
        except ValueError:  # a value that a word cannot hold at this scale
            return messages.RTN_DATA, "", None
        finally:
            unit.profile = profile

    def _with_sentinel(self, read: Read, info: str) -> str:
        words = [
            (at, codec.negative)
            for at, slot in _places(read)
            for point, codec, _ in slot.fields
            if point.group == "analog" and point.kind.scaled and isinstance(codec, Quantity)
            if slot.size == 4
        ]
        if not words:
            return info
        at, signed = self._dice.choice(words)
        # As a temperature, FFFF is a step below zero.
        return info[:at] + self._dice.choice(["7FFF", "8000"] + ["FFFF"] * (not signed)) + info[at + 4 :]

    def _carry_out(self, effect: Effect, struck: Struck) -> None:
        if isinstance(effect, Obedience):
            if self._ignores(effect, struck):
                return
            if "drop_settings" in struck and effect.write.name in ("mode", "power"):
                self._dropping_until = now() + struck["drop_settings"]
        if "slow_write" in struck:
            asyncio.get_running_loop().call_later(struck["slow_write"], _obey, effect, struck)
        elif "ignore_write" not in struck:
            _obey(effect, struck)

    def _ignores(self, effect: Obedience, struck: Struck) -> bool:
        if effect.write.point.group == "settings" and now() < self._dropping_until:
            return True
        return "mode_needs_power" in struck and effect.write.name == "mode" and not _is_on(effect.unit)


def _is_on(unit: SimulatedUnit) -> bool:
    return bool(unit.values.get("switch", {}).get("power"))


def _obey(effect: Effect, struck: Struck) -> None:
    if not isinstance(effect, Obedience):
        effect()
        return
    settings, was_on = effect.unit.values.get("settings", {}), _is_on(effect.unit)
    effect()
    if "reset_setpoint" in struck and "setpoint" in settings and _is_on(effect.unit) and not was_on:
        settings["setpoint"] = struck["reset_setpoint"]
    for upper, lower in _COUPLED if "coupled" in struck else ():
        high, low = settings.get(upper), settings.get(lower)
        if isinstance(high, int | float) and isinstance(low, int | float):
            settings[upper] = max(high, low + struck["coupled"])


def _places(read: Read) -> Iterator[tuple[int, Slot]]:
    at = 2 * read.spec.flag
    for slot in read.slots:
        yield at, slot
        at += slot.size


def _zeroed(read: Read, info: str) -> str:
    """Only the flag and the counts stay."""
    for at, slot in _places(read):
        if slot.role in ("data", "bits"):
            info = info[:at] + "0" * slot.size + info[at + slot.size :]
    return info
