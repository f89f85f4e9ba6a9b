from dataclasses import dataclass
from pathlib import Path

from acbridge.units.spec import UnitSpec
from acbridge.wire.spec import WireSpec


@dataclass(frozen=True)
class ModemSpec:
    init: tuple[str, ...]
    answer: bool
    dial_every: float
    calls_per_day: int
    state_dir: Path


@dataclass(frozen=True)
class BusSpec(WireSpec):
    """A reload leaves a bus running if its spec is equal."""

    units: tuple[UnitSpec, ...] = ()
    broadcast: bool = False
    command_ttl: float = 30
    modem: ModemSpec | None = None
