"""An *exchange* is one request and the wait for its reply. Its outcome is that reply, or a failure."""

import enum
from typing import NamedTuple

from acbridge.protocol.messages import Reply


class Cause(enum.Enum):
    SILENT = enum.auto()
    GARBLED = enum.auto()
    CONTESTED = enum.auto()
    """Another master was in the way."""
    REFUSED = enum.auto()
    LACKING = enum.auto()
    """The unit does not know the request."""
    MISFIT = enum.auto()
    OTHER_MODULE = enum.auto()
    UNSURE = enum.auto()
    """The reply may be another client's."""
    STARTING = enum.auto()


_PROBLEMS = {
    Cause.GARBLED: "bad_frames",
    Cause.CONTESTED: "other_master",
    Cause.UNSURE: "other_master",
    Cause.MISFIT: "dialect_mismatch",
}
OTHER_MASTER = "another master is polling this bus: remove it, or set listen_only: true"
OTHER_CLIENT = "replies come that nobody was heard to ask for: let the serial server take only one client"


class Failure(NamedTuple):
    cause: Cause
    hint: str

    @property
    def is_refusal(self) -> bool:
        return self.cause in (Cause.REFUSED, Cause.LACKING)

    @property
    def problem(self) -> str:
        return _PROBLEMS.get(self.cause, "no_reply")


Outcome = Reply | Failure
