"""How soon alarms get out of 24 Tower units at 9600 baud, whose default polls overfill the wire."""

import asyncio
import random
import time

from benchmarks.stage import Stage

UNITS = 24
SWEEP = UNITS * (18 + 94 + 3.5) * 10 / 9600
"""44H to every unit, with the default gap."""
CORE = (b"42", b"43", b"44", b"47")


def _stage(watch):
    stage = Stage(UNITS, watch=watch)
    del stage.bus["gap"]
    return stage


def _without_flag(sim):
    """A unit whose flag never says that its alarms have changed."""
    respond = sim.respond

    def flagless(request):
        code, data, effect = respond(request)
        return code, "00" + data[2:] if request.command in ("42", "43", "44") else data, effect

    sim.respond = flagless


async def _sweeps_until_event(flagged, seconds=150):
    async def raise_alarms(sim):
        id, waits = f"ac{sim.address}", []
        for state in ("fault", "ok", "fault"):
            await asyncio.sleep(random.uniform(0, seconds / 3))
            events, began = len(stage.events(id)), time.time()
            sim.set("alarm", "smoke", state)
            await stage.until(lambda seen=events: len(stage.events(id)) > seen)
            waits.append(time.time() - began)
        return max(waits[::2])

    async with _stage("acbridge/+/+/event") as stage:
        for sim in () if flagged else stage.sims:
            _without_flag(sim)
        await stage.start()
        return max(await asyncio.gather(*map(raise_alarms, stage.sims))) / SWEEP


async def crowded_alarm():
    flagged, flagless = await asyncio.gather(_sweeps_until_event(True), _sweeps_until_event(False))
    return {"new alarm to event, worst of 48, sweeps": flagged, "the same with no flag, sweeps": flagless}


async def crowded_start():
    async with _stage("acbridge/+/+/alarm") as stage:
        await stage.daemon.start()
        await stage.until(lambda: all(stage.get(f"ac{n}/alarm") for n in range(1, UNITS + 1)), 60)
        took, exchanges = stage.watcher.last_at - stage.tap.exchanges[0].began, stage.tap.exchanges
        on_the_wire = {e.request: e.wire_time for e in reversed(exchanges) if e.request[7:9] in CORE}
    return {"first request to all alarms, ratio to the wire": took / sum(on_the_wire.values())}
