"""Takes what a DTU adds by itself out of the units' bytes."""

from acbridge.wire.hello import LONGEST_HELLO


class Heartbeats:
    """For now, only whole packets that equal the hello."""

    def __init__(self, hello: bytes, direct: bool) -> None:
        self._hello = hello[:LONGEST_HELLO]

    def strip(self, packet: bytes) -> bytes:
        return b"" if packet == self._hello else packet
