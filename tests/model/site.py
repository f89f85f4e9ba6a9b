"""Draws a site: its units with their quirks, the gateway's configuration, and commands for it."""

from datetime import timedelta

from tests.model.daikin import Interface, Line
from tests.model.layouts import V30, Emerson, Tower
from tests.model.order import HVAC_MODES
from tests.model.unit import HEAT_SETPOINT, MODE, POWER, SETPOINT, Board, Quirks

_QUIRKS = {
    "slow": (0.3, 2, 5),
    "deaf": (1, 4),
    "pause": (0.15, 0.5, 0.95),
    "drops": (1, 3),
    "coupled": (True,),
    "resets": (True,),
    "needs_power": (True,),
    "ignores": (True,),
    "stuck_flag": (True,),
}
_POLLS = (
    {"alarm": 2, "switch": 2, "analog": 10, "settings": 300, "setpoint": 30},
    {"alarm": 1, "switch": 0.4, "analog": 2, "settings": 60, "setpoint": 60},
    {"alarm": 1, "switch": 1, "analog": 1, "settings": 20, "setpoint": 5},
)


class Site:
    def __init__(self, rng):
        self._rng = rng
        self.listening, self.echo = rng.random() < 0.25, rng.random() < 0.2
        self.poll = dict(rng.choice(_POLLS))
        self.boards, self.units, self.misfits, self._entries = [], [], [], []
        for address in rng.sample((0, 1, 2, 7, 32, 254), rng.choice((1, 1, 2, 3))):
            self._add_board(address)
        self.bus = {"id": "b", "port": "tcp://127.0.0.1:1", "baudrate": 9600, "timeout": 0.5}
        self.bus |= {"listen_only": self.listening, "units": self._entries}
        self.config = {"site": "s", "timezone": "UTC", "poll": self.poll, "buses": [self.bus]}

    def __str__(self):
        lines = [f"{'listening' if self.listening else 'polling'}, {self.poll}{', echo' * self.echo}"]
        for entry, unit in zip(self._entries, self.units, strict=True):
            lines.append(f"{entry}: scale {unit.scale}, {unit.quirks}")
        return "\n".join(lines)

    def _add_board(self, address):
        rng = self._rng
        quirks = {name: rng.choice(values) for name, values in _QUIRKS.items() if rng.random() < 0.2}
        board = Board(address, Quirks(**quirks))
        self.boards.append(board)
        kind = rng.choice((Tower, Tower, Tower, V30, V30, Emerson, Line, Line, Interface))
        if self.listening:
            board.quirks.pause = 0  # the other master would have to learn it
        if kind is Line:
            for line in rng.sample(range(3), rng.choice((1, 1, 2))):
                self._add(Line(f"ac{len(self.units) + 1}", board, rng, line), line=line)
            return
        tenths = kind is Tower and rng.random() < 0.15
        unit = kind(f"ac{len(self.units) + 1}", board, rng, 10 if tenths else None)
        if rng.random() < 0.4:
            board.quirks.lacks = (rng.choice([r for r in unit.reads if r.startswith(unit.optional)]),)
        if tenths and rng.random() < 0.3:
            self.misfits.append(unit)
        self._add(unit, **({"scale": 10} if tenths and unit not in self.misfits else {}))

    def _add(self, unit, **keys):
        self.units.append(unit)
        self._entries.append({"id": unit.id, "address": unit.board.address, "dialect": unit.dialect} | keys)

    def rename(self, unit):
        self._entries[self.units.index(unit)]["name"] = f"Room {self._rng.randrange(1000)}"

    def interval(self, unit, request):
        """How often the gateway is to make this read."""
        points = unit.points[request]
        intervals = [self.poll.get(group, self.poll["settings"]) for group, _ in points]
        return min(intervals + [self.poll["setpoint"]] * (SETPOINT in points))

    def command(self, unit):
        """A valid one, though the unit may not take it."""
        rng, state = self._rng, unit.state
        if rng.random() < (0.5 if isinstance(unit, Interface) else 0.08) and unit.line is None:
            ahead = rng.choice((-3600, -60, 20, 60, 60, 300))
            return {"clock": (unit.clock() + timedelta(seconds=ahead)).isoformat()}
        writable = [point for point, _ in unit.writes.values()]
        usual = [point for point in (POWER, MODE, SETPOINT, HEAT_SETPOINT) if point in writable]
        points = [point for point in usual if rng.random() < 0.5]
        if not points or rng.random() < 0.2:
            points.append(rng.choice(writable))
        rng.shuffle(points)
        command = {point[1]: rng.choice(unit.options[point]) for point in points}
        for point in points:
            # Asking for what a unit has already tempts the gateway to spare the write.
            if point != POWER and state[point] in unit.options[point] and rng.random() < 0.3:
                command[point[1]] = state[point]
        if "mode" in command and "power" in command and rng.random() < 0.5:
            mode, on = command.pop("mode"), command.pop("power")
            command["hvac_mode"] = next(k for k, v in HVAC_MODES.items() if v == mode) if on else "off"
        if "setpoint" in command and "heat_setpoint" not in command and rng.random() < 0.3:
            command["target_temperature"] = command.pop("setpoint")
        return command
