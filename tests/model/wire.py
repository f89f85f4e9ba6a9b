"""The cable between the gateway and the model units, with its faults and its other masters.

It makes only faults that acbridge promises to stand. So no reply ends more than 2 s after its request, and
the first reply to a second client falls in no exchange. A listener misses no request without a trace, and
hears no two late replies in a row from one unit: it must take those for one lost reply, or doubt for ever.
"""

import asyncio
import math
from collections import Counter
from functools import lru_cache

from acbridge.wire.port import PortError
from tests.model.virtual_time import later, now

FAULTS = (
    "lost request",
    "broken request",
    "lost reply",
    "broken reply",
    "cut reply",
    "late reply",
    "empty reply",
    "junk",
    "pieces",
    "other equipment",
)
_CHARACTER = 10 / 9600
_LATENCY = 0.02
_LATEST = 2.0
_WARNING_LASTS = 10.0


@lru_cache(4096)
def frame(version, address, code, info, cid1=0x60):
    size = len(info)
    check = -sum(int(digit, 16) for digit in f"{size:03X}") % 16
    body = f"{version:02X}{address:02X}{cid1:02X}{code:02X}{check:X}{size:03X}{info}".encode()
    return b"~%s%04X\r" % (body, -sum(body) % 65536)


class _Connection(asyncio.Transport):
    def __init__(self, wire, protocol):
        super().__init__()
        self.protocol, self.closed, self.write = protocol, False, wire.from_gateway

    def is_closing(self):
        return self.closed

    def abort(self):
        if not self.closed:
            self.closed, self.write = True, lambda data: None
            asyncio.get_running_loop().call_soon(self.protocol.connection_lost, None)

    close = abort


class Wire:
    def __init__(self, boards, rng, judge, echo):
        self.boards = {board.address: board for board in boards}
        self.counts = Counter()
        """Exchanges, by the fault that each met; None for none."""
        self.faults, self.rate = (), 0
        self.unplugged_until = -math.inf
        self._rng, self._judge, self._echo = rng, judge, echo
        self._connection, self._may_be_very_late = None, set()
        self._owed_until = self._warned_until = -math.inf

    async def open(self, _spec, protocol):
        if now() < self.unplugged_until:
            raise PortError("the adapter is unplugged")
        self._connection, self._warned_until = _Connection(self, protocol), -math.inf
        return self._connection

    def unplug(self, seconds):
        self.unplugged_until = now() + seconds
        if self._connection:
            self._connection.abort()

    def deliver(self, data, note=""):
        if self._connection and not self._connection.closed:
            self._judge.trace.append((now(), f"<- {note}", data))
            self._connection.protocol.data_received(data)

    def from_gateway(self, raw):
        address, request = int(raw[3:5], 16), (raw[7:9] + raw[13:-5]).decode()
        fault = self._draw_fault()
        self._judge.trace.append((now(), f"-> {fault or ''}", raw))
        if raw != frame(int(raw[1:3], 16), address, int(request[:2], 16), request[2:]):
            self._judge.fail("asked", f"{raw} is no frame")
        self._judge.sent(self.boards.get(address), request)
        if self._echo:
            later(len(raw) * _CHARACTER, self.deliver, raw, "echo")
        answered_at = self._exchange(self.boards.get(address), request, fault)
        doubtful = answered_at is None or fault is not None or self._owed_until > now()
        if doubtful:
            self._may_be_very_late.add(self.boards.get(address))
        self._owed_until = now() + _LATEST + 1 if doubtful else answered_at + 0.001

    def from_master(self, board, request, fault=None):
        """The master to which the gateway listens. Gives the time at which it asks on."""
        fault = fault or self._draw_fault(but="empty reply")
        if fault == "late reply" and board.busy_until > now():
            fault = "lost reply"
        raw = frame(board.units[0].version, board.address, int(request[:2], 16), request[2:])
        damaged = fault == "broken request"
        later(len(raw) * _CHARACTER, self.deliver, self._damage(raw) if damaged else raw, "master")
        # What is damaged at the listener's end of the cable may be whole at the unit's.
        answered_at = self._exchange(board, request, fault, misheard=self._rng.random() < 0.5)
        return min(answered_at or math.inf, now() + 0.7) + 0.01

    def from_second_client(self, board, request):
        """A serial server gives us the reply, and not the request."""
        if now() >= max(board.deaf_until, board.busy_until):
            raw = frame(board.units[0].version, board.address, *self._answer(board, request))
            board.busy_until = now() + _LATENCY + (len(raw) + 18) * _CHARACTER
            later(board.busy_until - now(), self._copy_to_gateway, board, raw)

    def _copy_to_gateway(self, board, raw):
        idle = now() > self._owed_until
        if idle and board in self._may_be_very_late:
            self._may_be_very_late.remove(board)  # this one may be taken for ours, so it is no warning yet
        elif idle:
            self._warned_until = now() + _WARNING_LASTS
        if idle or now() < self._warned_until:
            self.deliver(raw, "second client")

    def _draw_fault(self, but=None):
        fault = self._rng.choice(self.faults) if self.rate and self._rng.random() < self.rate else None
        return None if fault == but else fault

    def _exchange(self, board, request, fault, misheard=True):
        """Gives the time at which the reply ends, if there is one."""
        time = now()
        heard_at = time + (16 + len(request)) * _CHARACTER
        if board is None or time < board.deaf_until:
            self.counts["deaf or unpowered unit"] += 1
            return None
        if fault == "empty reply" and not any(request in unit.reads for unit in board.units):
            fault = None
        self.counts[fault] += 1
        if fault == "lost request" or board.busy_until > heard_at + _LATEST - 0.3:
            return None
        if fault == "broken request" and misheard:
            code, info = 2, ""
        else:
            code, info = (0, "") if fault == "empty reply" else self._answer(board, request)
        raw = frame(board.units[0].version, board.address, code, info)
        ends_at = max(heard_at, board.busy_until) + _LATENCY + len(raw) * _CHARACTER
        if fault == "late reply":
            ends_at = max(ends_at, heard_at + self._rng.uniform(0.45, _LATEST))
            if self._rng.random() < 0.5:  # some units drop what they are asked meanwhile, and some queue it
                board.deaf_until = max(board.deaf_until, ends_at)
        elif fault == "pieces":
            cut = self._rng.randrange(1, len(raw))
            later(ends_at - time, self.deliver, raw[:cut], fault)
            raw, ends_at = raw[cut:], ends_at + 0.1
        board.busy_until = ends_at
        if board.quirks.pause:
            board.deaf_until = max(board.deaf_until, ends_at + board.quirks.pause)
        if fault == "lost reply":
            return None
        later(ends_at - time, self.deliver, self._spoil(raw, board, fault) if fault else raw, fault or "")
        return ends_at

    def _spoil(self, raw, board, fault):
        if fault == "broken reply":
            return self._damage(raw)
        if fault == "cut reply":
            return raw[: self._rng.randrange(1, len(raw) - 1)]
        if fault == "junk":
            return self._rng.randbytes(self._rng.randint(1, 8)) + raw + self._rng.choice((b"\r", b"\0\xff"))
        if fault == "other equipment":
            rectifier = frame(0x21, board.address, 0, "0012" * 16, cid1=0x41)
            return rectifier + raw
        return raw

    def _damage(self, raw):
        at = self._rng.randrange(len(raw))
        return raw[:at] + (b"7" if raw[at] != ord("7") else b"3") + raw[at + 1 :]

    def _answer(self, board, request):
        """The RTN and INFO."""
        own_id = request[2:5] if request.startswith("E0") else ""
        if own_id == "110":
            board.logged_in = True
            return 0, "1100"
        if own_id and own_id != "100" and not board.logged_in:
            return 0, "F30"
        for unit in board.units:
            if request in unit.reads and request not in board.quirks.lacks:
                # The lines of one interface share some reads.
                texts = [each.read(request) for each in board.units if request in each.reads]
                return 0, own_id + texts[0]
        for unit in board.units:
            if written := unit.meaning(request):
                unit.write(*written)
                self._judge.heard(unit, written[0])
                return 0, own_id
        return (0, "") if request == "4F" else board.units[0].refusal(request)
