"""Tasks that cannot die in silence."""

import asyncio
from collections.abc import Callable, Coroutine, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

_T = TypeVar("_T")
OnDeath = Callable[[str, BaseException], None]

_on_death: ContextVar[OnDeath | None] = ContextVar("on_death", default=None)
# The event loop holds its tasks only weakly.
_running: set[asyncio.Task[Any]] = set()


def spawn(coroutine: Coroutine[Any, Any, _T], name: str) -> asyncio.Task[_T]:
    """Start a task that may return or be cancelled, but must not raise.

    In the daemon an exception that escapes it ends the process. Elsewhere it is a plain task.
    """
    task = asyncio.create_task(coroutine, name=name)
    _running.add(task)
    task.add_done_callback(_ended)
    return task


def _ended(task: asyncio.Task[Any]) -> None:
    _running.discard(task)
    if (on_death := _on_death.get()) and not task.cancelled() and (error := task.exception()):
        on_death(task.get_name(), error)


@contextmanager
def supervised(on_death: OnDeath) -> Iterator[None]:
    """Report the death of each task that is spawned in here, and of those that they spawn."""
    token = _on_death.set(on_death)
    try:
        yield
    finally:
        _on_death.reset(token)
