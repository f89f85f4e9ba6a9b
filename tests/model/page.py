"""A *page* is the INFO of one reply, with the values that it shows. The model only ever encodes."""

from functools import cache, partial

ON_OFF = {False: "00", True: "01"}
_ALARMS = {"ok": "00", "low": "01", "high": "02", "fault": "F0", "vendor_E5": "E5", None: "20"}
_UNSCALED = ("hours", "rpm", "frequency", "opening", "minutes", "louver")
# The first that is part of a point's name gives its range. The two of a pair never overlap.
_RANGES = {
    "rotation_hours": (1, 24),
    "hours": (100, 8000),
    "minutes": (1, 30),
    "louver": (1, 8),
    "rpm": (300, 1400),
    "frequency": (20, 90),
    "opening": (50, 480),
    "voltage": (190, 250),
    "current": (1, 25),
    "pressure": (3, 30),
    "band": (1, 5),
    "humidity_low": (10, 30),
    "humidity_limit_low": (10, 30),
    "humidity": (35, 80),
    "_low": (5, 15),
    "_min": (10, 17),
    "stop": (10, 17),
    "_high": (32, 45),
    "_max": (31, 40),
    "outdoor_temperature": (-20, 45),
    "": (18, 30),
}


class Filler(str):
    """What a unit sends for a measurement that it does not have."""


@cache
def _numbers(name, scale, measured):
    low, high = next(bounds for part, bounds in _RANGES.items() if part in name)
    numbers = [n for n in range(low, high + 1, 1 + (high - low) // 40) if n]
    if scale > 1:
        numbers += [n + 0.5 for n in numbers[:-1]]
    if not measured:
        return numbers
    fillers = ["2020", "    ", "----"]
    fillers += [] if "hours" in name else ["7FFF", "8000"] if "temperature" in name else ["7FFF", "FFFF"]
    # With one of these, a Tower 42H also has the shape of a 44H.
    alike = [25, Filler("2020")] * 20 if name == "current_c" else []
    return numbers + [Filler(filler) for filler in fillers] + alike


def _word(scale, sign_bit, value):
    if isinstance(value, Filler):
        return value
    number = round(value * scale)
    return f"{0x8000 - number if number < 0 and sign_bit else number & 0xFFFF:04X}"


class Page:
    """Each method gives the text of some fields. A point that the unit has no value for yet gets one."""

    def __init__(self, unit, starting=False):
        self.unit, self.starting = unit, starting
        self.shown = {}

    def value(self, group, name, options, usual=None):
        unit, point = self.unit, (group, name)
        if point not in unit.state:
            unit.options[point] = options
            unit.state[point] = usual if usual and unit.rng.random() < 0.95 else unit.rng.choice(options)
        value = unit.state[point]
        self.shown[point] = None if isinstance(value, Filler) else value
        return value

    def field(self, group, name, options, encode, write=None, usual=None):
        """`write` is how the request that sets it begins."""
        text = encode(self.value(group, name, options, usual))
        if write:
            self.unit.writable(write, (group, name), {encode(option): option for option in options})
        if self.starting and group in ("analog", "settings", "alarm"):
            del self.shown[group, name]
            return "0" * len(text)
        return text

    def code(self, group, name, codes, write=None):
        return self.field(group, name, list(codes), codes.get, write)

    def words(self, group, names, write=None, first=0):
        """With `write`, they are written by that CID2 with consecutive types from `first`."""
        text = ""
        for index, name in enumerate(names.split()):
            if name == "-":
                text += "0000"
                continue
            scale = 1 if any(part in name for part in _UNSCALED) else self.unit.scale
            encode = partial(_word, scale, self.unit.sign_bit)
            begins = write and f"{write}{first + index:02X}"
            text += self.field(group, name, _numbers(name, scale, group == "analog"), encode, begins)
        return text

    def alarms(self, names):
        options = [*_ALARMS, "ok", "ok", "fault"]
        return "".join(
            "00" if name == "-" else self.field("alarm", name, options, _ALARMS.get, usual="ok")
            for name in names.split()
        )

    def bits(self, group, names, states=None):
        """From bit 0 up, as a number."""
        states = states or (("ok", "fault") if group == "alarm" else (False, True))
        number, width = 0, len(states) // 2
        for index, name in enumerate(names.split()):
            if name != "-":
                usual = "ok" if group == "alarm" else None
                text = self.field(group, name, states, lambda state: str(states.index(state)), usual=usual)
                number |= int(text) << index * width
        return number

    def fixed(self, text, group="info", **values):
        self.shown |= {(group, name): value for name, value in values.items()}
        return text
