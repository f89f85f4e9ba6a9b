from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import tzinfo

from acbridge.dialects.catalog import Catalog
from acbridge.dialects.profile import Profile
from acbridge.protocol.framing import DIRECT_ADDRESS
from acbridge.units.validation import Permissions

DEFAULT_POLL = {"alarm": 2.0, "switch": 2.0, "analog": 10.0, "settings": 300.0, "setpoint": 30.0}


@dataclass(frozen=True)
class UnitSpec:
    id: str
    address: int
    profile: Profile
    catalog: Catalog = field(compare=False)
    """The other dialects, to name one when the unit does not fit its own."""
    name: str | None = None
    version: int | None = None
    password: str | None = field(default=None, repr=False)
    permissions: Permissions = field(default_factory=Permissions)
    confirm_within: float = 10
    timezone: tzinfo | None = None
    sync_clock: bool = False
    phone: str | None = None
    interface_id: str | None = None
    """Behind a modem, and only there. It has no padding."""
    poll: Mapping[str, float] = field(default_factory=DEFAULT_POLL.copy)

    @property
    def wire_address(self) -> int:
        return DIRECT_ADDRESS if self.profile.direct else self.address
