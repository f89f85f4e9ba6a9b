"""A process gets its environment once, so a reload cannot follow a change of it. The log says so instead."""

from collections.abc import Collection
from pathlib import Path

from acbridge.logs import log

_HINT = "a reload keeps the values that ${NAME} had at the start; restart acbridge to change them"


class EnvironmentFile:
    """The file that systemd reads, beside the site's. Only root may be able to, so it is not opened."""

    def __init__(self, site_file: Path) -> None:
        self._path = site_file.parent / "environment"
        self._at_start = self._stamp()

    def warn_if_changed(self) -> None:
        if self._stamp() != self._at_start:
            log.warning("the environment file has changed", path=str(self._path), hint=_HINT)

    def _stamp(self) -> tuple[int, ...]:
        try:
            found = self._path.stat()
        except OSError:
            return ()
        return found.st_ino, found.st_size, found.st_mtime_ns


def hint_for(variables: Collection[str]) -> dict[str, object]:
    """For the log line of a reload: the variables may come from anywhere, such as a container's settings."""
    return {"variables": sorted(variables), "hint": _HINT} if variables else {}
