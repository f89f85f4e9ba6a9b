"""One wire, with the test as everything else on it. At 10000 baud a character takes a millisecond."""

import asyncio

from acbridge.monotonic import now
from acbridge.protocol.messages import Addressed, Reply, Request
from acbridge.wire.spec import WireSpec
from acbridge.wire.wire import Wire
from tests.frames import frame

ASKED, ANSWER, EMPTY = frame("20016042"), frame("20016000", "1234"), frame("20016000")
ANSWERED = Reply(1, 0x20, 0, "1234")
LONG = frame("20016000", "0" * 182)  # 200 characters


class Bench(asyncio.Transport):
    def __init__(self, **keys):
        super().__init__()
        self.wire, self.written, self.heard = Wire(WireSpec("b", "-", 10_000, **keys), self.open), [], []
        self.write, self.wire.on_heard, self.counters = (
            self.written.append,
            self.heard.append,
            self.wire.counters,
        )

    async def open(self, *_):
        return self

    def is_closing(self):
        return False

    def abort(self):
        asyncio.get_running_loop().call_later(0.01, self.wire.connection_lost, None)

    async def ask(self, *arrivals, command="42", address=1, write=False, timeout=None):
        """Each arrival is (seconds after the request began, bytes). `took` is how long the exchange did."""
        began = now()
        for seconds, data in arrivals:
            asyncio.get_running_loop().call_later(seconds, self.wire.data_received, data)
        outcome = await self.wire.exchange(Addressed(address, 0x20, Request(command), write), timeout)
        self.took = round(now() - began, 3)
        return outcome

    def wait(self):
        return round(self.wire.wait_for_quiet(now()), 4)

    def held_for(self, address=1):
        return round(max(0, self.wire.free_at(address) - now()), 3)


async def opened(**keys):
    await asyncio.sleep(100)
    bench = Bench(**keys)
    await bench.wire.open()
    return bench
