"""Whether a unit's replies are in a dialect. The same bytes mean different things in each."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from acbridge.dialects.layout import Decoded, Misfit
from acbridge.dialects.profile import Profile
from acbridge.protocol.messages import Request

Replies = Mapping[Request, str]
_SCALE_WITNESSES = (
    ("settings", "setpoint"),
    ("settings", "return_temperature_high"),
    ("analog", "return_temperature"),
)


class Verdict(NamedTuple):
    objection: str | None = None
    scale_proven: bool = False


def judge(profile: Profile, replies: Replies, *, strict: bool = False) -> Verdict:
    """`strict` holds inferred layouts against the unit too, which telling dialects apart needs."""
    decoded: list[tuple[Request, Decoded]] = []
    for request, data in replies.items():
        if read := profile.by_request.get(request):
            try:
                decoded.append((request, read.decode(data)))
            except Misfit as misfit:
                if not read.lenient or (strict and not read.spec.optional):
                    return Verdict(f"the reply to {request} has {misfit}")
    if not any(profile.by_request[request] in profile.core_reads for request, _ in decoded):
        return Verdict("no reply has the layout of this dialect")
    for group, name in _SCALE_WITNESSES:
        for request, reply in decoded:
            value = reply.unphysical.get(group, {}).get(name) or reply.values.get(group, {}).get(name)
            if value and isinstance(value, int | float):
                if 1 <= value <= 99:
                    return Verdict(None, scale_proven=True)
                return Verdict(f"the reply to {request} would make {name} {value} °C")
    return Verdict()


def fitting(profiles: Sequence[Profile], replies: Replies) -> list[Profile]:
    strictly = [p for p in profiles if judge(p, replies, strict=True).objection is None]
    return strictly or [p for p in profiles if judge(p, replies).objection is None]


def likely(
    profiles: Sequence[Profile], replies: Replies, version: int | None, model: object = None
) -> list[Profile]:
    """The dialects that fit; where several do, those that also match the unit's P, model and VER."""
    found = fitting(profiles, replies)
    preferences: tuple[Callable[[Profile], bool], ...] = (
        lambda p: all(p.by_request[r].is_exact(data) for r, data in replies.items() if r in p.by_request),
        lambda p: bool(p.spec.model) and str(model).startswith(str(p.spec.model)),
        lambda p: p.spec.version == version,
    )
    for matches in preferences:
        found = list(filter(matches, found)) or found
    return found
