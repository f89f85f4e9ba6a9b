"""What a bus and its units are told. Equal specs need no restart on a reload."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import tzinfo

from acbridge.dialects.commands import Permissions
from acbridge.dialects.profile import Profile
from acbridge.protocol.framing import DIRECT_ADDRESS

BITS_PER_CHARACTER = 10
DEFAULT_POLL = {"alarm": 2.0, "switch": 2.0, "analog": 10.0, "settings": 300.0}


@dataclass(frozen=True)
class UnitSpec:
    id: str
    address: int
    profile: Profile
    name: str | None = None
    version: int | None = None
    password: str | None = field(default=None, repr=False)
    permissions: Permissions = field(default_factory=Permissions)
    sync_clock: bool = False
    poll: Mapping[str, float] = field(default_factory=DEFAULT_POLL.copy)

    @property
    def wire_address(self) -> int:
        return DIRECT_ADDRESS if self.profile.direct else self.address


@dataclass(frozen=True)
class BusSpec:
    id: str
    port: str
    baudrate: int
    units: tuple[UnitSpec, ...] = ()
    timeout: float = 0.5
    gap: float | None = None
    rs485: bool = False
    direct: bool = False
    listen_only: bool = False
    broadcast: bool = False
    timezone: tzinfo | None = None
    command_ttl: float = 30

    @property
    def character_time(self) -> float:
        return BITS_PER_CHARACTER / self.baudrate
