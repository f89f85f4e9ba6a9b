"""The clock of every schedule and timeout. It is the event loop's, so tests can run in virtual time."""

import asyncio


def now() -> float:
    return asyncio.get_running_loop().time()
