"""Units keep local time with no zone; the gateway says what that should be."""

import time
from datetime import datetime, timedelta, tzinfo

_EARLIEST_PLAUSIBLE = 1_767_225_600  # 2026-01-01: a gateway with no real-time clock boots before it
_DAY = 86_400
_TOLERANCE = 5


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


def shows(shown: object, written: datetime, elapsed: float) -> bool:
    """Whether a clock has taken a time that was written `elapsed` seconds ago."""
    if isinstance(shown, str) and "T" not in shown:
        return shown in (f"{written + timedelta(minutes=minutes):%H:%M}" for minutes in (0, 1))
    ahead = offset(shown, written + timedelta(seconds=elapsed))
    return ahead is not None and abs(ahead) <= _TOLERANCE


def system_is_on_utc() -> bool:
    """As a container is, whatever the time at its site."""
    return time.localtime().tm_zone == "UTC" or (time.timezone == 0 and not time.daylight)
