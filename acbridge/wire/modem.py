"""A wire that leads through a Hayes modem: sets it up, connects it, and hangs up.

It goes by the modem's words alone, since a pty and a TCP port have neither CD nor DTR.
"""

import asyncio
import contextlib
import math
import re
from collections.abc import Callable, Sequence

from acbridge.monotonic import now
from acbridge.protocol.messages import Addressed, Request
from acbridge.tasks import spawn
from acbridge.wire.outcome import Cause, Failure
from acbridge.wire.port import Opener, PortError, open_port
from acbridge.wire.spec import WireSpec
from acbridge.wire.wire import Wire

CONNECT, NO_CARRIER, OK = "CONNECT", "NO CARRIER", "OK"
CONNECT_WITHIN = 65.0
_SET_UP = ("ATZ", "ATE0V1Q0&C1&D2S0=0S7=60")
_ENDS_A_DIAL = (CONNECT, NO_CARRIER, "BUSY", "NO ANSWER", "NO DIALTONE", "ERROR", "DELAYED", "BLACKLISTED")
_WORDS = (OK, *_ENDS_A_DIAL)
_LONGEST_LINE = 100
_OK_WITHIN, _DROP_WITHIN, _ESCAPE_WITHIN, _ABORT_WITHIN = 5.0, 3.0, 2.0, 1.0
_SILENCE_BEFORE_ESCAPE = 1.2
_DTR_LOW = 1.0
_BETWEEN_RINGS = 8.0
"""A line rings every 5 or 6 s. After this long, the caller has given up."""
_DROP_THE_LINE = Request("000")
_PIN = re.compile(r"(?i)(PIN|PWD)=.*")
_RING = re.compile(r"RING( .*|[0-9])?")  # not RINGING, which is the far end


def shown_command(line: str) -> str:
    """An AT line for a message. A GSM modem's may hold its PIN."""
    return _PIN.sub(r"\1=********", line)


class Modem(Wire):
    def __init__(self, spec: WireSpec, opener: Opener = open_port) -> None:
        super().__init__(spec, opener)
        self.on_ring: Callable[[], None] = lambda: None
        self.is_set_up = self.connected = False
        self.sent_at = self._rang_at = -math.inf
        self._may_be_off_hook = self._connecting = False
        self._line = b""
        self._words: list[str] = []
        """What the modem has said since our last command."""
        self._news = asyncio.Event()
        self._hanging_up: asyncio.Task[None] | None = None

    @property
    def is_ringing(self) -> bool:
        return now() - self._rang_at < _BETWEEN_RINGS

    async def set_up(self, init: Sequence[str]) -> None:
        """Raises PortError, with the port closed, if the second attempt fails too."""
        if await self._first_refused(init):
            await self.hang_up()
            if not self.is_open:
                await self.open()
            if hint := await self._first_refused(init):
                await self.close()
                raise PortError(hint)
        self.is_set_up = True

    async def check(self) -> None:
        """An idle modem that has died would miss every alarm, and nobody would know."""
        self.is_set_up = await self._command("AT", _OK_WITHIN) == OK

    async def connect(self, phone: str | None) -> str | None:
        """Dials, or with no number answers. Gives the modem's word, or None if it stays silent."""
        self._may_be_off_hook = self._connecting = True
        self._send(f"ATD{phone}\r" if phone else "ATA\r")
        word = await self._word(_ENDS_A_DIAL, CONNECT_WITHIN)
        if not phone or word == CONNECT:
            self._rang_at = -math.inf
        self.is_set_up &= word is not None
        return word

    async def pause(self, until: float) -> None:
        """In a call. It ends early if the carrier goes."""
        if self.connected and until > now():
            await self._word((NO_CARRIER,), until - now())

    async def hang_up(self) -> None:
        """It goes on if its caller is cancelled, and a second caller joins it. It may close the port."""
        if self._hanging_up is None or self._hanging_up.done():
            self._hanging_up = spawn(self._hang_up(), f"hanging up {self.spec.id}")
        await asyncio.shield(self._hanging_up)

    def data_received(self, data: bytes) -> None:
        if self.connected:
            super().data_received(data)
            self.other_client_until = -math.inf  # a call has two ends
        # No frame holds a whole line, so even one that follows half a frame is the modem's.
        *lines, rest = re.split(rb"[\r\n]", self._line + data)
        self._line = rest[:_LONGEST_LINE]
        for line in lines:
            self._hear(line.strip().decode("latin-1").replace("DIAL TONE", "DIALTONE"))

    def connection_lost(self, exc: Exception | None) -> None:
        self.is_set_up = self.connected = self._connecting = False
        self._line = b""
        self._news.set()
        super().connection_lost(exc)

    def _hear(self, line: str) -> None:
        if _RING.fullmatch(line) and not self.connected:
            self._rang_at = now()
            self.on_ring()
        word = next((word for word in _WORDS if line.startswith(word)), None)
        if word is None or word in self._words:
            return
        if word == CONNECT and self._connecting:
            self.connected, self._connecting = True, False
            self.paces.clear()
        elif word == NO_CARRIER or (word in _ENDS_A_DIAL and self._connecting):
            self._note_on_hook()
        self._words.append(word)
        self._news.set()

    def _note_on_hook(self) -> None:
        self.connected = self._connecting = self._may_be_off_hook = False
        self.framing.splitter.pending = b""
        self._fail(Failure(Cause.SILENT, NO_CARRIER))

    def _transmit(self, sent: Addressed) -> float:
        ends_at, self.sent_at = super()._transmit(sent), now()
        if sent.write:
            self._echo = b""  # nothing is echoed in a call, and a write may be acknowledged by its own frame
        return ends_at

    async def _first_refused(self, init: Sequence[str]) -> str | None:
        """The hint for the first line of the set-up that gets no OK."""
        for line in (*_SET_UP, *init):
            if (word := await self._command(line, _OK_WITHIN)) != OK:
                self._may_be_off_hook = True  # a modem in a call takes no command
                if word:
                    return (
                        f"the modem answers {shown_command(line)} with {word}: see its manual, and check init"
                    )
                fix = f"check its power, its cable, rtscts and the baud rate ({self.spec.baudrate})"
                return f"the modem on {self.spec.port} does not answer {shown_command(line)}: {fix}"
            self._note_on_hook()
        return None

    async def _hang_up(self) -> None:
        if self._connecting:
            self._send("\r")  # any byte aborts a dial
            await self._word(_WORDS, _ABORT_WITHIN)
        if self._may_be_off_hook and not self._connecting:
            self._send(self.framing.encode(0, None, _DROP_THE_LINE).decode("latin-1"))
            await self._word((NO_CARRIER,), _DROP_WITHIN)
        if self._may_be_off_hook:
            await self._word((NO_CARRIER,), _SILENCE_BEFORE_ESCAPE)
        if self._may_be_off_hook:
            self._send("+++")
            await self._word((OK, NO_CARRIER), _ESCAPE_WITHIN)
            self.connected = False
            if await self._command("ATH", _DROP_WITHIN) == OK:
                self._note_on_hook()
            elif self.is_open:
                self._log.warning("the modem does not hang up; closing its port to drop DTR")
                await self.close()
                await asyncio.sleep(_DTR_LOW)

    async def _command(self, line: str, within: float) -> str | None:
        self._send(f"{line}\r")
        return await self._word((OK, "ERROR"), within)

    def _send(self, text: str) -> None:
        self._words, self._line, self.sent_at = [], b"", now()
        if self._transport and self.is_open:
            self._transport.write(text.encode("latin-1"))

    async def _word(self, among: Sequence[str], within: float) -> str | None:
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(within):
                while self.is_open and not any(word in among for word in self._words):
                    self._news.clear()
                    await self._news.wait()
        return next((word for word in self._words if word in among), None)
