"""A simulated Daikin interface behind a modem: it has a number, and rings in with a *report*."""

import math
from collections.abc import Sequence

from acbridge.dialects.catalog import Catalog
from acbridge.dialects.vocabulary import is_active
from acbridge.monotonic import now
from acbridge.protocol import messages
from acbridge.protocol.messages import Request
from acbridge.simulator.faults import Fault
from acbridge.simulator.interface import SimulatedInterface
from acbridge.simulator.unit import Response

_DAILY, _MALFUNCTION, _FILTER, _COMMUNICATION, _CONNECTION, _RUN_STATE = (1 << bit for bit in range(6))
"""The bits of `report_mask`. In 410 they are the high byte."""
_REDIAL_AFTER = 10.0


class DialledInterface(SimulatedInterface):
    def __init__(
        self, catalog: Catalog, number: int, phone: str, id: str, password: str | None, room: bool = True
    ) -> None:
        """`number` names it at the console and in a fault, as an address does on a wire."""
        super().__init__(catalog, "daikin", number, room, password)
        self.phone, self.id = phone, id
        self.values["info"]["interface_id"] = self.values["settings"]["interface_id"] = id
        self.values["settings"]["redial_count"] = 16
        self.causes = 0
        """410's word."""
        self.clears_causes = False
        """Whether reading 410 clears it. The document does not say."""
        self.dials_at = math.inf
        self._redials = 0
        self._standing: set[tuple[int, int]] = set()
        self._power = self._power_of_lines()

    def answers_to(self, dialled: str) -> bool:
        """Whatever digits get an outside line may come first."""
        return _digits(dialled).endswith(_digits(self.phone))

    def watch(self, faults: Sequence[Fault]) -> None:
        """Reports each new cause that `report_mask` allows."""
        self.suffer(faults)
        self._advance()
        standing = {(_COMMUNICATION, 0x10 << n) for n in self.lost}
        for n, line in enumerate(self.lines):
            for point, cause in (("malfunction", _MALFUNCTION), ("fault", _MALFUNCTION), ("filter", _FILTER)):
                if is_active(line.values["alarm"][point]):
                    standing.add((cause, 0x10000 << n))  # 410 has no bit for the line of these
            if is_active(line.values["alarm"]["connection"]):
                standing.add((_CONNECTION, 1 << n))
        settings = self.values["settings"]
        if str(settings["report_time"]) in str(settings["interface_time"])[:16].split("T"):
            standing.add((_DAILY, 0))
        new = standing - self._standing | (
            {(_RUN_STATE, 0)} if self._power != self._power_of_lines() else set()
        )
        self._standing, self._power = standing, self._power_of_lines()
        word = 0
        for cause, line_bit in new:
            if cause & self._setting("report_mask"):
                word |= cause << 8 | line_bit & 0xFF
        if word:
            self.report(word)

    def report(self, causes: int) -> None:
        self.causes = causes | (self.causes if self.dials_at < math.inf else 0)
        self.dials_at, self._redials = now(), self._setting("redial_count")

    def note_failed_dial(self) -> None:
        self.dials_at = now() + _REDIAL_AFTER if self._redials > 0 else math.inf
        self._redials -= 1

    def _respond_to_own(self, request: Request) -> Response:
        if request.command != "410" or not self.logged_in:
            return super()._respond_to_own(request)
        causes, self.causes = self.causes, 0 if self.clears_causes else self.causes
        return messages.RTN_GOOD, f"{causes:04X}", None

    def _power_of_lines(self) -> list[object]:
        return [line.values["switch"]["power"] for line in self.lines]

    def _setting(self, name: str) -> int:
        value = self.values["settings"][name]
        return int(value) if isinstance(value, int | float) else 0


def _digits(phone: str) -> str:
    return "".join(filter(str.isdigit, phone))
