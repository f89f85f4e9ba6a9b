"""Units keep local time with no zone; the gateway says what that should be."""

import time
from datetime import datetime, tzinfo

_EARLIEST_PLAUSIBLE = 1_767_225_600  # 2026-01-01: a gateway with no real-time clock boots before it
_DAY = 86_400


def gateway_clock_is_set() -> bool:
    return time.time() >= _EARLIEST_PLAUSIBLE


def local_time(zone: tzinfo | None, seconds: float | None = None) -> datetime:
    return datetime.fromtimestamp(round(time.time() if seconds is None else seconds), zone).replace(
        tzinfo=None
    )


def as_local(text: str, zone: tzinfo | None) -> datetime:
    """From a command's `now` or ISO time."""
    if text == "now":
        return local_time(zone)
    given = datetime.fromisoformat(text)
    return local_time(zone, given.timestamp()) if given.tzinfo else given


def offset(shown: object, reference: datetime) -> int | None:
    """By how many seconds a unit's clock is ahead. One that shows HH:MM is taken at mid-minute."""
    if not isinstance(shown, str):
        return None
    if "T" in shown:
        return round((datetime.fromisoformat(shown) - reference).total_seconds())
    today = reference.replace(hour=int(shown[:2]), minute=int(shown[3:]), second=30)
    return round((today - reference).total_seconds() + _DAY / 2) % _DAY - _DAY // 2
