from dataclasses import dataclass

_BITS_PER_CHARACTER = 10


@dataclass(frozen=True)
class WireSpec:
    id: str
    port: str
    baudrate: int
    timeout: float = 0.5
    gap: float | None = None
    rs485: bool = False
    direct: bool = False
    """Daikin's own framing."""
    listen_only: bool = False

    @property
    def character_time(self) -> float:
        return _BITS_PER_CHARACTER / self.baudrate
