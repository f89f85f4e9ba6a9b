"""The limit on dials. They are counted in a file before they are made, so that no restart resets it."""

import asyncio
import math
import os
import threading
import time
from pathlib import Path

from acbridge.logs import log

_DAY = 86_400
_DISK_WITHIN = 5.0
_CLOCK_WAS_UNSET = 365 * _DAY
"""A dial that seems older than this was made before the gateway's clock was set."""
_MOST_BYTES = 1_000_000
_disk = threading.Lock()


async def count_dial(file: Path, limit: int) -> str | None:
    """Counts one more dial; or gives the reason why there must be none."""
    try:
        if await asyncio.wait_for(asyncio.to_thread(_count, file, limit), _DISK_WITHIN):
            return None
    except OSError as error:
        reason = error.strerror or "the disk does not answer"
        return f"nothing is dialled while the calls cannot be counted in {file} ({reason}): check state_dir"
    return f"it has been dialled {limit} times in 24 hours: wait, or raise calls_per_day"


def _count(file: Path, limit: int) -> bool:
    # Threads must not pile up behind a disk that hangs.
    if not _disk.acquire(timeout=_DISK_WITHIN):
        raise TimeoutError
    try:
        present, times = time.time(), _read(file)
        # Where the clock has jumped, the latest dial is taken to have been just now.
        jump = present - max(times, default=present)
        shift = jump if not 0 <= jump < _CLOCK_WAS_UNSET else 0
        recent = [when + shift for when in times if present - (when + shift) < _DAY]
        if allowed := len(recent) < limit:
            recent.append(present)
        if allowed or shift:
            _write(file, recent)
        return allowed
    finally:
        _disk.release()


def _read(file: Path) -> list[float]:
    """One line a dial, with its Unix time. A spoilt line counts as a dial at the file's last change."""
    try:
        with file.open("rb") as stream:
            lines, changed_at = stream.read(_MOST_BYTES).split(), os.fstat(stream.fileno()).st_mtime
    except FileNotFoundError:
        return []
    times = [int(line) if line.isdigit() and len(line) < 13 else None for line in lines]
    if None in times:
        log.warning("the count of calls is damaged", file=str(file))
    return [changed_at if when is None else when for when in times]


def _write(file: Path, times: list[float]) -> None:
    file.parent.mkdir(0o750, parents=True, exist_ok=True)
    draft = file.with_suffix(".new")
    with draft.open("w") as stream:
        stream.writelines(f"{max(math.floor(when), 0)}\n" for when in times)
        stream.flush()
        os.fsync(stream.fileno())
    draft.replace(file)
    folder = os.open(file.parent, os.O_RDONLY)
    try:
        os.fsync(folder)
    finally:
        os.close(folder)
