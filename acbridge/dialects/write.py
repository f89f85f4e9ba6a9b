"""A *write* is a request that sets one point, with the values that it takes and the read that shows them."""

from dataclasses import dataclass

from acbridge.dialects.codecs import Choice, Codec
from acbridge.dialects.layout import Read
from acbridge.dialects.vocabulary import Point, Value
from acbridge.protocol.messages import Request


@dataclass(eq=False)
class Write:
    name: str
    point: Point
    request: Request
    codec: Codec
    access: str
    range: tuple[float, float] | None
    step: float
    inferred: bool
    read: Read | None = None
    shown_by: Codec | None = None

    @property
    def choices(self) -> list[Value]:
        return list(self.codec.table.values()) if isinstance(self.codec, Choice) else []

    def shows(self, value: Value) -> bool:
        """Whether a read can ever show this value."""
        return self.read is not None and (
            not isinstance(self.shown_by, Choice) or value in self.shown_by.table.values()
        )
