"""What is sent on a simulated wire unasked: notices, a standby pair's calls and endless junk."""

import random
from collections.abc import Iterator, Sequence

from acbridge.monotonic import now
from acbridge.protocol.daikin import DaikinFrame
from acbridge.protocol.frame import AIR_CONDITIONER, Frame
from acbridge.protocol.messages import PARTNER_CALL
from acbridge.simulator.damage import junk
from acbridge.simulator.faults import Fault, standing
from acbridge.simulator.interface import SimulatedInterface
from acbridge.simulator.unit import SimulatedUnit

_NOTICE_INTERVAL = 2.0


class Chatter:
    def __init__(self, direct: bool, dice: random.Random) -> None:
        self._direct, self._dice = direct, dice
        self._next_notice = now() + _NOTICE_INTERVAL
        self._next_call: dict[int, float] = {}

    @staticmethod
    def pause(faults: Sequence[Fault]) -> float:
        return 0.02 if any(fault.name in ("endless_junk", "partner_call") for fault in faults) else 0.5

    def due(self, units: Sequence[SimulatedUnit], faults: Sequence[Fault]) -> Iterator[bytes]:
        if any(fault.name == "endless_junk" for fault in faults):
            yield junk(self._dice, 16)
        for unit in units:
            if self._direct:
                yield from self._notices(unit, faults)
            elif intervals := standing(faults, "partner_call", unit.address):
                yield from self._call(unit, intervals[-1])

    def _notices(self, unit: SimulatedUnit, faults: Sequence[Fault]) -> Iterator[bytes]:
        if isinstance(unit, SimulatedInterface) and now() >= self._next_notice:
            self._next_notice = now() + _NOTICE_INTERVAL
            unit.suffer(faults)
            if notices := [
                DaikinFrame(f"AT{n}", "!" + line.profile.reads[0].encode(line.values)).encode()
                for n, line in enumerate(unit.lines)
                if n not in unit.lost
            ]:
                yield b"".join(notices)

    def _call(self, unit: SimulatedUnit, interval: float) -> Iterator[bytes]:
        if now() >= self._next_call.get(unit.address, 0):
            self._next_call[unit.address] = now() + interval
            yield Frame(unit.version, unit.address, AIR_CONDITIONER, int(PARTNER_CALL, 16), "").encode()
