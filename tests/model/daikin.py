"""A Daikin interface and its lines. Daikin's own commands travel in E0H."""

from datetime import time

from tests.model.layouts import LIMITS, identity
from tests.model.page import ON_OFF
from tests.model.unit import CLOCK, MODE, POWER, SETPOINT, Unit

LIMITS_IN = {"cool": (18, 32), "heat": (16, 30)}
_MODES = {"fan": "0", "heat": "1", "cool": "2", "auto": "3", "dry": "7"}
_FAULTS = {None: "00", "E3": "33", "AH": "1B", "C0": "20"}
_SPEEDS = {"auto": "0", "level_1": "1", "level_3": "3", "level_5": "5"}
FAN_SPEED = "settings", "fan_speed"
_HIDES_MODE = "quirk", "hides_mode"


def _fault(page):
    code = page.value("alarm", "fault_code", [None, None, *_FAULTS])
    if page.starting:
        del page.shown["alarm", "fault_code"]
        return "00"
    return page.fixed(_FAULTS[code], "alarm", fault="fault" if code else "ok")


def _shared_pages():
    return {
        "51": lambda page: identity(page, "5631", firmware="V1"),
        "E0100": lambda page: page.fixed("0123FFFFFFFFFFFF", interface_id="0123"),
    }


def side_of(mode):
    """Which of the two fields of 630 and 640 counts in a mode that 400 shows."""
    return mode and ("heat" if mode == "heat" else "cool")


class _Daikin(Unit):
    dialect, version, scale = "daikin", 0x20, 100
    optional = ("51", "E0100", "E0300", "E07")

    def refusal(self, request):
        return (0, "F20") if request.startswith("E0") else (4, "")


class Interface(_Daikin):
    """Of its own settings it has only the time of day."""

    flagged, clock_point = ("42", "43", "44"), ("settings", "interface_time")

    def pages(self):
        return _shared_pages() | {
            "42": lambda page: " " * 28 + page.words("analog", "return_temperature") + " " * 16 + "00",
            "43": self.switch,
            "44": lambda page: " " * 12 + page.alarms("return_temperature") + " " * 8 + "01" + _fault(page),
            "47": lambda page: page.words("settings", LIMITS, "49", 0x80) + "00",
            "E0740": lambda page: page.fixed(
                f"{self.clock():%H%M}", "settings", interface_time=f"{self.clock():%H:%M}"
            ),
        }

    def switch(self, page):
        running, signs = ("humidifying", "heater", "fan", "compressor"), {"ok": "00", "fault": "01"}
        return (
            page.code("switch", "power", ON_OFF)
            + "09"
            + "".join(page.code("switch", name, ON_OFF) for name in running)
            + "".join(page.code("alarm", n, signs) for n in ("filter", "caution", "warning", "malfunction"))
            + page.code("switch", "mode", {"fan": "00", "heat": "01", "cool": "02"})
        )

    def meaning(self, request):
        if request.startswith("E0240"):
            return CLOCK, self.clock().combine(self.clock(), time(int(request[5:7]), int(request[7:])))
        return super().meaning(request)


class Line(_Daikin):
    """Keeps a setpoint and a fan speed for cooling and for heating, and shows those of its present mode."""

    unreadable_modes = ("auto", "dry")

    def __init__(self, id, board, rng, line):
        self.line, self._auto_shows = line, rng.choice(("heat", "cool"))
        self._kept = {side: {SETPOINT: rng.randint(18, 30), FAN_SPEED: "auto"} for side in LIMITS_IN}
        super().__init__(id, board, rng)
        del self.writes["45"]
        self.measuring = f"E0400{line}00"

    def pages(self):
        self.state |= {MODE: self.rng.choice(list(_MODES)), _HIDES_MODE: self.rng.random() < 0.3}
        self.state |= self._kept[self._side]
        # The mode and the setpoints that fit only one side's limits come more often.
        self.options |= {
            MODE: [*_MODES, "auto", "auto"],
            SETPOINT: [18, 22, 25, 30, 31, 32, 32],
            FAN_SPEED: list(_SPEEDS),
        }
        self.writable(f"E0600{self.line}", POWER, {"0": False, "1": True})
        self.writable(f"E0620{self.line}", MODE, {code: mode for mode, code in _MODES.items()})
        self.writable(f"E0630{self.line}", SETPOINT, {})
        self.writable(f"E0640{self.line}", FAN_SPEED, {})
        limits = {"cool_setpoint_max": 32, "cool_setpoint_min": 18}
        limits |= {"heat_setpoint_max": 30, "heat_setpoint_min": 16}
        return _shared_pages() | {
            f"E0400{self.line}00": self.status,
            "E0410": lambda page: page.fixed("0000", "alarm", connection="ok"),
            "E0300": lambda page: page.fixed("010101", indoor_units=1),
            f"E0310{self.line}": lambda page: page.fixed(f"0{self.line + 4}", unit_number=self.line + 4),
            f"E0320{self.line}": lambda page: page.fixed(
                "1000020121E1032", **limits, fan_steps=3, fan_2_steps=2
            ),
        }

    @property
    def _shown_mode(self):
        return {"auto": self._auto_shows, "dry": "cool"}.get(self.state[MODE], self.state[MODE])

    @property
    def _side(self):
        return side_of(self._shown_mode)

    def status(self, page):
        page.starting = False  # the interface answers from memory
        mode = None if self.state[_HIDES_MODE] else self._shown_mode
        digits = (
            page.bits("switch", "fan heater humidifying"),
            page.bits("switch", "power compressor"),
            page.bits("alarm", "malfunction warning caution filter"),
        )
        return (
            "".join(f"{digit:X}" for digit in digits)
            + page.fixed(page.fixed(_MODES.get(mode, " "), "switch", mode=mode), "settings", mode=mode)
            + _fault(page)
            + "0" * 12
            + page.field("settings", "setpoint", (), "{:03}".format)
            + page.field("analog", "return_temperature", range(15, 45), "{:03}".format)
            + page.code("settings", "fan_speed", _SPEEDS)
            + page.fixed("2", "switch", fan_2_speed="level_2")
        )

    def meaning(self, request):
        """For 630 and 640 the value has a field for each side."""
        point, value = super().meaning(request) or (None, None)
        if point == SETPOINT:
            value = {"cool": int(value[:3]), "heat": int(value[3:])}
        elif point == FAN_SPEED:
            speeds = {code: speed for speed, code in _SPEEDS.items()}
            value = {"cool": speeds.get(value[0], value[0]), "heat": speeds.get(value[2], value[2])}
        return point and (point, value)

    def set(self, point, value):
        if point in (SETPOINT, FAN_SPEED):
            value = value[self._side] if isinstance(value, dict) else value
            low, high = LIMITS_IN[self._side]
            self._kept[self._side][point] = min(max(value, low), high) if point == SETPOINT else value
        super().set(point, value)
        self.state |= self._kept[self._side]
