"""The commands and gets that wait for a bus. Each unit's run in the order received."""

from collections import deque
from collections.abc import Iterator, Sequence

from acbridge.bus.command import Command
from acbridge.bus.reader import Reader
from acbridge.bus.steps import Job, Steps, now
from acbridge.bus.writer import Broadcast, Writer, check_ready
from acbridge.dialects import commands
from acbridge.dialects.commands import Rejection
from acbridge.protocol.messages import BROADCAST

MOST_WAITING = 32


class Order(Job):
    def __init__(self, reader: Reader, work: Writer | Sequence[str]) -> None:
        """`work` is a command's writer, or the groups to get."""
        self.reader = reader
        self.writer = work if isinstance(work, Writer) else None
        self.groups = () if isinstance(work, Writer) else work
        super().__init__(self.writer.run() if self.writer else self._get())

    def sending(self) -> None:
        """Called as this order's request goes onto the wire."""
        if self.writer and self.ask and self.ask.write:
            self.writer.command.wrote = True
            if self.ask.address == BROADCAST and (broadcast := self.writer.broadcast):
                broadcast.sent = True
                for command in broadcast.commands:
                    command.wrote = True

    def _get(self) -> Steps[None]:
        unit = self.reader.unit
        for read in unit.profile.reads:
            if unit.online and set(read.groups) & set(self.groups):
                yield from self.reader.refresh(read)
        unit.announce(self.groups)


class Orders:
    def __init__(self, ttl: float) -> None:
        self._ttl = ttl
        self._queues: dict[Reader, deque[Order]] = {}
        self._last: dict[Reader, tuple[Command, float]] = {}

    def __bool__(self) -> bool:
        return bool(self._queues)

    def heads(self) -> Iterator[Order]:
        """The next order of each unit, those of the longest wait first."""
        return (queue[0] for queue in self._queues.values())

    def retire(self, order: Order) -> None:
        queue = self._queues.pop(order.reader)
        queue.popleft()
        if queue:
            self._queues[order.reader] = queue

    def submit(self, reader: Reader, command: Command) -> Writer | None:
        """Queue the command, or give it its result at once."""
        unit, arrived = reader.unit, now()
        try:
            wanted = command.requested = commands.validate(
                unit.profile, command.requested, unit.spec.permissions
            )
            if self._is_repeat(reader, command):
                return None
            check_ready(unit)
            if sum(bool(o.writer) and not o.started for o in self._queues.get(reader, ())) >= MOST_WAITING:
                raise Rejection("busy", f"{MOST_WAITING} commands are waiting for this unit already")
        except Rejection as rejection:
            command.reject(rejection.code, str(rejection))
            return None
        self._last[reader] = command, arrived
        writer = Writer(reader, command, wanted, arrived + self._ttl)
        self._queues.setdefault(reader, deque()).append(Order(reader, writer))
        return writer

    def submit_to_all(self, orders: Sequence[tuple[Reader, Command]], may_broadcast: bool) -> None:
        # One frame would overtake a unit's earlier commands, so those must be done.
        idle = not any(order.writer for queue in self._queues.values() for order in queue)
        writers = [writer for reader, command in orders if (writer := self.submit(reader, command))]
        power_alone = all(
            command.requested.keys() == {"power"} or command.requested == {"hvac_mode": "off"}
            for _, command in orders
        )
        if may_broadcast and idle and power_alone and len(writers) == len(orders):
            broadcast = Broadcast([command for _, command in orders])
            for writer in writers:
                writer.broadcast = broadcast

    def get(self, reader: Reader, groups: Sequence[str]) -> None:
        queue = self._queues.setdefault(reader, deque())
        if not any(order.groups == groups and not order.started for order in queue):
            queue.append(Order(reader, groups))

    def abandon(self, stopping: bool, message: str) -> None:
        queues, self._queues = self._queues, {}
        for queue in queues.values():
            for order in queue:
                if order.writer:
                    order.writer.command.abandon(stopping, message)

    def _is_repeat(self, reader: Reader, command: Command) -> bool:
        if command.id is None or reader not in self._last:
            return False
        last, arrived = self._last[reader]
        if (last.id, last.requested) != (command.id, command.requested) or now() - arrived > self._ttl:
            return False
        if last.result:
            command.on_result(last.result)
        elif len(last.repeats) < MOST_WAITING:
            last.repeats.append(command)
        else:
            raise Rejection("busy", f"{MOST_WAITING} repeats of this command are waiting already")
        return True
