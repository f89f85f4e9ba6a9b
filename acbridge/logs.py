"""The log: one line an occurrence on stderr, for a person or as JSON. Logging never raises."""

import contextlib
import logging
import os
import sys
from typing import TYPE_CHECKING, Any

from acbridge.logsink import Sink
from acbridge.text import printable, printable_json

# structlog imports rich wherever it is installed, which would cost the daemon 5 MiB for nothing.
_hide_rich = "rich" not in sys.modules
if _hide_rich:
    sys.modules["rich"] = None  # type: ignore[assignment]
try:
    import structlog
finally:
    if _hide_rich:
        del sys.modules["rich"]

if TYPE_CHECKING:
    from structlog.typing import EventDict, FilteringBoundLogger, Processor

log: "FilteringBoundLogger" = structlog.get_logger()
_level = logging.DEBUG
_sink: Sink | None = None


def debugging() -> bool:
    """Whether debug lines are wanted; hot paths ask before they build one."""
    return _level <= logging.DEBUG


def dropped() -> int:
    """How many lines stderr has not taken since the start."""
    return _sink.dropped if _sink else 0


def never_wait() -> None:
    """For the daemon: from now on nothing that is written to sys.stderr waits for its reader."""
    global _sink
    # A standard descriptor that was closed would go to the next file opened, which may be a serial port.
    while (spare := os.open(os.devnull, os.O_RDWR)) <= 2:
        pass
    os.close(spare)
    sys.stderr = _sink = Sink(2, lambda lines: log.error("log lines were dropped", lines=lines))
    logging.captureWarnings(True)


def drain(timeout: float) -> None:
    if _sink:
        _sink.drain(timeout)


def _defuse(_logger: Any, _method: str, event: "EventDict") -> "EventDict":
    return {k: printable(v) if isinstance(v, str) and k != "exception" else v for k, v in event.items()}


def _as_json(_logger: Any, _method: str, event: "EventDict") -> str:
    encoding = "utf-8" if _sink else getattr(sys.stderr, "encoding", None)
    try:
        return printable_json(event, encoding, spaced=True)
    except (TypeError, ValueError):
        texts = {key: value if isinstance(value, str) else repr(value) for key, value in event.items()}
        return printable_json(texts, encoding, spaced=True)


class _Stderr:
    def msg(self, line: str) -> None:
        with contextlib.suppress(OSError, ValueError):
            if sys.stderr:
                sys.stderr.write(line + "\n")
                sys.stderr.flush()

    debug = info = warning = error = critical = msg


class _LibraryRecords(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        try:
            message = record.getMessage()
        except (TypeError, ValueError):
            message = str(record.msg)
        level = min(record.levelno // 10 * 10, logging.CRITICAL)
        log.log(level, message, library=record.name, exc_info=record.exc_info)


def configure(level: str, style: str = "auto") -> None:
    global _level
    _level = logging.getLevelNamesMapping()[level.upper()]
    terminal = bool(sys.stderr) and sys.stderr.isatty()
    processors: list[Processor] = [
        structlog.processors.add_log_level,
        structlog.processors.TimeStamper(fmt="iso", key="timestamp"),
        structlog.processors.format_exc_info,
    ]
    if style == "console" or (style == "auto" and terminal):
        processors += [_defuse, structlog.dev.ConsoleRenderer(colors=terminal, sort_keys=False)]
    else:
        processors.append(_as_json)
    structlog.configure(
        processors=processors,
        wrapper_class=structlog.make_filtering_bound_logger(_level),
        logger_factory=lambda *_: _Stderr(),
    )
    logging.basicConfig(handlers=[_LibraryRecords()], level=logging.WARNING, force=True)
