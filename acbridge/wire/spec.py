from dataclasses import dataclass
from ipaddress import IPv4Network, IPv6Network

Network = IPv4Network | IPv6Network
_BITS_PER_CHARACTER = 10


def is_listen_port(port: str) -> bool:
    return port.strip().lower().startswith("listen://")


@dataclass(frozen=True)
class WireSpec:
    id: str
    port: str
    baudrate: int
    timeout: float = 0.5
    gap: float | None = None
    rs485: bool = False
    rtscts: bool = False
    direct: bool = False
    """Daikin's own framing."""
    listen_only: bool = False
    hello: bytes | None = None
    allow: tuple[Network, ...] = ()
    dtu_wait: float = 5
    """For how long a DTU may be away before its port counts as unavailable."""

    @property
    def is_dtu(self) -> bool:
        return is_listen_port(self.port)

    @property
    def way(self) -> tuple[str, bytes | None]:
        """Equal for two specs that lead to the same wire."""
        return self.port, self.hello

    @property
    def character_time(self) -> float:
        return _BITS_PER_CHARACTER / self.baudrate
