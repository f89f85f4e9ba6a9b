"""What a user can type at a running simulator."""

from acbridge.files.scalars import to_integer, to_number
from acbridge.simulator.dtu import DtuPort
from acbridge.simulator.faults import Fault
from acbridge.simulator.interface import SimulatedInterface
from acbridge.simulator.ports import PtyPort, TcpPort
from acbridge.simulator.unit import SimulatedUnit
from acbridge.simulator.wire import SimulatedWire
from acbridge.text import printable

HELP = """\
  alarm 1 high_pressure [STATE]        raise an alarm at address 1; the state ok clears it
  set 1 analog.return_temperature 41   hold any point at a value, or null; 5.0 is line 0 of address 5
  fault NAME[=VALUE][/EVERY][@1]       add a fault, on every reply or every nth, of all units or of one
  fault none                           end all faults
  unplug, plug, deaf                   the adapter or the serial server goes, returns, or falls silent"""


def to_fault(text: str) -> Fault:
    rest, at, address = text.partition("@")
    rest, _, every = rest.partition("/")
    name, _, value = rest.partition("=")
    if every and to_integer(every) < 1:
        raise ValueError("EVERY is 1 or more")
    if value and not 0 <= to_number(value) <= 255:
        raise ValueError("VALUE is from 0 to 255")
    if at and not 0 <= to_integer(address) <= 254:
        raise ValueError("ADDRESS is from 0 to 254")
    number = to_number(value) if value else None
    return Fault(name, number, to_integer(every or 1), address=to_integer(address) if at else None)


class Console:
    def __init__(self, wire: SimulatedWire, port: PtyPort | TcpPort | DtuPort) -> None:
        self._wire, self._port = wire, port

    def obey(self, text: str) -> str:
        try:
            match text.split():
                case ["alarm", unit, point, *state]:
                    self._unit(unit).set_from_text(f"alarm.{point}", " ".join(state) or "fault")
                case ["set", unit, point, *value] if value:
                    self._unit(unit).set_from_text(point, " ".join(value))
                case ["fault", "none"]:
                    self._wire.faults.clear()
                case ["fault", fault]:
                    self._add(to_fault(fault))
                case ["unplug"]:
                    self._port.unplug()
                case ["plug"]:
                    self._port.plug()
                case ["deaf"]:
                    self._port.go_deaf()
                case _:
                    return HELP
        except ValueError as error:
            return printable(str(error))
        return f"done; the port is {self._port.name}" if text.split()[0] in ("plug", "deaf") else "done"

    def _add(self, fault: Fault) -> None:
        if fault.address is not None:
            self._unit(str(fault.address))
        self._wire.faults.append(fault)

    def _unit(self, text: str) -> SimulatedUnit:
        address, _, line = text.partition(".")
        for unit in self._wire.units:
            lines = unit.lines if isinstance(unit, SimulatedInterface) else []
            if unit.address == to_integer(address) and (not line or 0 <= to_integer(line) < len(lines)):
                return lines[to_integer(line)] if line else unit
        raise ValueError(f"there is no unit {text}")
