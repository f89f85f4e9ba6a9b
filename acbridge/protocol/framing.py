"""The two framings behind one interface: requests to bytes, bytes to messages."""

import re
from collections.abc import Iterator

from acbridge.protocol.daikin import DaikinFrame, DaikinSplitter
from acbridge.protocol.frame import AIR_CONDITIONER, HEADER, MAX_INFO, OVERHEAD, Frame, Splitter
from acbridge.protocol.messages import Addressed, Broken, Foreign, Message, Notice, Reply, Request, hex_value
from acbridge.text import printable

TUNNEL = 0xE0
DIRECT_ADDRESS = 0
"""Daikin's own frame names no address: there is one interface on the port."""

# From 80H up, a code is a vendor's command in a request and a vendor's error in a reply.
_BARE_VENDOR_COMMANDS = frozenset({0x81, 0x82, 0x83, 0x85, 0xC2, 0xC7})
_PASSWORD = re.compile(rb"((?:60[Ee]0....|\x02)[12]10)[^\x03\r]{6,}.*", re.DOTALL)


def shown(raw: bytes) -> str:
    """A frame for a log or a terminal. A password is masked, with the checksum that covers it."""
    return printable(_PASSWORD.sub(rb"\1********", raw).removesuffix(b"\r").decode("latin-1"))


def shown_reply(reply: Reply) -> str:
    if reply.version is None:
        return printable(reply.data)
    return shown(Frame(reply.version, reply.address, AIR_CONDITIONER, reply.code, reply.data).encode())


def is_request(frame: Frame) -> bool:
    code = frame.cid2
    return 0x40 <= code < 0x80 or code in _BARE_VENDOR_COMMANDS or (code >= 0x80 and bool(frame.info))


def interpret(frame: Frame) -> Message:
    if frame.cid1 != AIR_CONDITIONER:
        return Foreign(frame.cid1)
    if not is_request(frame):
        return Reply(frame.address, frame.version, frame.cid2, frame.info)
    info = frame.info.upper()
    tunnelled = frame.cid2 == TUNNEL and len(info) >= 3
    request = Request(info[:3], info[3:]) if tunnelled else Request(f"{frame.cid2:02X}", info)
    return Addressed(frame.address, frame.version, request)


def interpret_direct(frame: DaikinFrame) -> Message:
    """Requests and replies look alike here, so all but the unasked frames count as replies."""
    if frame.id.startswith("AT"):
        return Notice(int(frame.id[2]) if frame.id[2] in "012" else None, frame.data)
    return Reply(DIRECT_ADDRESS, None, 0, frame.id + frame.data)


class StandardFraming:
    def __init__(self) -> None:
        self.splitter = Splitter()
        self.wrong_length_checks = 0

    def encode(self, address: int, version: int | None, request: Request) -> bytes:
        cid2, info = (TUNNEL, "".join(request)) if request.own else (int(request.command, 16), request.data)
        return Frame(version or 0, address, AIR_CONDITIONER, cid2, info).encode()

    def feed(self, chunk: bytes) -> Iterator[tuple[bytes, Message] | Broken]:
        for item in self.splitter.feed(chunk):
            if isinstance(item, Broken):
                yield item
            else:
                self.wrong_length_checks += not item[1].length_check_good
                yield item[0], interpret(item[1])

    def reply_length(self, address: int | None) -> int | None:
        """How long the unfinished frame will be, if it can be a reply from this address."""
        pending = self.splitter.pending
        head = pending[1:HEADER].decode("latin-1").upper()
        if not pending or (head and hex_value(head) is None):
            return None
        sender = head[2:4] if address is None else f"{address:02X}"
        if not f"{sender}60".startswith(head[2:6]) or head[6:7] in ("4", "5"):
            return None
        length = OVERHEAD + (int(head[8:], 16) & MAX_INFO if len(pending) >= HEADER else 0)
        return length if len(pending) < length else None


class DirectFraming:
    def __init__(self) -> None:
        self.splitter = DaikinSplitter()
        self.wrong_length_checks = 0

    def encode(self, address: int, version: int | None, request: Request) -> bytes:
        return DaikinFrame(*request).encode()

    def feed(self, chunk: bytes) -> Iterator[tuple[bytes, Message] | Broken]:
        for item in self.splitter.feed(chunk):
            yield item if isinstance(item, Broken) else (item[0], interpret_direct(item[1]))

    def reply_length(self, address: int | None) -> int | None:
        longest_reply = 36
        pending = self.splitter.pending
        return longest_reply if pending and not pending.startswith(b"\x02AT") else None


def new_framing(direct: bool) -> StandardFraming | DirectFraming:
    return DirectFraming() if direct else StandardFraming()
