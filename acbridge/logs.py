"""The log: one line an occurrence on stderr, for a person or as JSON."""

import logging
import sys
from typing import TYPE_CHECKING, Any

from acbridge.text import printable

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


def debugging() -> bool:
    """Whether debug lines are wanted; hot paths ask before they build one."""
    return _level <= logging.DEBUG


def _defuse(_logger: Any, _method: str, event: "EventDict") -> "EventDict":
    return {k: printable(v) if isinstance(v, str) and k != "exception" else v for k, v in event.items()}


class _LibraryRecords(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        log.log(record.levelno, record.getMessage(), library=record.name, exc_info=record.exc_info)


def configure(level: str, style: str = "auto") -> None:
    global _level
    _level = logging.getLevelNamesMapping()[level.upper()]
    terminal = sys.stderr.isatty()
    processors: list[Processor] = [
        structlog.processors.add_log_level,
        structlog.processors.TimeStamper(fmt="iso", key="timestamp"),
        structlog.processors.format_exc_info,
    ]
    if style == "console" or (style == "auto" and terminal):
        processors += [_defuse, structlog.dev.ConsoleRenderer(colors=terminal, sort_keys=False)]
    else:
        processors.append(structlog.processors.JSONRenderer())
    structlog.configure(
        processors=processors,
        wrapper_class=structlog.make_filtering_bound_logger(_level),
        logger_factory=lambda *_: structlog.WriteLogger(sys.stderr),
    )
    logging.basicConfig(handlers=[_LibraryRecords()], level=logging.WARNING, force=True)
