"""A *calm* is a time with no fault. The bounds within which all must be right are here, in seconds."""

import asyncio
import math

from tests.model.unit import MODE, POWER
from tests.model.virtual_time import now

_RECOVERY = 30
"""After a storm, on top of a read's own interval."""
_OTHER_MASTER_LASTS = 70
_ASKED_RARELY = 600
"""An optional read that went unanswered may be taken for one that the unit lacks."""
_OPTIONAL_READS_TAKE = 300
"""On a full bus they go one at a time, between rounds of the others."""
_SLACK = 3
"""In a calm, on top of a read's own interval: the wire is shared."""
_LONGEST_PAUSE = 1.25
"""One second, and an exchange."""
_OFTEN = 10
"""Reads that are made less often than this are waited for only at the start and the end of a story."""
_COMMANDS_END = 150
"""`command_ttl`, and then the longest command."""


class Calm:
    def __init__(self, story):
        self._story, self._rng, self._site, self._judge = story, story.rng, story.site, story.judge
        self._units = [unit for unit in story.site.units if unit not in story.site.misfits]
        self._may_pause = False
        """Lost requests look like a unit that needs a pause, and the gateway may have learned one."""

    async def start(self):
        # A listener cannot trust what it hears first, and must wait until it is asked for again.
        waits = self._site.listening
        await self._all_right({r: _RECOVERY + waits * self._story.interval(*r) for r in self._reads()})

    async def recover(self, crowded):
        """Alarms come right first. Other values may still be changed by a command that the storm left."""
        self._may_pause = not self._site.listening
        extra, interval = _RECOVERY + _OTHER_MASTER_LASTS * crowded, self._story.interval
        often = {read: extra + interval(*read) for read in self._reads() if interval(*read) <= _OFTEN}
        alarms = [(u, r) for u, r in often if all(group == "alarm" for group, _ in u.points[r])]
        await self._all_right({read: often[read] for read in alarms})
        await self._until(self._open_command, _COMMANDS_END, "result")
        await self._until(self._link_problem, extra + max((interval(*r) for r in self._reads()), default=0))
        await asyncio.sleep(max(unit.quirks.busy_for for unit in self._site.units))
        await self._all_right(often)

    async def end(self):
        await self._all_right(
            {
                (unit, request): _RECOVERY
                + self._story.interval(unit, request)
                + _ASKED_RARELY * request.startswith(unit.optional)
                for unit, request in self._reads()
            }
        )
        for unit in self._site.misfits:
            if self._judge.witnesses[unit.id].online and not self._site.listening:
                self._judge.fail("value", f"{unit.id} counts in tenths, and is online")

    async def trials(self):
        """With nothing else going on, more is promised."""
        trials = [self._alarm, self._reload]
        trials += [self._odd_reply] if self._site.listening else [self._flick, *[self._command] * 3]
        for trial in self._rng.sample(trials, 3) if self._units else ():
            unit = self._rng.choice(self._units)
            witness = self._judge.witnesses[unit.id]
            before = witness.times_offline
            await trial(unit)
            if witness.times_offline > before:
                self._judge.fail("recovery", f"{unit.id} went offline in a calm")

    async def _alarm(self, unit):
        point = self._rng.choice([point for point in unit.options if point[0] == "alarm"])
        self._story.change(unit, point, self._rng.choice(unit.options[point]))
        request = next(request for request, points in unit.points.items() if point in points)
        await self._all_right({(unit, request): self._story.interval(unit, request) + self._slack(unit)})

    async def _flick(self, unit):
        """A Tower unit's switches show its mode, and then its settings are read at once."""
        if unit.dialect == "tower2021":
            for mode in self._rng.sample(
                [mode for mode in unit.options[MODE] if mode != unit.state[MODE]], 2
            ):
                self._story.change(unit, MODE, mode)
                await asyncio.sleep(0.6)
            await self._all_right({(unit, "47"): self._story.interval(unit, "43") + 1 + self._slack(unit)})

    async def _odd_reply(self, unit):
        """One empty reply takes no proven unit offline."""
        if "47" in unit.reads:
            await asyncio.sleep(_SLACK)  # past the doubt of a port that has just been opened
            self._story.out_of_turn += [(unit.board, "47", None), (unit.board, "47", "empty reply")]
            await asyncio.sleep(self._story.master_interval + _SLACK)

    async def _reload(self, _unit):
        await self._story.reload()
        often = [read for read in self._reads() if self._story.interval(*read) <= _OFTEN]
        await self._all_right(dict.fromkeys(often, _RECOVERY))

    async def _command(self, unit):
        order = self._story.submit(unit, self._site.command(unit))
        promised = self._is_promised(order)
        await asyncio.sleep(1)
        if not order.result and (other := self._rng.choice(self._units)).quirks.deaf == 0:
            await self._alarm(other)  # a command that waits delays no alarm
        await self._until(self._open_command, _COMMANDS_END, "result")
        if promised and order.result.status != "confirmed":
            self._judge.fail(
                "recovery", f"{order} is {order.result.status} in a calm: {order.result.message}"
            )
        await asyncio.sleep(unit.quirks.slow)

    def _is_promised(self, order):
        """Whether the unit can take the command, and show it."""
        unit, wanted = order.unit, order.wanted
        quirks, names = unit.quirks, {name for _, name in wanted}
        held = [r for r, points in unit.points.items() if unit.clock_point in points and "clock" in names]
        held += [r for r, points in unit.points.items() if set(points) & set(wanted)]
        if quirks.ignores or unit.measures_nothing or set(held) & set(quirks.lacks):
            return False
        if quirks.coupled and "heat_setpoint" in names and len(names) > 1:
            return False
        if quirks.needs_power and MODE in wanted and not (unit.state[POWER] or wanted.get(POWER)):
            return False
        if unit.line is not None:
            hidden = unit.shows(unit.measuring)[MODE] is None
            too_warm = any(value in (31, 32) for value in wanted.values())
            return not (hidden or too_warm or wanted.get(MODE) in unit.unreadable_modes)
        return True

    def _slack(self, unit):
        """A unit that needs a pause gives one reply in each, and other units' silences take the wire too."""
        reads = sum(len(each.reads) for each in unit.board.units)
        pause = _LONGEST_PAUSE if self._may_pause or unit.quirks.pause else 0
        return _SLACK + (reads + 1) * pause + self._site.listening * len(self._reads()) * 0.15

    def _more_for(self, unit, request):
        if request.startswith(unit.optional):
            return _OPTIONAL_READS_TAKE
        has_room = unit.shows(unit.measuring).get(("analog", "return_temperature")) is not None
        if self._site.listening and not has_room and unit.points[request][0][0] == "analog":
            return self._story.interval(unit, "47")  # only the settings can prove its scale
        return 0

    def _reads(self):
        return [(unit, request) for unit in self._units for request in unit.reads]

    def _open_command(self):
        return next((f"{w.orders[0]} has none" for w in self._judge.witnesses.values() if w.orders), None)

    def _link_problem(self):
        witnesses = (self._judge.witnesses[unit.id] for unit in self._units)
        return next((f"{w.unit.id}: its link says {w.problem}" for w in witnesses if w.problem), None)

    async def _all_right(self, bounds):
        began = now()
        for (unit, request), bound in sorted(bounds.items(), key=lambda item: item[1]):
            witness = self._judge.witnesses[unit.id]
            if bound >= _RECOVERY:
                bound += self._slack(unit) + self._more_for(unit, request)

            def wrong(witness=witness, request=request):
                return (text := witness.wrong(request)) and f"{witness.unit.id}: {text}"

            await self._until(wrong, bound, began=began)

    async def _until(self, objection, bound, invariant="recovery", began=None):
        began = began or now()
        while text := objection():
            if now() >= began + bound:
                self._judge.fail(invariant, f"after {now() - began:.0f} s of calm, {text}")
                await asyncio.sleep(math.inf)
            await asyncio.sleep(min(0.5 + (now() - began) / 4, began + bound + 0.001 - now()))
