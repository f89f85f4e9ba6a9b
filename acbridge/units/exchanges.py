"""A unit does no I/O. Its work is a generator of exchanges, which a bus interleaves with other units'.

It yields a request and is sent the outcome, or yields a pause, in which the wire is free for others.
"""

from collections.abc import Generator
from typing import Any, NamedTuple, TypeVar

from acbridge.protocol.messages import Addressed


class Pause(NamedTuple):
    seconds: float


T = TypeVar("T")
Exchanges = Generator[Addressed | Pause, Any, T]
