"""Names the dialect that a unit's replies are in, and the scale."""

import contextlib
from collections.abc import Callable, Iterator, Sequence

from acbridge.dialects.catalog import SCALES, Catalog, UnknownDialect
from acbridge.dialects.fit import Replies, judge
from acbridge.dialects.profile import Profile


def fitting(profiles: Sequence[Profile], replies: Replies, *, partial: bool = True) -> list[Profile]:
    """Those whose inferred layouts fit too, if there are any."""
    loosely = [p for p in profiles if judge(p, replies, partial=partial).objection is None]
    return [
        p for p in loosely if judge(p, replies, strict=True, partial=partial).objection is None
    ] or loosely


def likely(catalog: Catalog, replies: Replies, version: int | None, model: object = None) -> list[Profile]:
    """The dialects that fit, at their own scale if any does. The unit's P, model and VER break a tie."""
    found = fitting(catalog.all(), replies, partial=False)
    found = found or fitting(list(_rescaled(catalog)), replies, partial=False)
    preferences: tuple[Callable[[Profile], bool], ...] = (
        lambda p: all(p.by_request[r].is_exact(data) for r, data in replies.items() if r in p.by_request),
        lambda p: bool(p.spec.model) and str(model).startswith(str(p.spec.model)),
        lambda p: p.spec.version == version,
    )
    for matches in preferences:
        found = list(filter(matches, found)) or found
    return found


def nearest(profiles: Sequence[Profile], replies: Replies) -> Profile | None:
    """For a unit that fits none: the first with the most replies in its layout."""
    best = max(profiles, key=lambda profile: _likeness(profile, replies))
    return best if _likeness(best, replies)[0] else None


def advice(catalog: Catalog, configured: Profile, replies: Replies, version: int | None) -> str:
    """What to try for a unit that does not fit the dialect that it was given."""
    # A read that only another dialect has was not asked, and so does not count against that one.
    others = [profile for profile in catalog.all() if profile.name != configured.name]
    unasked = [
        p for p in others if any(r.spec.required and r.request not in configured.by_request for r in p.reads)
    ]
    if found := likely(catalog, replies, version) or fitting(unasked, replies):
        scales = [p.scale or (configured.scale and p.spec.scale) for p in found]
        names = (
            p.name + (f", scale: {scale}" if scale else "") for p, scale in zip(found, scales, strict=True)
        )
        return f"try dialect: {' or '.join(names)}"
    near = nearest([configured, *catalog.all()], replies)
    closest = f", and the nearest is {near.name}" if near else ""
    return f"no dialect fits at any scale{closest}; acbridge probe drafts a profile"


def _rescaled(catalog: Catalog) -> Iterator[Profile]:
    for profile in catalog.all():
        for scale in SCALES:
            if scale != profile.spec.scale:
                with contextlib.suppress(UnknownDialect):
                    yield catalog.get(profile.name, scale=scale)


def _likeness(profile: Profile, replies: Replies) -> tuple[int, int]:
    given = [(read, replies[read.request]) for read in profile.core_reads if read.request in replies]
    return sum(read.fits(data) for read, data in given), sum(read.is_exact(data) for read, data in given)
