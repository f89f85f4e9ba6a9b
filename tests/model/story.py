"""One seed's story: a calm start, then storms, each followed by a calm in which all must come right."""

import asyncio
import contextlib
import random
from typing import NamedTuple

from acbridge import logs
from tests.model import virtual_time
from tests.model.calm import Calm
from tests.model.gateway import Gateway
from tests.model.judge import Judge, Violation
from tests.model.site import Site
from tests.model.storm import Storm
from tests.model.virtual_time import now
from tests.model.wire import Wire

_MASTER_IS_SLOW, _IN_A_BRIEF_STORY = 90, 15
"""How often the master to which we listen asks for settings and the like."""


def _replay(seed, brief):
    return f"replay: python -m benchmarks.model --seed {seed}{' --brief' * brief}"


class Outcome(NamedTuple):
    seed: int
    brief: bool
    site: Site
    violation: Violation | None
    exchanges: dict
    results: dict
    trace: list

    def report(self, happenings=14, frames=24):
        """The site, the last happenings, and the last frames among them."""
        trace = [entry for entry in self.trace if not self.violation or entry[0] <= self.violation.time]
        told = [n for n, entry in enumerate(trace) if entry[2] is None][-happenings:]
        sent = [n for n, entry in enumerate(trace) if entry[2] is not None][-frames:]
        lines = [f"seed {self.seed}: {self.violation or 'no violation'}", str(self.site)]
        for time, text, raw in (trace[n] for n in sorted(told + sent)):
            lines.append(
                f"{time:9.3f}  {text}" if raw is None else f"{time:9.3f}    {text:18} {str(raw)[2:-1]}"
            )
        return "\n".join([*lines, _replay(self.seed, self.brief)])


class Story:
    def __init__(self, seed, brief):
        """A brief story has one short storm, and does not wait for what is asked only rarely after it."""
        self.rng, self.brief = random.Random(seed), brief
        self.site = site = Site(self.rng)
        self.judge = Judge(site.units)
        self.wire = Wire(site.boards, self.rng, self.judge, site.echo)
        self.gateway = Gateway(site.config, self.wire, self.judge)
        self.master_interval = self.rng.choice((1, 1, 3))
        self.out_of_turn = []
        """What the master is to ask next: a board, a request, and the fault that it meets."""

    async def tell(self):
        calm, storm = Calm(self), Storm(self)
        await self.gateway.start()
        await calm.start()
        for _ in range(1 if self.brief else self.rng.randint(2, 5)):
            await calm.trials()
            await calm.recover(crowded=await storm.blow())
        await (calm.trials() if self.brief else calm.end())
        await self.gateway.stop()

    def submit(self, unit, requested, meant=None, *, valid=True, dial=False):
        order = self.judge.order(unit, requested, (meant or requested) if valid else None, dial)
        self.gateway.submit(unit.id, dict(requested), lambda result: self.judge.result(order, result), dial)
        return order

    async def reload(self):
        """With a change to the bus, so that it is made anew."""
        self.site.bus["timeout"] = 0.6 if self.site.bus["timeout"] == 0.5 else 0.5
        self.judge.tell("reload")
        await self.gateway.reload()

    def change(self, unit, point, value):
        self.judge.tell(f"{unit.id} changes: {point[0]}.{point[1]} = {value!r}")
        unit.set(point, value)

    def interval(self, unit, request):
        """How often this read is made, by the gateway or by the master to which it listens."""
        if not self.site.listening:
            return self.site.interval(unit, request)
        often = any(group in ("analog", "switch", "alarm") for group, _ in unit.points[request])
        return self.master_interval if often else _IN_A_BRIEF_STORY if self.brief else _MASTER_IS_SLOW

    async def be_master(self):
        due = {(unit, request): now() + 0.1 for unit in self.site.units for request in unit.reads}
        while True:
            unit, request = read = min(due, key=due.get)
            await asyncio.sleep(due[read] - now())
            due[read] = now() + self.interval(unit, request)
            await asyncio.sleep(self.wire.from_master(unit.board, request) - now())
            while self.out_of_turn:
                await asyncio.sleep(self.wire.from_master(*self.out_of_turn.pop(0)) - now())


async def _run(seed, brief):
    story = Story(seed, brief)
    judge = story.judge
    asyncio.get_running_loop().set_exception_handler(
        lambda _, context: judge.fail("crash", repr(context.get("exception") or context["message"]))
    )
    tasks = [asyncio.create_task(story.tell())]
    tasks += [asyncio.create_task(story.be_master())] if story.site.listening else []
    done, _ = await asyncio.wait([*tasks, judge.violation], return_when=asyncio.FIRST_COMPLETED)
    violation = judge.violation.result() if judge.violation.done() else None
    for task in done:
        task.result()
    outcome = Outcome(
        seed, brief, story.site, violation, story.wire.counts.copy(), judge.results.copy(), judge.trace[:]
    )
    for task in tasks:
        task.cancel()
    with contextlib.suppress(Exception):
        await story.gateway.stop()
    return outcome


def run(seed, brief=False, log_level="critical"):
    logs.configure(log_level, "console")
    try:
        return virtual_time.run(_run(seed, brief))
    except Exception as error:
        error.add_note(_replay(seed, brief))
        raise
