"""What goes wrong with a modem and its telephone line. The wire's own faults strike in a call as well."""

from dataclasses import dataclass

from acbridge.simulator.console import Console, to_fault
from acbridge.simulator.faults import Fault
from acbridge.text import printable

MODEM_FAULTS = {
    "busy": "a dial ends in BUSY",
    "no_answer": "a dial ends in NO ANSWER",
    "no_dial_tone": "a dial ends in NO DIALTONE",
    "dead_modem": "the modem hears and says nothing",
    "carrier_lost": "the carrier goes in the middle of a call's reply number VALUE (4)",
    "connect_junk": "junk follows CONNECT",
    "ignore_000": "the interface neither answers 000 nor hangs up",
    "unknown_caller": "an interface of another id rings, once",
    "ring_at_dial": "a dial meets the first interface's ring: RING, then NO DIALTONE",
}
_DEFAULTS = {"carrier_lost": 4}


@dataclass
class ModemFault(Fault):
    def __post_init__(self) -> None:
        self.value = self.value or _DEFAULTS.get(self.name, 0)


def to_any_fault(text: str) -> Fault:
    """A fault of the modem or of the wire."""
    for name in MODEM_FAULTS:
        if text.startswith(name) and (rest := text.removeprefix(name))[:1] in "=/@":
            when = to_fault(f"silent{rest}")  # they are written alike
            return ModemFault(name, when.value, when.every, address=when.address)
    return to_fault(text)


class ModemConsole(Console):
    def obey(self, text: str) -> str:
        match text.split():
            case ["fault", fault] if fault.startswith(tuple(MODEM_FAULTS)):
                try:
                    self._add(to_any_fault(fault))
                except ValueError as error:
                    return printable(str(error))
                return "done"
        return super().obey(text)
