"""Reasons not to believe a reading, although its frame was good. They hold for listening too."""

import math

from acbridge.dialects import fit
from acbridge.dialects.layout import Decoded, Misfit, Read
from acbridge.dialects.vocabulary import Value
from acbridge.monotonic import now
from acbridge.units.readings import Reading
from acbridge.units.unit import Unit
from acbridge.wire.outcome import Cause, Failure

_ODD_REPLIES_TO_MISMATCH = 3
_LONGEST_START = 120.0
"""A unit that has measured nothing for longer has lost its only sensor, or is never asked."""
_USUAL_IDENTITY_LENGTHS = (34, 60, 64, 70)
_NO_START_WITHIN = 3.0
"""A unit that measured this lately cannot have lost its power and begun to answer again."""


class Doubts:
    def __init__(self, unit: Unit, *, can_ask: bool) -> None:
        self._unit, self._can_ask = unit, can_ask
        self.lacking: set[Read] = set()
        """The reads that the unit last said it does not have."""
        self._of_subs: dict[Unit, Doubts] = {}
        self._odd_replies: dict[Read, int] = {}
        self._blank_since: dict[Read, float] = {}
        self._measuring_at = -math.inf
        """When an analog reply last showed that the unit is not starting."""

    def hand_to_submodule(self, read: Read, reading: Reading) -> bool:
        """Whether the reply is a sub-module's. Each of those is published as a unit of its own."""
        unit, decoded = self._unit, reading.decoded
        if not (unit.profile.spec.submodules and isinstance(decoded, Decoded) and decoded.module):
            return False
        if unit.online:
            sub = unit.submodule(decoded.module)
            sub.heard_at = now()
            if not sub.online or sub not in self._of_subs:
                self._of_subs[sub] = Doubts(sub, can_ask=False)
            self._of_subs[sub].take(read, reading)
            if not sub.online:
                sub.go_online()
        return True

    def misfit(self, read: Read, reading: Reading) -> Failure | None:
        """For an online unit. One odd reply is dropped; if they go on, the unit no longer fits."""
        unit, decoded, last = self._unit, reading.decoded, self._unit.readings.latest.get(read)
        if isinstance(decoded, Misfit):
            oddity = None if read.lenient else f"the reply to {read.request} has {decoded}"
        elif last and last.decoded is decoded:
            oddity = None
        else:
            oddity = fit.contradiction(unit.profile, read, decoded)
        count = self._odd_replies[read] = self._odd_replies.get(read, 0) + 1 if oddity else 0
        if oddity:
            # The reply that was to prove a unit gets no second chance, unless it is empty.
            proving = (
                not unit.scale_proven and reading.reply.data and (not last or isinstance(decoded, Decoded))
            )
            judge = count >= _ODD_REPLIES_TO_MISMATCH or proving
        else:
            unjudged = last is None or (last.decoded is not decoded and not unit.scale_proven)
            judge = unjudged and isinstance(decoded, Decoded) and not reading.is_blank
        if judge and (objection := unit.objection(unit.readings.latest | {read: reading})):
            unit.go_offline("dialect_mismatch", objection)
            return Failure(Cause.MISFIT, objection)
        return Failure(Cause.MISFIT, oddity) if oddity else None

    def could_be_another_reply(self, read: Read, reading: Reading) -> bool:
        """Beside a client whose requests we do not hear, any reply may be the one to any other read."""
        profile = self._unit.profile
        if read.spec.identity and len(reading.reply.data) not in _USUAL_IDENTITY_LENGTHS:
            return True  # any text passes for a model
        if read.request.own:
            return bool(read.request.data)  # the reply names its command, but not its line
        # A reply with our P in its place and no strange code is not taken for one that has only our length.
        is_told = read.checks_itself and not _vendor_codes(reading)
        return any(
            self._is_like(other, reading.reply.data) and (other.checks_itself or not is_told)
            for other in profile.reads
            if other is not read and not other.request.own and not other.spec.identity
        )

    def is_no_model(self, read: Read, reading: Reading) -> bool:
        """Any text passes for a model, but not one of an odd length that has another read's layout."""
        data, reads = reading.reply.data, self._unit.profile.reads
        odd = read.spec.identity and len(data) not in _USUAL_IDENTITY_LENGTHS
        return bool(odd) and any(not other.spec.identity and other.is_exact(data) for other in reads)

    def needs_repeating(self, read: Read, reading: Reading) -> bool:
        """Another client's first reply comes before any warning. So odd news of alarms must come twice."""
        last = self._unit.readings.latest.get(read)
        if (last and last.decoded is reading.decoded) or not alarms_of(reading):
            return False
        if _vendor_codes(reading) - _vendor_codes(last):
            return True
        return (
            last is not None
            and alarms_of(reading) != alarms_of(last)
            and self.could_be_another_reply(read, reading)
        )

    @property
    def analog_read(self) -> Read | None:
        """The read that shows whether the unit is starting."""
        profile = self._unit.profile
        for read in (*profile.reads_of("analog", "return_temperature"), *profile.reads_of("analog")):
            last = self._unit.readings.latest.get(read)
            if read.measures and read not in self.lacking and not (last and isinstance(last.decoded, Misfit)):
                return read
        return None

    def may_be_starting(self, read: Read, reading: Reading) -> bool:
        """A unit that is starting sends zeros, which read as "no alarm", as a switch state or as a setting.

        Zeros that would change one of those are believed when they come again after a real analog reply.
        """
        if (
            read.measures
            or read.request.own
            or not self._changes_to_zeros(read, reading)
            or not self.analog_read
        ):
            return False
        since, latest = self._blank_since.setdefault(read, reading.at), self._unit.readings.latest
        earliest = since if read in latest else since - _NO_START_WITHIN
        if self._can_ask:
            earliest = max(earliest, reading.at - _NO_START_WITHIN)
        if earliest < self._measuring_at <= reading.at:
            return False
        return _has_zeros_only(latest.get(self.analog_read)) or now() - since < _LONGEST_START

    def is_starting(self, read: Read) -> bool:
        """Whether this read's values are missing for now, and worth asking for again soon."""
        return now() - self._blank_since.get(read, -math.inf) < _LONGEST_START

    def take(self, read: Read, reading: Reading) -> bool:
        """Publishes as much of the reading as can be believed. False if that is nothing."""
        unit, decoded = self._unit, reading.decoded
        self.lacking.discard(read)
        if self.may_be_starting(read, reading):
            return self._take_all_but_alarms(read, reading)
        blank = read.measures and reading.is_blank
        sensorless = read in self._blank_since and not self.is_starting(read) and not _has_zeros_only(reading)
        if read is self.analog_read and isinstance(decoded, Decoded):
            self._measuring_at = reading.at if sensorless or not blank else -math.inf
        elif blank and read not in self._blank_since:
            self._measuring_at = -math.inf
        withheld = not blank and self._awaits_scale(read, reading)
        if blank or withheld:
            self._blank_since.setdefault(read, now())
        else:
            self._blank_since.pop(read, None)
        unit.take(read, None if withheld else reading)
        return not withheld

    def _take_all_but_alarms(self, read: Read, reading: Reading) -> bool:
        """While zeros are in doubt, alarms stand. Anything else that is all zeros is null."""
        unit, decoded, last = self._unit, reading.decoded, self._unit.readings.latest.get(read)
        if isinstance(decoded, Decoded) and decoded.blank == {"alarm"} and not reading.is_blank:
            standing = dict.fromkeys(decoded.values["alarm"]) | alarms_of(last)
            unit.take(
                read,
                reading._replace(
                    decoded=decoded._replace(values=decoded.values | {"alarm": standing}), partial=True
                ),
            )
            return True
        if read.spec.group != "alarm" or read not in unit.readings.latest:
            unit.take(read, None)
        return False

    def _awaits_scale(self, read: Read, reading: Reading) -> bool:
        """Measurements wait for the reply that proves their scale. A listener makes do with a likely room."""
        unit, proofs = self._unit, self._unit.profile.scale_reads
        if unit.scale_proven or "analog" not in read.groups or read in proofs or not proofs:
            return False
        if any(proof in unit.readings.latest for proof in proofs) or not isinstance(reading.decoded, Decoded):
            return False
        return self._can_ask or reading.decoded.values["analog"].get("return_temperature", True) is None

    def _is_like(self, read: Read, data: str) -> bool:
        """Where P may vary, much fits a layout. It must be the documented one, or as this unit sends it."""
        last = self._unit.readings.latest.get(read)
        return read.is_exact(data) or bool(
            last and abs(len(last.reply.data) - len(data)) <= 2 and read.fits(data)
        )

    def _changes_to_zeros(self, read: Read, reading: Reading) -> bool:
        decoded, last = reading.decoded, self._unit.readings.latest.get(read)
        if read.spec.group in ("info", "clock") or not isinstance(decoded, Decoded):
            return False
        before = last.decoded.values if last and isinstance(last.decoded, Decoded) else {}
        groups = decoded.blank if reading.is_blank else decoded.blank & {"alarm", read.spec.group}
        return any(decoded.values[group] != before.get(group) for group in groups)


def _has_zeros_only(analog: Reading | None) -> bool:
    """Rather than fillers only, which a unit whose one sensor has failed sends for good."""
    return analog is not None and analog.is_blank and "0000" in analog.reply.data


def alarms_of(reading: Reading | None) -> dict[str, Value]:
    return reading.decoded.values.get("alarm", {}) if reading and isinstance(reading.decoded, Decoded) else {}


def _vendor_codes(reading: Reading | None) -> set[tuple[str, Value]]:
    """The alarms whose code no table has. Another command's reply, read as alarms, is full of them."""
    return {(name, state) for name, state in alarms_of(reading).items() if str(state).startswith("vendor_")}
