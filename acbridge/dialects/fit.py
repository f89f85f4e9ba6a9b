"""Whether a unit's replies are in a dialect. The same bytes mean different things in each."""

from collections.abc import Mapping
from typing import NamedTuple

from acbridge.dialects.codecs import Quantity
from acbridge.dialects.layout import Decoded, Misfit, Read
from acbridge.dialects.model import Lookalike
from acbridge.dialects.profile import SCALE_WINDOWS, Profile
from acbridge.protocol.messages import Request

Replies = Mapping[Request, str]
_ANY_ROOM, _USUAL_ROOM = (1, 99), (7, 69)
_TENTH_OF_MAINS = (9, 42)
_OTHER_SCALES = (0.01, 0.1, 10, 100)
_EMPTY_WORDS = ("", "0000", "0020", "2020", "7FFF", "8000", "FFFF")


class Verdict(NamedTuple):
    objection: str | None = None
    scale_proven: bool = False


def judge(profile: Profile, replies: Replies, *, strict: bool = False, partial: bool = False) -> Verdict:
    """`strict` holds inferred layouts against the unit too. `partial`: more replies may yet come."""
    decoded: dict[Read, Decoded] = {}
    for read in profile.reads:
        if read.request in replies:
            try:
                decoded[read] = read.decode(replies[read.request])
            except Misfit as misfit:
                if not read.lenient or (strict and not read.spec.optional):
                    return Verdict(f"the reply to {read.request} has {misfit}")
    if not decoded.keys() & set(profile.core_reads):
        return Verdict("no reply has the layout of this dialect")
    for read in () if partial else profile.reads:
        if read.spec.required and read not in decoded:
            return Verdict(f"the unit does not answer {read.request}")
    verdict = _judge_scale(profile, decoded)
    if not verdict.objection and (objection := _lookalike(profile, decoded)):
        return Verdict(objection)
    return verdict


def contradiction(profile: Profile, read: Read, decoded: Decoded) -> str | None:
    """For a unit that has fitted: why this one reply, which has the layout, is another kind of unit's."""
    for rule in profile.spec.lookalikes:
        if read.request in rule.filled and _matches(rule, {read.request: decoded}):
            return f"the reply to {read.request} has values where only {rule.dialect} has any"
    settings = {name: _raw(profile, {read: decoded}, "settings", name) for name in SCALE_WINDOWS}
    if not any(_within(value, SCALE_WINDOWS[name]) for name, value in settings.items()):
        for name, value in settings.items():
            if value and _other_scales(name, value):
                return f"the reply to {read.request} would make {name} {value} °C"
    return None


def proves_scale(name: str, value: object) -> bool:
    return name in SCALE_WINDOWS and _within(value, SCALE_WINDOWS[name])


def _judge_scale(profile: Profile, decoded: Mapping[Read, Decoded]) -> Verdict:
    settings = {n: value for n in SCALE_WINDOWS if (value := _raw(profile, decoded, "settings", n))}
    room = _raw(profile, decoded, "analog", "return_temperature")
    if not settings:
        if room and not _within(room, _ANY_ROOM):
            return _would_make(profile, "analog", "return_temperature", room)
        volts = _raw(profile, decoded, "analog", "voltage_a")
        if room and volts and room < _USUAL_ROOM[0] and _within(volts, _TENTH_OF_MAINS):
            return _would_make(profile, "analog", "return_temperature", room)
        has_better_proof = any(("settings", name) in profile.fields for name in SCALE_WINDOWS)
        return Verdict(None, scale_proven=bool(room) and not has_better_proof)
    for name, value in settings.items():
        # Where each of the two settings points to another scale, the room decides.
        outvoted = room and any(_within(room * f, _USUAL_ROOM) for f in _other_scales(name, value))
        if outvoted or not any(proves_scale(*setting) for setting in settings.items()):
            return _would_make(profile, "settings", name, value)
    return Verdict(None, scale_proven=True)


def _would_make(profile: Profile, group: str, name: str, value: float) -> Verdict:
    return Verdict(f"the reply to {profile.reads_of(group, name)[0].request} would make {name} {value} °C")


def _raw(profile: Profile, decoded: Mapping[Read, Decoded], group: str, name: str) -> float | None:
    """A scaled point as it was sent, even where it cannot be physical."""
    if (field := profile.fields.get((group, name))) and isinstance(field.codec, Quantity):
        for reply in decoded.values():
            value = reply.unphysical.get(group, {}).get(name) or reply.values.get(group, {}).get(name)
            if isinstance(value, int | float):
                # A failed sensor says the same at every scale.
                failed = group == "analog" and round(abs(value) * field.codec.scale) in (0x7FFF, 0x8000)
                return None if failed else value
    return None


def _within(value: object, window: tuple[int, int]) -> bool:
    return isinstance(value, int | float) and window[0] <= value <= window[1]


def _other_scales(name: str, value: float) -> list[float]:
    """The factors that would bring a setting into its window. There is none for one that is in it."""
    return [factor for factor in _OTHER_SCALES if proves_scale(name, value * factor)]


def _lookalike(profile: Profile, decoded: Mapping[Read, Decoded]) -> str | None:
    by_request = {read.request: reply for read, reply in decoded.items()}
    for rule in profile.spec.lookalikes:
        if _matches(rule, by_request):
            sign = "have values where only" if rule.filled else "have the field counts (P) that"
            return f"its replies {sign} {rule.dialect} has" + " any" * bool(rule.filled)
    return None


def _matches(rule: Lookalike, decoded: Mapping[Request, Decoded]) -> bool:
    def any_filled(numbers: Mapping[Request, list[int]]) -> bool:
        words = {request: decoded[request].words for request in numbers.keys() & decoded.keys()}
        return any(
            "".join(words[request][number - 1 : number]).strip(" -").upper() not in _EMPTY_WORDS
            for request in words
            for number in numbers[request]
        )

    counts = [
        decoded[request].stated_count == count for request, count in rule.counts.items() if request in decoded
    ]
    return (
        all(request in decoded for request in rule.answers)
        and not any(request in decoded for request in rule.lacks)
        and (not rule.counts or (bool(counts) and all(counts)))
        and (not rule.filled or any_filled(rule.filled))
        and not any_filled(rule.empty)
    )
