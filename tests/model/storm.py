"""A *storm* is a time of faults, commands, panel changes, reloads and restarts, in any order."""

import asyncio

from tests.model.unit import MODE, POWER, SETPOINT
from tests.model.virtual_time import later, now
from tests.model.wire import FAULTS, frame

_INVALID = ({"setpoint": 250}, {"setpoint": 22.123}, {"power": True, "colour": "red"}, {"power": "perhaps"})
_STARTS_FOR, _STAYS_UP = 3.0, 30.0


class Storm:
    def __init__(self, story):
        self._story, self._rng, self._site = story, story.rng, story.site
        self._wire, self._gateway, self._tell = story.wire, story.gateway, story.judge.tell
        self._began = now()

    async def blow(self):
        """Each storm has only some kinds of trouble, so that rare ones meet. Gives whether a client came."""
        rng, wire, self._began = self._rng, self._wire, now()
        wire.faults, wire.rate = (
            rng.sample(FAULTS, rng.choice((1, 2, 4, 10))),
            rng.choice((0.05, 0.25, 0.5, 0.7)),
        )
        rare = [self._power_cut, self._unplug, self._reload, self._restart, self._get, self._invalid]
        acts = [self._weather, self._alarm, self._panel] * 2 + rng.sample(rare, rng.randint(0, 4))
        acts += [self._command] * (1 if self._site.listening else rng.choice((0, 2, 6)))
        acts += [self._slider] * (rng.random() < 0.3)
        guests = [g for g in (self._second_client, self._partner) if rng.random() < 0.15]
        guests = [] if self._site.listening else guests
        self._tell(f"a storm begins: {wire.rate:.0%} of exchanges meet {', '.join(wire.faults)}")
        tasks = [asyncio.create_task(guest()) for guest in guests]
        ends_at, pace = now() + rng.choice((60, 200, 600)) * max(wire.rate, 0.2), rng.choice((1.5, 4, 10))
        if self._story.brief:
            ends_at, pace = now() + 30, 1.5
        while now() < ends_at:
            await asyncio.sleep(rng.expovariate(1 / pace))
            await rng.choice(acts)(rng.choice(self._site.units))
        for task in tasks:
            task.cancel()
        wire.rate = 0
        over_at = max(wire.unplugged_until, *(board.starting_until for board in self._site.boards))
        await asyncio.sleep(over_at - now())
        self._tell("the storm is over")
        # An empty reply answers none of Daikin's own commands, so it is one that nobody asked for.
        return self._second_client in guests or "empty reply" in wire.faults

    def _change_one(self, unit, groups):
        point = self._rng.choice([point for point in unit.options if point[0] in groups])
        self._story.change(unit, point, self._rng.choice(unit.options[point]))

    async def _weather(self, unit):
        self._change_one(unit, ("analog", "switch"))

    async def _alarm(self, unit):
        active = [p for p, state in unit.state.items() if p[0] == "alarm" and state not in ("ok", None)]
        if active and self._rng.random() < 0.6:
            point = self._rng.choice(active)
            self._story.change(unit, point, None if point[1] == "fault_code" else "ok")
        else:
            self._change_one(unit, ("alarm",))

    async def _panel(self, unit):
        point = self._rng.choice((POWER, MODE, SETPOINT, None))
        if point in unit.options:
            self._story.change(unit, point, self._rng.choice(unit.options[point]))
        else:
            self._change_one(unit, ("settings",))

    async def _command(self, unit):
        self._story.submit(unit, self._site.command(unit))

    async def _invalid(self, unit):
        self._story.submit(unit, self._rng.choice(_INVALID), valid=False)

    async def _slider(self, unit):
        for _ in range(self._rng.randint(2, 8) if SETPOINT in unit.state else 0):
            value = self._rng.randint(18, 30)
            sent = value + self._rng.choice((0, 0.222, -0.444)) / unit.scale
            self._story.submit(unit, {"setpoint": sent}, {"setpoint": value}, dial=True)
            await asyncio.sleep(0.07)

    async def _get(self, unit):
        self._tell(f"get {unit.id}")
        self._gateway.get(unit.id)

    async def _power_cut(self, unit):
        """One in a storm: zeros that come again after a real analog reply are rightly believed."""
        board, seconds = unit.board, self._rng.choice((3, 3, 8, 20))
        if board.starting_until > self._began - _STAYS_UP:
            return
        self._tell(f"{unit.id} has no power for {seconds} s, and then starts for {_STARTS_FOR} s")
        board.deaf_until = max(board.deaf_until, now() + seconds)
        board.starting_until = board.deaf_until + _STARTS_FOR
        board.logged_in = self._site.listening

    async def _unplug(self, _unit):
        seconds = self._rng.choice((0, 0, 1, 10))
        self._tell(f"the port is lost for {seconds} s")
        self._wire.unplug(seconds)

    async def _reload(self, unit):
        if self._rng.random() < 0.3:
            self._site.rename(unit)
        await self._story.reload()

    async def _restart(self, _unit):
        self._tell("restart")
        await self._gateway.stop()
        await asyncio.sleep(down_for := self._rng.choice((0.01, 0.5, 5, 30)))
        await self._gateway.start(down_for)

    async def _second_client(self):
        self._tell("a second client of the serial server begins to poll")
        pace = self._rng.choice((0.3, 1, 3))
        while True:
            await asyncio.sleep(self._rng.uniform(0.5, 1.5) * pace)
            unit = self._rng.choice(self._site.units)
            requests = [request for request in unit.reads if not request.startswith("CB")]
            self._wire.from_second_client(unit.board, self._rng.choice(requests))

    async def _partner(self):
        """A Tower unit calls a standby partner that does not answer."""
        towers = [unit for unit in self._site.units if unit.dialect == "tower2021"]
        while towers:
            later(0, self._wire.deliver, frame(0x20, towers[0].board.address, 0x81, ""), "partner call")
            await asyncio.sleep(1)
