"""What frames mean, whichever framing carried them: a master sends a *request*, and a unit its *reply*."""

import re
from typing import NamedTuple

BROADCAST = 255
GET_VERSION = "4F"
GET_ADDRESS = "50"
PARTNER_CALL = "81"
LOGIN = "110"
_SECRET_COMMANDS = (LOGIN, "210")

RTN_GOOD, RTN_VERSION, RTN_CHECKSUM, RTN_LENGTH, RTN_UNKNOWN = range(5)
RTN_DATA = 6
_RTN_NAMES = (
    "good",
    "wrong VER",
    "wrong CHKSUM",
    "wrong length check",
    "unknown command",
    "bad format",
    "invalid data",
)
BAD_BCC, UNKNOWN_ID, NOT_NOW = "F10", "F20", "F30"
REFUSAL_IDS = (BAD_BCC, UNKNOWN_ID, NOT_NOW)

_HEX = re.compile("[0-9A-Fa-f]+")


def hex_value(text: str) -> int | None:
    """Stricter than int(), which takes spaces, signs and underscores."""
    return int(text, 16) if _HEX.fullmatch(text) else None


def rtn_name(code: int) -> str:
    return _RTN_NAMES[code] if code < len(_RTN_NAMES) else "the vendor's own code"


def version_text(version: int) -> str:
    return f"{version >> 4}.{version & 15}"


class Request(NamedTuple):
    """`command` is a CID2 (two characters) or one of Daikin's own ids (three)."""

    command: str
    data: str = ""

    @property
    def own(self) -> bool:
        return len(self.command) == 3

    @property
    def secret(self) -> bool:
        return self.command in _SECRET_COMMANDS

    def __str__(self) -> str:
        name = self.command if self.own else f"{self.command}H"
        return f"{name} {self.data}" if self.data and not self.secret else name


class Reply(NamedTuple):
    address: int
    version: int | None
    code: int
    data: str

    def could_answer(self, request: Request) -> bool:
        """Only Daikin's own replies name their command."""
        return not request.own or self.code != RTN_GOOD or self.data[:3] in (request.command, *REFUSAL_IDS)

    def answer_to(self, request: Request) -> str | None:
        """The data of a good reply; None for a refusal."""
        if self.code != RTN_GOOD:
            return None
        if not request.own:
            return self.data
        return self.data[3:] if self.data[:3] == request.command else None


class Addressed(NamedTuple):
    """A request with its address and VER, as it is sent or overheard."""

    address: int
    version: int | None
    request: Request
    write: bool = False
    """Known only for our own."""


class Notice(NamedTuple):
    """One of a Daikin interface's unasked frames. `line` is None for an event."""

    line: int | None
    data: str


class Foreign(NamedTuple):
    """A good frame of other equipment."""

    cid1: int


class Broken(NamedTuple):
    raw: bytes
    reason: str


Message = Addressed | Reply | Notice | Foreign


class FrameError(ValueError):
    """The other side's bytes are no frame. Our own misuse is a plain ValueError."""
