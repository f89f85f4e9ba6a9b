"""A model air conditioner: its state, its quirks, and everything that it has said."""

import math
import time
from collections import defaultdict
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta

from tests.model.page import Page
from tests.model.virtual_time import later, now

POWER, MODE, CLOCK = ("switch", "power"), ("settings", "mode"), ("clock", "clock")
SETPOINT, HEAT_SETPOINT = ("settings", "setpoint"), ("settings", "heat_setpoint")
_CHANGED = {"alarm": 0x01, "switch": 0x10}


@dataclass
class Quirks:
    slow: float = 0
    """A write shows this long after its acknowledgement."""
    deaf: float = 0
    """It hears nothing for this long after a write."""
    pause: float = 0
    """It hears nothing for this long after its own reply."""
    drops: float = 0
    """It drops settings for this long after a mode or power write."""
    coupled: bool = False
    """It keeps `setpoint` 2 above `heat_setpoint`."""
    resets: bool = False
    """It starts at a setpoint of 24."""
    needs_power: bool = False
    """It ignores a mode while it is off."""
    ignores: bool = False
    """It acknowledges every write, and does nothing."""
    stuck_flag: bool = False
    lacks: tuple = ()

    @property
    def busy_for(self):
        return self.slow + self.deaf + self.drops

    def __str__(self):
        return ", ".join(f"{name}={value}" for name, value in vars(self).items() if value) or "no quirk"


@dataclass(eq=False)
class Board:
    """What answers at one address: one unit, or a Daikin interface and its lines."""

    address: int
    quirks: Quirks
    units: list = field(default_factory=list)
    deaf_until: float = 0
    busy_until: float = 0
    starting_until: float = 0
    logged_in: bool = True


class Unit:
    """A request is its CID2 and INFO as one text. A subclass gives `pages`: how each read is answered."""

    dialect, version, scale, sign_bit, flagged, line = None, None, 1, False, (), None
    optional = ("4D", "51")
    """How the reads begin that a unit may lack, and that acbridge may leave alone for ten minutes."""
    unreadable_modes = ()
    measuring = "42"

    def __init__(self, id, board, rng, scale=None):
        self.id, self.board, self.quirks, self.rng = id, board, board.quirks, rng
        self.scale = scale or self.scale
        self.state, self.options, self.writes = {}, {}, {}
        self.said = defaultdict(list)
        """For each point, the values that its replies have shown, in order."""
        self.on_reply = lambda shown: None
        self.clock_error = rng.randint(-900, 900)
        self._flag, self._drops_until, self._cache = 0, -math.inf, {}
        self.reads = self.pages()
        self.writable("45", POWER, {"10": True, "1F": False})
        self.points = {request: tuple(self.shows(request)) for request in self.reads}
        board.units.append(self)

    def pages(self):
        raise NotImplementedError

    def writable(self, begins, point, values):
        self.writes.setdefault(begins, (point, values))

    def shows(self, request):
        """What a read would show now, if the unit were not starting."""
        self.reads[request](page := Page(self))
        return page.shown

    @property
    def measures_nothing(self):
        """With no sensor left it cannot be told from a unit that is starting, so less is promised."""
        return all(value is None for value in self.shows(self.measuring).values())

    def read(self, request):
        starting = now() < self.board.starting_until
        if starting or request not in self._cache:
            text = self.reads[request](page := Page(self, starting))
            for point, value in page.shown.items():
                if self.said[point][-1:] != [value]:
                    self.said[point].append(value)
            shown = page.shown
            if not starting and self.clock_point not in shown:
                self._cache[request] = text, shown
        else:
            text, shown = self._cache[request]
        self.on_reply(shown)
        if request not in self.flagged:
            return text
        flag = 0x11 if self.quirks.stuck_flag else self._flag
        self._flag &= {"43": 0x01, "44": 0x10}.get(request, 0x11)
        return f"{flag:02X}{text}"

    def meaning(self, request):
        """The point that a write sets and its value, which is the wire's text if it is none of ours."""
        if request.startswith("4E") and "4D" in self.reads:
            return CLOCK, datetime(int(request[2:6], 16), *bytes.fromhex(request[6:]))
        for begins, (point, values) in self.writes.items():
            if request.startswith(begins):
                return point, values.get(request[len(begins) :], request[len(begins) :])
        return None

    def write(self, point, value):
        self.board.deaf_until = max(self.board.deaf_until, now() + self.quirks.deaf)
        if not self.quirks.ignores:
            later(self.quirks.slow, self._take, point, value)

    def _take(self, point, value):
        if point == MODE and self.quirks.needs_power and not self.state[POWER]:
            return
        if point in (MODE, POWER):
            self._drops_until = now() + self.quirks.drops
        elif now() < self._drops_until:
            return
        self.set(point, value)

    def set(self, point, value):
        """By a write, at the panel, or by the weather."""
        state = self.state
        if point == CLOCK:
            self.clock_error = value.replace(tzinfo=UTC).timestamp() - time.time() + self.quirks.slow
            return
        if point == POWER and value and not state[POWER] and self.quirks.resets and SETPOINT in state:
            self.set(SETPOINT, 24)
        state[point] = value
        if self.quirks.coupled and HEAT_SETPOINT in state and SETPOINT in state:
            if point == HEAT_SETPOINT:
                state[SETPOINT] = max(state[SETPOINT], value + 2)
            elif point == SETPOINT:
                state[HEAT_SETPOINT] = min(state[HEAT_SETPOINT], value - 2)
        self._flag |= _CHANGED["switch"] if point == MODE else _CHANGED.get(point[0], 0)
        self._cache.clear()

    clock_point = CLOCK

    def clock(self):
        return datetime(1970, 1, 1) + timedelta(seconds=int(time.time() + self.clock_error))

    def clock_page(self, page):
        shown = self.clock()
        text = f"{shown.year:04X}{bytes(shown.timetuple()[1:6]).hex().upper()}"
        return "0" * 14 if page.starting else page.fixed(text, "clock", clock=shown.isoformat())

    def setpoint_in(self, mode):
        return HEAT_SETPOINT if mode == "heat" and HEAT_SETPOINT in self.state else SETPOINT

    def refusal(self, request):
        """The RTN and INFO for a read that it lacks."""
        return 4, ""
