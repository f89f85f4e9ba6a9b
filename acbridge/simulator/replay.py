"""A unit that answers as one in a capture did. It knows no dialect, and a write changes nothing in it."""

from collections import defaultdict, deque

from acbridge.dialects.compiler import compile_profile
from acbridge.dialects.model import ProfileSpec
from acbridge.protocol import messages
from acbridge.protocol.daikin import DaikinFrame
from acbridge.protocol.frame import AIR_CONDITIONER, Frame
from acbridge.protocol.messages import Addressed, Reply, Request
from acbridge.simulator.unit import SimulatedUnit

_OF_THE_WIRE = (messages.RTN_CHECKSUM, messages.RTN_LENGTH)


class ReplayedUnit(SimulatedUnit):
    def __init__(self, address: int, version: int | None) -> None:
        """`version` is None in Daikin's own framing."""
        spec = ProfileSpec().model_copy(update={"version": version or 0})
        super().__init__(compile_profile("replay", spec, None, False, lambda *_: None), address, room=False)
        self.direct = version is None
        self.replies: defaultdict[Request, deque[Reply]] = defaultdict(deque)
        """A request with none met only silence."""
        self._refused_versions: set[int | None] = set()
        self._taken_versions = {None, version}

    def learn(self, asked: Addressed, reply: Reply | None) -> None:
        replies = self.replies[_key(asked.request)]
        if reply and reply.code == messages.RTN_VERSION:
            self._refused_versions.add(asked.version)
        elif reply and reply.code not in _OF_THE_WIRE:
            replies.append(reply)
            if asked.request.command not in (messages.GET_VERSION, messages.GET_ADDRESS):
                self._taken_versions.add(asked.version)

    def answer(self, heard: Addressed) -> bytes:
        """A request's replies come in their order, and the last one stays."""
        any_version = heard.request.command in (messages.GET_VERSION, messages.GET_ADDRESS)
        replies = self.replies.get(_key(heard.request))
        if self._refused_versions and not any_version and heard.version not in self._taken_versions:
            code, data = messages.RTN_VERSION, ""
        elif replies is None:
            code, data = (
                (0, messages.UNKNOWN_ID) if self.direct else (messages.RTN_UNKNOWN * (not any_version), "")
            )
        elif replies:
            _, _, code, data = replies.popleft() if len(replies) > 1 else replies[0]
        else:
            return b""
        if self.direct:
            return DaikinFrame(data[:3], data[3:]).encode()
        return Frame(self.version, self.address, AIR_CONDITIONER, code, data).encode()


def _key(request: Request) -> Request:
    """Any password will do."""
    return Request(request.command) if request.secret else request
