"""Explains a sequence of frames, pairing each reply with its request."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain, islice

from acbridge.commissioning.captures import Found
from acbridge.commissioning.words import OUTLINES
from acbridge.dialects import naming
from acbridge.dialects.catalog import LINES, Catalog
from acbridge.dialects.layout import Decoded, Misfit, Read
from acbridge.dialects.profile import Profile
from acbridge.dialects.vocabulary import Values
from acbridge.protocol import daikin, frame, framing, messages
from acbridge.protocol.messages import Addressed, FrameError, Notice, Reply, Request

_COMMANDS = {
    "45": "remote control",
    "49": "write a setting",
    "4E": "set the clock",
    messages.GET_VERSION: "get the protocol version",
    messages.GET_ADDRESS: "get the address",
    messages.PARTNER_CALL: "a unit calls its standby partner",
    messages.LOGIN: "log in",
}
_VENDORS_OWN = 0x80
_MASKED = re.compile(rb"~([0-9A-F]{4})60E0[0-9A-F]{4}([12]10)\*{8}")
_EQUIPMENT = {
    0x2A: "a UPS",
    0x40: "a rectifier system's AC distribution",
    0x41: "a rectifier",
    0x42: "a rectifier system's DC distribution",
    0x46: "a battery",
    0x4A: "a battery",
    0x60: "an air conditioner",
    0x80: "an environment or door controller",
}
_REFUSALS = {
    messages.BAD_BCC: "bad BCC",
    messages.UNKNOWN_ID: "unknown",
    messages.NOT_NOW: "not possible now",
}


@dataclass
class Explanation:
    frame: str
    error: str | None = None
    version: str | None = None
    address: int | None = None
    cid1: str | None = None
    cid2: str | None = None
    info: str | None = None
    groups: Values | None = None
    meaning: str | None = None
    fields: list[tuple[str, str, str]] = field(default_factory=list)
    profile: Profile | None = None
    bus: str | None = None
    misfit: bool = False
    """It is a reply that has the layout of no dialect that was tried."""
    message: messages.Message | None = None
    asked: list[Request] = field(default_factory=list)
    """The requests that a reply may answer, the likeliest last."""

    def as_json(self) -> dict[str, object]:
        keys = ("error", "version", "address", "cid1", "cid2", "info", "groups", "meaning", "bus")
        dialect = self.profile.name if self.profile else None
        return {"valid": self.error is None, **{key: getattr(self, key) for key in keys}, "dialect": dialect}


def explained(
    frames: Iterator[Found],
    catalog: Catalog,
    dialect: Profile | None = None,
    reply_to: Request | None = None,
    *,
    look_ahead: int = 0,
) -> Iterator[Explanation]:
    """A unit's first replies may fit several dialects. Those in the next `look_ahead` frames tell which."""
    explainers = defaultdict[str, Explainer](lambda: Explainer(catalog, dialect, reply_to))
    first = list(islice(frames, 0 if dialect else look_ahead))
    for raw, wire, _ in first:
        explainers[wire].explain(raw)
    for explainer in explainers.values():
        explainer.rewind()
    for raw, wire, bus in chain(first, frames):
        explanation = explainers[wire].explain(raw)
        explanation.bus = bus
        yield explanation


class Explainer:
    """For one wire."""

    def __init__(self, catalog: Catalog, dialect: Profile | None, reply_to: Request | None) -> None:
        self._catalog, self._dialect, self._reply_to = catalog, dialect, reply_to
        self._unanswered: dict[int, list[Request]] = {}
        self._replies: dict[int, dict[Request, str]] = {}

    def rewind(self) -> None:
        self._unanswered.clear()

    def explain(self, raw: bytes) -> Explanation:
        out = Explanation(framing.shown(raw))
        try:
            message = self._direct(raw, out) if raw.startswith(b"\x02") else self._standard(raw, out)
        except FrameError as error:
            out.error = str(error)
            self._unanswered.clear()  # it may have been a newer request
            return out
        out.message = message
        if isinstance(message, Addressed):
            self._unanswered[message.address] = [
                *self._unanswered.get(message.address, [])[-1:],
                message.request,
            ]
            out.meaning = f"request {message.request}: {self._purpose(message.request)}"
        elif isinstance(message, Reply):
            self._reply(message, out)
        elif isinstance(message, Notice):
            out.meaning = "an unasked notice of " + (
                "an event" if message.line is None else f"line {message.line}"
            )
        else:
            out.meaning = (
                f"a frame of {_EQUIPMENT.get(message.cid1, 'other equipment')}; its INFO is not decoded"
            )
        return out

    def _standard(self, raw: bytes, out: Explanation) -> messages.Message:
        if masked := _MASKED.fullmatch(raw):  # in our own log; any password stands in for it
            version, address = bytes.fromhex(masked[1].decode())
            info = masked[2].decode() + "F" * 8
            raw = frame.Frame(version, address, frame.AIR_CONDITIONER, framing.TUNNEL, info).encode()
        parsed = frame.parse(raw)
        text = raw.removesuffix(b"\r").decode("latin-1")
        message = framing.interpret(parsed)
        if isinstance(message, Reply) and self._is_vendors_read(message):
            message = Addressed(message.address, message.version, Request(f"{message.code:02X}"))
        secret = isinstance(message, Addressed) and message.request.secret
        out.version, out.address = messages.version_text(parsed.version), parsed.address
        out.cid1, out.cid2 = text[5:7], text[7:9]
        out.info = parsed.info[:3] + "********" if secret else parsed.info
        length = f"{len(parsed.info)} characters of INFO"
        if not parsed.length_check_good:
            length += (
                f"; it should be {frame.length_field(len(parsed.info)):04X}, and is accepted all the same"
            )
        code = ("RTN", messages.rtn_name(parsed.cid2)) if isinstance(message, Reply) else ("CID2", "")
        out.fields = [
            ("VER", text[1:3], out.version),
            ("ADR", text[3:5], str(parsed.address)),
            ("CID1", out.cid1, _EQUIPMENT.get(parsed.cid1, "other equipment")),
            (code[0], out.cid2, code[1]),
            ("LENGTH", text[9:13], length),
            ("CHKSUM", "****" if secret else text[-4:], "masked, so not checked" if masked else "good"),
        ]
        return message

    def _is_vendors_read(self, reply: Reply) -> bool:
        """From 80H up, a request with no data looks like a refusal."""
        if reply.code < _VENDORS_OWN:
            return False
        profiles = [self._dialect] if self._dialect else self._catalog.all()
        known = any(Request(f"{reply.code:02X}") in profile.by_request for profile in profiles)
        return known or not (self._unanswered.get(reply.address) or self._reply_to)

    def _direct(self, raw: bytes, out: Explanation) -> messages.Message:
        parsed = daikin.parse(raw)
        request = Request(*parsed)
        out.cid2, out.info = parsed.id, "********" if request.secret and len(parsed.data) > 1 else parsed.data
        out.fields = [("id", parsed.id, "Daikin's own framing"), ("BCC", "", "good")]
        message = framing.interpret_direct(parsed)
        waiting = [r for r in self._unanswered.get(framing.DIRECT_ADDRESS, ()) if r != request or not r.data]
        if self._reply_to:
            waiting.append(self._reply_to)
        if isinstance(message, Reply) and parsed.id not in (*_REFUSALS, *(r.command for r in waiting)):
            return Addressed(message.address, None, request)
        return message

    def _variants(self, profiles: list[Profile], request: Request) -> list[Profile]:
        lined = [p for p in profiles if p.spec.line and request.own]
        return profiles + [self._catalog.get(p.name, line) for p in lined for line in LINES]

    def _purpose(self, request: Request) -> str:
        for profile in self._variants([self._dialect] if self._dialect else self._catalog.all(), request):
            if read := profile.by_request.get(request):
                return f"read {read.spec.group}"
            # What a type byte means depends on the dialect.
            known = self._dialect or request.own or request.command == "45"
            for write in sorted(profile.writes.values(), key=lambda w: -len(w.request.data)) if known else ():
                if write.request.command == request.command and request.data.startswith(write.request.data):
                    data = request.data.removeprefix(write.request.data)
                    plain = data and len(data) == write.codec.size and not request.secret
                    return f"write {write.name}" + (
                        f" = {str(write.codec.decode(data)).lower()}" if plain else ""
                    )
        return _COMMANDS.get(request.command, "a command that needs --dialect, or that no dialect has")

    def _reply(self, reply: Reply, out: Explanation) -> None:
        earlier = self._unanswered.pop(reply.address, [])
        request = earlier.pop() if earlier else self._completed(reply)
        if request is None:
            out.meaning = (
                "a reply whose request is not here; name it with --reply-to"
                if reply.data
                else "an empty reply"
            )
            return
        out.meaning, out.asked = f"reply to {request}", [*(r for r in earlier if r != request), request]
        if (data := reply.answer_to(request)) is None:
            out.meaning += f": refused, {_REFUSALS.get(reply.data[:3]) or messages.rtn_name(reply.code)}"
            return
        profiles = self._variants([self._dialect] if self._dialect else self._catalog.all(), request)
        profiles = [profile for profile in profiles if request in profile.by_request]
        if not profiles:
            return
        seen = self._replies.setdefault(reply.address, {})
        if profiles[0].by_request[request].spec.group == "clock":  # all read it alike, so it names none
            profiles = (seen and naming.fitting(profiles, seen)) or profiles
        elif not self._dialect and not request.own:
            seen[request] = data
            profiles = naming.fitting(profiles, seen) or naming.fitting(profiles, {request: data})
            if len(profiles) != 1:
                names = " or ".join(profile.name for profile in profiles)
                out.misfit = not names and request.command in OUTLINES
                out.meaning += f"; it fits {names}" if names else "; it fits no dialect" * out.misfit
                out.meaning += "; name its dialect with --dialect"
                return
        profile = profiles[0]
        rival = next((profile.by_request.get(r) for r in earlier if r != request), None)
        if isinstance(decoded := _decoded(profile.by_request[request], data), Misfit):
            out.meaning += f"; it does not fit {profile.name}: {decoded}"
            out.misfit = True
        elif rival and not rival.spec.identity and isinstance(_decoded(rival, data), Decoded):
            out.meaning += f", or a late one to {rival.request}; not decoded"
        else:
            out.groups, out.profile = decoded.values, profile
            module = (
                f", from sub-module {decoded.module}" if profile.spec.submodules and decoded.module else ""
            )
            out.meaning += f", as {profile.name}{module}"

    def _completed(self, reply: Reply) -> Request | None:
        """--reply-to, with the part of the request that the reply repeats."""
        request = self._reply_to
        if request is None or request.data:
            return request
        if request.command == f"{framing.TUNNEL:02X}":
            request = Request(reply.data[:3])
        known = [
            r
            for p in self._variants(self._catalog.all(), request)
            for r in p.by_request
            if r.command == request.command
        ]
        return next((r for r in known if r.own or reply.data.upper().startswith(r.data)), request)


def _decoded(read: Read, data: str) -> Decoded | Misfit:
    try:
        return read.decode(data)
    except Misfit as misfit:
        return misfit
