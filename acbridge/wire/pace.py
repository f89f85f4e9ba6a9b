"""Some units hear nothing for a moment after their own reply. This learns that pause, for one address."""

import math

from acbridge.protocol.messages import GET_VERSION, LOGIN, Request

_PAUSES = (0.0, 0.25, 0.55, 1.1)
_SENT_AT_ONCE = (LOGIN, GET_VERSION)
"""These only ever follow a refusal, so a unit that needs a pause would never be seen to know them."""
_MOST_CREDIT = 6
_CONVINCED_AT = -2
_TRY_LESS_AFTER = 3600.0


class Pace:
    """Noise loses requests too. So an answer earns the present pause credit, and a miss costs it some."""

    def __init__(self) -> None:
        self.pause = 0.0
        self.replied_at = self._changed_at = -math.inf
        self._credit = 0
        self._known: set[Request] = set()
        self._missed: dict[Request, float] = {}
        """A miss counts only once the unit has answered that request: it may just not know it."""

    @property
    def free_at(self) -> float:
        return self.replied_at + self.pause

    def answered(self, request: Request, after: float, time: float) -> None:
        """`after` is how long after the unit's last reply the request was sent."""
        self._known.add(request)
        if request in self._missed:
            self.missed(request, self._missed.pop(request), time)
        elif after < _longer_than(self.pause):
            self._credit = min(self._credit + 1, _MOST_CREDIT)
        if self.pause and time - self._changed_at > _TRY_LESS_AFTER:
            self._change(_PAUSES[_PAUSES.index(self.pause) - 1], time)

    def missed(self, request: Request, after: float, time: float) -> None:
        if after >= _PAUSES[-1]:
            self._missed.pop(request, None)
        elif request not in self._known and request.command not in _SENT_AT_ONCE:
            self._missed[request] = after
        else:
            self._credit -= 1
            if self._credit <= _CONVINCED_AT:
                self._change(_longer_than(max(after, self.pause)), time)

    def _change(self, pause: float, time: float) -> None:
        """The new pause is on trial: one miss is enough to lengthen it."""
        self.pause, self._changed_at, self._credit = pause, time, _CONVINCED_AT + 1


def _longer_than(seconds: float) -> float:
    return next((pause for pause in _PAUSES if pause > seconds), _PAUSES[-1])
