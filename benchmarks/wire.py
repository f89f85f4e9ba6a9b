"""How well one bus is used. Each measurement gives its figures by name."""

import asyncio
import contextlib
import itertools
import os
import random
import sys
import time
from statistics import median

from pymodbus.framer import FramerRTU

from acbridge.simulator.broker import child
from acbridge.simulator.interface import new_unit
from benchmarks.meters import time_of
from benchmarks.stage import CATALOG, FULL, Stage

CORES = sorted(os.sched_getaffinity(0))


def idle_ms(exchanges):
    return 1000 * median(after.began - before.ended for before, after in itertools.pairwise(exchanges))


@contextlib.contextmanager
def _own_core():
    """A real unit does not wait for the gateway's CPU, so the simulator has a core of its own."""
    os.sched_setaffinity(0, CORES[:1])
    try:
        yield
    finally:
        os.sched_setaffinity(0, CORES)


def _on_the_gateway(*processes):
    for process in processes:
        os.sched_setaffinity(process.pid, CORES[-1:])


async def full_wire():
    async with Stage(4, poll=FULL, refresh=0) as stage:
        await stage.start()
        stage.stack.enter_context(_own_core())
        _on_the_gateway(stage.daemon.it, stage.broker.it)
        start = time.time()
        await asyncio.sleep(20)
        ours = stage.tap.between(start, time.time())
        await asyncio.sleep(0.5)
        documents = [
            doc for _, doc in stage.watcher.messages if isinstance(doc, dict) and "uptime" not in doc
        ]
        published = sum(ours[0].began < time_of(doc) < ours[-1].ended + 0.02 for doc in documents)
        await stage.daemon.stop()
        theirs = await _modbus(stage)
    return {
        "wire in use, %": 100 * sum(e.wire_time for e in ours) / (ours[-1].ended - ours[0].began),
        "replies published, %": 100 * published / len(ours),
        "idle after a reply, ms": idle_ms(ours),
        "the same for pymodbus, ms": idle_ms(theirs),
        "idle, ratio to pymodbus": idle_ms(ours) / idle_ms(theirs),
    }


async def _modbus(stage):
    wire = stage.wire

    def answer(request):
        body = bytes([request[0], 3, 2 * request[5]]) + bytes(2 * request[5])
        reply = body + FramerRTU.compute_CRC(body).to_bytes(2)
        wire.transmit(asyncio.get_running_loop().time() + len(request) * 10 / wire.baudrate, [(0, reply)])

    await asyncio.sleep(0.3)
    stage.tap.answer = answer
    log = stage.folder / "peer.log"
    async with child(sys.executable, "-m", "benchmarks.modbus_peer", stage.serial.name, log=log) as peer:
        _on_the_gateway(peer)
        start = time.time() + 2
        await asyncio.sleep(22)
        assert peer.returncode is None, log.read_text()
    return stage.tap.between(start, time.time())


async def dead_units():
    async def rate(dead):
        async with Stage(4, dead=dead, poll=FULL) as stage:
            await stage.start()
            await stage.until(lambda: stage.log.count("link problem") == dead, 60)
            await asyncio.sleep(30)  # until each has failed three times, and is offline
            return await stage.rate(90)

    alone, beside = await asyncio.gather(rate(0), rate(12))
    return {"rate of 4 live units beside 12 dead, % of alone": 100 * beside / alone}


async def comeback():
    async with Stage(4, dead=12) as stage:
        await stage.start()
        await asyncio.sleep(35)
        waits = []
        for address in random.sample(range(5, 17), 3):
            await asyncio.sleep(random.uniform(0, 8))
            stage.wire.units.append(new_unit(CATALOG, "tower2021", address))
            began = time.time()
            await stage.until(lambda at=address: stage.get(f"ac{at}/availability") == "online", 120)
            waits.append(time.time() - began)
    return {"one of 12 dead units online again, worst of 3, s": max(waits)}


async def command():
    async with Stage(4, poll=FULL, watch="acbridge/+/+/result") as stage:
        await stage.start()
        ratios, waits = [], []
        for setpoint in (20, 21) * 10:
            await asyncio.sleep(random.uniform(0.3, 0.6))
            sent = time.time()
            assert (await stage.result_of("ac1/set/setpoint", str(setpoint)))["status"] == "confirmed"
            waits.append(stage.watcher.last_at - sent)
            in_flight = next(e for e in reversed(stage.tap.exchanges) if e.began <= sent)
            own = [e for e in stage.tap.exchanges if e.began > sent and e.request[7:9] in (b"47", b"49")]
            ratios.append(waits[-1] / sum(e.wire_time for e in (in_flight, *own)))
    return {
        "command to result, median, ms": 1000 * median(waits),
        "command, ratio to wire time, median": median(ratios),
        "command, ratio to wire time, worst of 20": max(ratios),
    }


async def alarm():
    async def raise_alarms(sim):
        for state in ("fault", "ok") * 8:
            await asyncio.sleep(random.uniform(0, 2))
            events, began = len(stage.events(f"ac{sim.address}")), time.time()
            sim.set("alarm", "smoke", state)
            await stage.until(lambda seen=events: len(stage.events(f"ac{sim.address}")) > seen)
            waits.append(stage.watcher.last_at - began)

    waits = []
    async with Stage(4, watch="acbridge/+/+/event") as stage:
        await stage.start()
        await asyncio.gather(*map(raise_alarms, stage.sims))
    return {"alarm to event, median, s": median(waits), "alarm to event, worst of 64, s": max(waits)}


async def far_broker():
    async def measure(delay):
        async with Stage(4, poll=FULL, refresh=0) as stage:
            stage.gate.delay = delay
            del stage.mqtt["url"]  # so that it is the gate's
            await stage.start()
            await asyncio.sleep(5)
            rate = await stage.rate(60)
            newest = [time_of(stage.get(f"ac{n}/analog")) for n in range(1, 5)]
            return rate, time.time() - min(newest)

    (near, near_age), (far, far_age) = await asyncio.gather(measure(0), measure(0.3))
    return {
        "poll rate with the broker 300 ms away each way, %": 100 * far / near,
        "oldest analog document after a minute, near, s": near_age,
        "oldest analog document after a minute, far, s": far_age,
    }
