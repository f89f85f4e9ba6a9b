"""A *call* is one connection to an interface, whoever dialled. This is what is said in it, in order."""

from collections.abc import Callable

from acbridge.bus.interface import Interface
from acbridge.bus.job import Job
from acbridge.dialects.layout import Read
from acbridge.logs import log
from acbridge.monotonic import now
from acbridge.protocol.framing import DIRECT_ADDRESS
from acbridge.protocol.messages import Addressed, Reply, Request, hex_value
from acbridge.units.clock_sync import interface_clock_request
from acbridge.units.exchanges import Exchanges
from acbridge.units.reader import FAILURES_TO_OFFLINE, Reader
from acbridge.wire.modem import NO_CARRIER, Modem
from acbridge.wire.outcome import Cause, Failure, Outcome

_LONGEST = 90.0
_TRIES = 3
_TIMER_ERROR = 0.001
"""A timer may fire this early, while the guard against late replies still holds."""
_IDENTITY, _CAUSES, _REPORT_MASK = Request("100"), Request("410"), Request("7E0")
_CAUSE_NAMES = {
    0x0100: "daily report",
    0x0200: "malfunction",
    0x0400: "filter",
    0x0800: "communication",
    0x1000: "connection",
    0x2000: "run state",
    0x4000: "another interface",
    **{0x10 << line: f"communication on line {line}" for line in range(3)},
    **{0x01 << line: f"connection on line {line}" for line in range(3)},
}


class CallFailed(Exception):
    """Its text names the cause and the fix."""


class Call:
    def __init__(self, modem: Modem, incoming: bool, stopping: Callable[[], bool]) -> None:
        self._modem, self._incoming, self._stopping = modem, incoming, stopping
        self._ends_at = now() + _LONGEST
        self._known: dict[Request, Reply] = {}
        """The replies that are asked for once, and serve every unit: reading 410 may clear it."""
        self._log = log.bind(bus=modem.spec.id)

    async def identify(self) -> str:
        """The interface's id, without its padding."""
        for _ in range(_TRIES):
            outcome = await self._exchange(Addressed(DIRECT_ADDRESS, None, _IDENTITY))
            if isinstance(outcome, Reply) and (data := outcome.answer_to(_IDENTITY)):
                self._known[_IDENTITY] = outcome
                return data.upper().rstrip("F")
        raise CallFailed("what is on the line does not say its id (100): check phone, and raise timeout")

    async def read(self, interface: Interface) -> None:
        """Logs in, and reads everything."""
        await self._run(interface.readers[0], self._open(interface))
        for unit in interface.units:
            unit.readings.rules.note_call(self._incoming)
        reads: list[tuple[Reader, Read]] = []
        for reader in interface.readers:
            if reader.unit.online:
                reads += [(reader, read) for read in reader.unit.profile.reads]
        # 410 goes first, since it is in hand, and a lost line's bit outweighs the change in its state.
        reads.sort(key=lambda pair: (pair[1].request != _CAUSES, "alarm" not in pair[1].groups))
        alarms = sum("alarm" in read.groups for _, read in reads)
        offline = [reader for reader in interface.readers if not reader.unit.online]
        for reader, read in reads[:alarms]:
            await self._run(reader, _read(reader, read))
        for reader in offline:
            await self._run(reader, _survey(reader))
            latest = reader.unit.readings.latest
            reads += [(reader, read) for read in reader.unit.profile.reads if not latest.get(read)]
        for reader, read in reads[alarms:]:
            await self._run(reader, _read(reader, read))

    async def set_clock(self, interface: Interface) -> None:
        if self._has_time and (request := interface_clock_request(interface.units)):
            await self._run(interface.readers[0], self._set_clock(interface, request))

    async def check_report_mask(self, interface: Interface) -> None:
        if self._has_time and not interface.warned_of_mask:
            await self._run(interface.readers[0], self._check_report_mask(interface))

    async def run_waiting(self, interface: Interface) -> None:
        """Also what comes meanwhile."""
        waiting = interface.waiting
        while self._has_time:
            waiting.drop_expired()
            job = min(waiting.first_of_each_unit(), key=lambda job: job.not_before, default=None)
            if job is None:
                return
            if job.not_before > now():
                await self._pause(job.not_before + _TIMER_ERROR)  # a dial's later value may take its place
            else:
                await self._finish(job)
                waiting.remove(job)

    @property
    def _has_time(self) -> bool:
        return now() < self._ends_at

    def _open(self, interface: Interface) -> Exchanges[None]:
        address = interface.address
        if any(unit.spec.password for unit in interface.units) and (failure := (yield from address.log_in())):
            raise CallFailed(failure.hint)
        outcome = yield from address.ask(_CAUSES)
        if isinstance(outcome, Reply):
            self._known[_CAUSES] = outcome._replace(data=_CAUSES.command + outcome.data)
        elif outcome.cause is not Cause.LACKING:
            raise CallFailed(outcome.hint)
        word = hex_value(outcome.data[:4]) or 0 if isinstance(outcome, Reply) else 0
        causes = [name for bit, name in _CAUSE_NAMES.items() if word & bit]
        self._log.info("call in" if self._incoming else "call out", interface=interface.id, causes=causes)

    def _set_clock(self, interface: Interface, request: Request) -> Exchanges[None]:
        if isinstance(outcome := (yield from interface.address.ask(request, write=True)), Failure):
            self._log.warning("the clock may not be set", interface=interface.id, hint=outcome.hint)

    def _check_report_mask(self, interface: Interface) -> Exchanges[None]:
        outcome = yield from interface.address.ask(_REPORT_MASK)
        if isinstance(outcome, Reply) and hex_value(outcome.data) == 0:
            interface.warned_of_mask = True
            hint = "its report_mask is 00, as sold: set that, and report_number"
            self._log.warning("the interface never rings in", interface=interface.id, hint=hint)

    async def _run(self, reader: Reader, exchanges: Exchanges[None]) -> None:
        if not self._has_time:
            raise CallFailed(f"not everything was read in {_LONGEST:.0f} s: check the telephone line")
        await self._finish(Job(reader, exchanges))

    async def _finish(self, job: Job) -> None:
        job.advance()
        while not job.done:
            if job.request is None:
                await self._pause(job.not_before)
                job.advance()
            elif job.request.write:
                job.advance(await self._exchange(job.request, job))
            else:
                job.advance(self._known.get(job.request.request) or await self._insist(job.request, job))

    async def _insist(self, sent: Addressed, job: Job) -> Outcome:
        """Silence fails the call, and never reaches a reader, which would take its unit offline at once."""
        misses = 0
        while isinstance(outcome := await self._exchange(sent), Failure):
            misses += now() >= job.reader.address.may_be_deaf_until
            if misses == _TRIES - 1 and _is_optional(sent.request, job):
                if isinstance(await self._exchange(sent._replace(request=_IDENTITY)), Reply):
                    break  # the interface is there, and ignores just this
                misses += 1
            if misses == _TRIES:
                fix = "check the telephone line, and raise timeout"
                raise CallFailed(f"no good reply to {sent.request} in the call: {fix}")
        return outcome

    async def _exchange(self, sent: Addressed, job: Job | None = None) -> Outcome:
        await self._pause(self._modem.free_at(sent.address) + _TIMER_ERROR)
        await self._pause(now() + self._modem.wait_for_quiet(now()))
        if job and job.command:
            job.command.note_write(broadcast=False)
        outcome = await self._modem.exchange(sent)
        if isinstance(outcome, Failure):
            self._check_carrier()
        return outcome

    async def _pause(self, until: float) -> None:
        await self._modem.pause(until)
        self._check_carrier()

    def _check_carrier(self) -> None:
        if not self._modem.is_open:
            raise CallFailed("the port closed during the call: check the modem's cable")
        if not self._modem.connected:
            raise CallFailed(f"{NO_CARRIER} during the call: check the telephone line")
        if self._stopping():
            raise CallFailed("acbridge is stopping this bus")


def _is_optional(request: Request, job: Job) -> bool:
    return request == _REPORT_MASK or any(
        read.spec.optional for read in job.reader.unit.profile.reads if read.request == request
    )


def _survey(reader: Reader) -> Exchanges[None]:
    """Until the unit is online, or is known not to fit."""
    reader.failures = 0
    for _ in range(FAILURES_TO_OFFLINE):
        yield from reader.poll()
        if reader.unit.online or not reader.failures:
            return


def _read(reader: Reader, read: Read) -> Exchanges[None]:
    """A unit whose main read is refused three times goes offline by itself, as on any bus."""
    reader.failures = 0
    for _ in range(1 if read.spec.optional else FAILURES_TO_OFFLINE):
        if not reader.unit.online:
            return
        outcome = yield from reader.refresh(read)
        if not isinstance(outcome, Failure) or outcome.cause is Cause.LACKING:
            return
    reader.unit.take(read, None)  # an earlier call's values must not pass for this one's
