"""Files that a command makes. None is ever written over another."""

import os
from pathlib import Path

from acbridge.cli.common import Failed


def check_free(path: Path) -> None:
    """For before the work, so that a refusal costs none. An empty file holds nothing to lose."""
    try:
        if path.is_dir() or (path.is_file() and path.stat().st_size):
            raise Failed(f"{path} exists, and is never written over: move it, or name another file", 2)
        place = next(part for part in (path.absolute(), *path.absolute().parents) if part.exists())
    except OSError as error:
        raise Failed(f"{path} cannot be written: {error.strerror}", 2) from None
    if not os.access(place, os.W_OK) or not (place == path.absolute() or place.is_dir()):
        raise Failed(f"{path} cannot be written: {place} is not a folder that you may write in", 2)


def write_new(path: Path, text: str) -> None:
    """If that fails the text is printed, so that the work is not lost."""
    try:
        check_free(path)
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("a", encoding="utf-8", errors="surrogateescape") as file:
            file.write(text)
    except (OSError, Failed) as error:
        print(text, end="")
        reason = f"{path} cannot be written: {error.strerror}" if isinstance(error, OSError) else str(error)
        raise Failed(f"{reason}; its text is above") from None
