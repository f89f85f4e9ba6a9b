"""A bus on which we are the master: decides who gets the line next."""

import math
from collections.abc import Callable, Sequence

from acbridge.bus import clock
from acbridge.bus.base import TICK, Bus
from acbridge.bus.command import Command, Result
from acbridge.bus.line import OTHER_MASTER
from acbridge.bus.orders import Order, Orders
from acbridge.bus.peer import Peer
from acbridge.bus.port import Opener, open_port
from acbridge.bus.reader import FAILURES_TO_OFFLINE, Reader
from acbridge.bus.spec import BusSpec
from acbridge.bus.steps import Failure, Job, Steps, now
from acbridge.bus.unit import Observer, Unit
from acbridge.dialects.catalog import Catalog
from acbridge.protocol.messages import PARTNER_CALL, Broken, Call, Message, Notice, Reply

_PROBE_INTERVAL = 5.0
_MISMATCH_INTERVAL = 15.0
_PROBE_SHARE = 0.035
"""Of a full bus, units that do not answer get this share."""
_COMMANDS_ALONE = 2.0
"""After this long with commands only, one poll goes between each two of them."""
_CROWDED_FOR = 60.0
_DEAF_AFTER = 10.0
_SYNC_SPACING = 3600.0
_MOST_CLOCK_OFFSET = 60


class _Member:
    """A unit's place in the queue for the line."""

    def __init__(self, reader: Reader) -> None:
        self.reader, self.unit = reader, reader.unit
        self.job: Job | None = None
        self.probe_at = now()
        self.tried = False
        self.synced_at = -math.inf


class PollingBus(Bus):
    def __init__(
        self, spec: BusSpec, catalog: Catalog, observer: Observer, opener: Opener = open_port
    ) -> None:
        super().__init__(spec, catalog, observer, opener)
        self.line.on_heard, self.line.on_late = self._heard, self._late
        self._members: dict[str, _Member] = {}
        peers: dict[int, Peer] = {}
        for unit in self.units.values():
            # The units behind one interface are one peer, with one version and one login.
            address = unit.spec.wire_address
            if address not in peers:
                sharing = [other for other in spec.units if other.wire_address == address]
                versions = (other.version for other in sharing if other.version is not None)
                password = next((other.password for other in sharing if other.password), None)
                peers[address] = Peer(
                    address, next(versions, unit.profile.spec.version), password, self.line.guard
                )
            self._members[unit.id] = _Member(Reader(unit, peers[address], catalog))
        self._orders = Orders(spec.command_ttl)
        self._commands_since = self._last_reply_at = self._next_budget_probe = self._next_chores = now()
        self._poll_is_owed = False
        self._crowded_until: float | None = None
        self._deaf_wait = _DEAF_AFTER

    def submit(self, unit: Unit, command: Command) -> None:
        if self._stopping:
            command.reject("shutting_down", "acbridge is stopping this bus")
        elif unit.id not in self._members:
            command.reject("not_permitted", "a sub-module is read-only")
        else:
            self._expect_orders()
            self._orders.submit(self._members[unit.id].reader, command)

    def submit_to_all(self, command_for: Callable[[Unit], Command]) -> None:
        if self._stopping:
            super().submit_to_all(command_for)
            return
        members = self._members.values()
        obey = self.spec.broadcast and all(member.unit.profile.spec.broadcast for member in members)
        self._expect_orders()
        self._orders.submit_to_all([(member.reader, command_for(member.unit)) for member in members], obey)

    def get(self, unit: Unit, groups: Sequence[str]) -> None:
        if unit.id in self._members and not self._stopping:
            self._expect_orders()
            self._orders.get(self._members[unit.id].reader, groups)
        else:
            unit.announce(groups)

    def _expect_orders(self) -> None:
        if not self._orders:
            self._commands_since, self._poll_is_owed = now(), False
        self.line.follower = None
        self._wake()

    def _drop_work(self, reason: str) -> None:
        self._orders.abandon(self._stopping, reason)
        for member in self._members.values():
            member.job, member.probe_at, member.tried = None, now(), False

    async def _work(self) -> None:
        line = self.line
        while self._running():
            time = self._alive_at
            if time >= self._next_chores and not self._do_chores(time):
                return
            turn = self._choose(time)
            if isinstance(turn, float):
                await self._sleep(turn)
                continue
            if (wait := line.wait_for_quiet(time)) > 0:
                await self._sleep(time + wait)
                continue
            job = turn if isinstance(turn, Order) else turn.job or self._begin(turn)
            if job.ask is None:
                job.advance()
            if job.ask and line.guard.turn_at(job.ask.address) <= time:
                await self._exchange(turn, job)
            else:
                self._after(turn, job, time)

    async def _exchange(self, turn: Order | _Member, job: Job) -> None:
        """One exchange, and those sent ahead of it being decoded."""
        if isinstance(job, Order):
            job.sending()
        while job.ask:
            began, follower = now(), self._line_up(job.ask.address)
            outcome = await self.line.exchange(job.ask)
            if isinstance(outcome, Reply):
                self._last_reply_at, self._deaf_wait = now(), _DEAF_AFTER
            job.advance(outcome)
            self._after(turn, job, began)
            if not (follower and follower.job and self.line.sent_ahead(follower.job.ask)):
                return
            turn, job = follower, follower.job

    def _line_up(self, address: int) -> _Member | None:
        """With no gap in which to decode a reply, the next poll goes out first.

        It is never one of the same address, since decoding may show that this still owes its answer.
        """
        time = now()
        if self.spec.gap != 0 or self._orders or self._stopping or time >= self._next_chores:
            return None
        member = self._choose(time, besides=address)
        if not (isinstance(member, _Member) and member.unit.online):
            return None
        job = member.job or self._begin(member)
        if job.ask is None:
            job.advance()
        self.line.follower = job.ask
        return member

    def _choose(self, time: float, besides: int | None = None) -> Order | _Member | float:
        """Whose turn it is, or when to look again. Commands go first, then the poll that is most overdue."""
        turn_at = self.line.guard.turn_at
        wake, order = math.inf, None
        for head in self._orders.heads():
            ready = max(head.not_before, turn_at(head.ask.address if head.ask else head.reader.peer.address))
            if ready > time:
                wake = min(wake, ready)
            elif order is None or (head.started and not order.started):
                order = head
        if order and (order.started or not self._poll_is_owed):
            return order

        poll = probe = None
        poll_due = probe_due = math.inf
        for member in self._members.values():
            online = member.unit.online
            due = member.reader.schedule.due if online else member.probe_at
            if (due >= poll_due and online) or member.reader.peer.address == besides:
                continue
            if (ready := max(due, turn_at(member.reader.peer.address))) > time:
                wake = min(wake, ready)
            elif not online and member.tried and member.job is None:
                if due < probe_due:
                    probe, probe_due = member, due
            elif due < poll_due:
                poll, poll_due = member, due
        if probe and time >= self._next_budget_probe:
            return probe
        return poll or order or probe or float(wake)

    def _begin(self, member: _Member) -> Job:
        member.job = Job(self._poll(member) if member.unit.online else member.reader.survey())
        return member.job

    def _after(self, turn: Order | _Member, job: Job, began: float) -> None:
        time = now()
        if isinstance(turn, Order):
            if job.done:
                self._orders.retire(turn)
                self._poll_is_owed = time - self._commands_since > _COMMANDS_ALONE
            return
        self._poll_is_owed = False
        if not job.done:
            return
        turn.job, turn.tried = None, True
        if turn.unit.online:
            if turn.unit.spec.sync_clock:
                self._sync_clock(turn)
            return
        if turn.reader.failures:
            self._next_budget_probe = began + (time - began) / _PROBE_SHARE
        doubtful = 0 < turn.reader.failures < FAILURES_TO_OFFLINE
        turn.probe_at = time + (
            0 if doubtful else _PROBE_INTERVAL if turn.reader.failures else _MISMATCH_INTERVAL
        )

    def _poll(self, member: _Member) -> Steps[None]:
        yield from member.reader.refresh(member.reader.schedule.next)

    def _sync_clock(self, member: _Member) -> None:
        unit, write = member.unit, member.unit.profile.writes["clock"]
        answer = unit.answers.get(write.read) if write.read else None
        if not answer or now() - member.synced_at < _SYNC_SPACING or not clock.gateway_clock_is_set():
            return
        shown = unit.readings.values[write.point.group][write.point.name]
        offset = clock.offset(shown, clock.local_time(unit.zone, answer.time))
        if offset is None or abs(offset) >= _MOST_CLOCK_OFFSET:

            def report(result: Result) -> None:
                self._log.info(
                    "clock set", unit=unit.id, was_off_by=offset, status=result.status, error=result.message
                )

            member.synced_at = now()
            self.submit(unit, Command({"clock": "now"}, report))

    def _do_chores(self, time: float) -> bool:
        """False if the port should be reopened."""
        self._next_chores = time + TICK / 2
        if self._crowded_until is not None and time > self._crowded_until:
            self._set_crowded(None)
        for unit in self.units.values():
            for sub in unit.subs.values():
                sub.expire_if_unheard()
        silent = all(member.tried and not member.unit.online for member in self._members.values())
        if silent and time - max(self._last_reply_at, self._opened_at) > self._deaf_wait:
            if any(member.reader.failures == 0 for member in self._members.values()):
                return True
            if self._deaf_wait == _DEAF_AFTER:
                self._log.warning("every unit is silent; reopening the port", port=self.spec.port)
            self._deaf_wait = 3 * _DEAF_AFTER
            for member in self._members.values():
                member.probe_at = time
            return False
        return True

    def _heard(self, message: Message | Broken) -> None:
        if isinstance(message, Notice):
            for member in self._members.values():
                if message.line in (None, member.unit.profile.line):
                    member.reader.schedule.pull("alarm")
        elif isinstance(message, Call) and message.request.command == PARTNER_CALL:
            self._log.debug("a unit calls its standby partner (81H)", address=message.address)
        elif isinstance(message, Call):
            self._set_crowded(now() + _CROWDED_FOR)
        if not isinstance(message, Broken):
            self._wake()

    def _late(self, address: int, late: Failure) -> None:
        for member in self._members.values():
            if member.reader.peer.address == address and not member.unit.online and member.reader.failures:
                member.unit.set_trouble(late.problem, late.hint)

    def _set_crowded(self, until: float | None) -> None:
        changed = (until is None) != (self._crowded_until is None)
        self._crowded_until = until
        if changed:
            if until:
                self._log.warning("another master on the line", hint=OTHER_MASTER)
            for unit in self.units.values():
                unit.set_crowded(until is not None)
