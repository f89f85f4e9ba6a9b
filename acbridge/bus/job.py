"""A *job* is one piece of work for one unit: a poll, a command or a get."""

from collections.abc import Sequence

from acbridge.monotonic import now
from acbridge.protocol.messages import Addressed
from acbridge.units.command import Command
from acbridge.units.exchanges import Exchanges, Pause
from acbridge.units.reader import Reader
from acbridge.wire.outcome import Outcome


class Job:
    def __init__(
        self,
        reader: Reader,
        exchanges: Exchanges[None],
        *,
        command: Command | None = None,
        groups: Sequence[str] = (),
    ) -> None:
        """`groups` are those that a get asks for."""
        self.reader, self.command, self.groups = reader, command, groups
        self.request: Addressed | None = None
        """What it sends on its next turn. None before its start, and in a pause."""
        self.not_before = 0.0
        self.started = self.paused = self.done = False
        self._exchanges = exchanges

    @property
    def address(self) -> int:
        return self.request.address if self.request else self.reader.address.number

    def advance(self, outcome: Outcome | None = None) -> None:
        """Run up to its next request, its next pause, or its end."""
        self.request, self.started, self.paused = None, True, False
        try:
            step = self._exchanges.send(outcome)
        except StopIteration:
            self.done = True
            return
        if isinstance(step, Pause):
            self.not_before, self.paused = now() + step.seconds, True
        else:
            self.request = step
