"""Reads a capture from a file or stdin, for `decode` and `simulate --replay`."""

import contextlib
import io
import os
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import cast

from acbridge.cli.common import Failed
from acbridge.commissioning.captures import MAX_BYTES, Capture, Found, TooLarge


def frames_of(path: Path | None, capture: Capture) -> Iterator[Found]:
    from_stdin = path is None or str(path) == "-"
    if from_stdin and sys.stdin.isatty():
        print("Paste frames or a log; Ctrl-D ends.", file=sys.stderr)
    try:
        with (
            path.open("rb") if path and not from_stdin else contextlib.nullcontext(sys.stdin.buffer) as stream
        ):
            with contextlib.suppress(io.UnsupportedOperation):
                if os.fstat(stream.fileno()).st_size > MAX_BYTES:
                    raise TooLarge
            buffered = stream if hasattr(stream, "peek") else io.BufferedReader(cast(io.RawIOBase, stream))
            yield from capture.of_stream(cast(io.BufferedReader, buffered))
    except (OSError, TooLarge) as error:
        reason = error.strerror if isinstance(error, OSError) else error
        raise Failed(f"{'stdin' if from_stdin else path} cannot be read: {reason}", 2) from None


def sum_up(capture: Capture) -> None:
    skipped = f"; skipped {_counted(capture.skipped, 'line')} of other text" if capture.skipped else ""
    print(_counted(capture.frames, "frame") + skipped, *sorted(capture.advice), sep="\n", file=sys.stderr)


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}" + "s" * (count != 1)
