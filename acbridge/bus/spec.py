from dataclasses import dataclass

from acbridge.units.spec import UnitSpec
from acbridge.wire.spec import WireSpec


@dataclass(frozen=True)
class BusSpec(WireSpec):
    """A reload leaves a bus running if its spec is equal."""

    units: tuple[UnitSpec, ...] = ()
    broadcast: bool = False
    command_ttl: float = 30
