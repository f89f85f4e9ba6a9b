"""Runs the measurements, and prints each figure's median, range and target."""

import argparse
import asyncio
import compileall
import logging
import selectors
import sys
import time
from statistics import median

import acbridge
from acbridge.simulator.broker import mosquitto
from benchmarks import crowded, dtus, fleet, history, scale, store, wire
from benchmarks.meters import stolen_seconds
from benchmarks.targets import verdict

ALONE = (
    wire.full_wire,
    wire.command,
    crowded.crowded_start,
    scale.start_up,
    scale.start_in_steps,
    history.history_disk,
    history.history_chart,
    history.page_load,
    store.draining,
    scale.ten_buses,
    scale.hundred_buses,
    dtus.many_dtus,
    fleet.broker_restart,
)
SIDE_BY_SIDE = (
    crowded.crowded_alarm,
    scale.memory,
    wire.dead_units,
    wire.comeback,
    wire.alarm,
    wire.far_broker,
    scale.idle,
    fleet.traffic,
)
"""These wait for the wire or the clock, so their runs can share the machine."""
MEASUREMENTS = {measure.__name__: measure for measure in ALONE + SIDE_BY_SIDE}


async def bench(names, runs):
    for measure in map(MEASUREMENTS.get, names):
        began, stolen = time.monotonic(), stolen_seconds()
        if measure in ALONE:
            results = [await measure() for _ in range(runs)]
        else:
            results = await asyncio.gather(*(measure() for _ in range(runs)))
        for name in results[0]:
            figures = [result[name] for result in results]
            spread, target = f"({min(figures):.2f} to {max(figures):.2f})", verdict(name, median(figures))
            print(f"{name:52}{median(figures):9.2f}   {spread:24}{target}".rstrip(), flush=True)
        if (share := (stolen_seconds() - stolen) / (time.monotonic() - began)) > 0.01:
            print(f"  (the host took {share:.0%} of this machine's time, which delays every wake-up)")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"all, or some of: {' '.join(MEASUREMENTS)}")
    parser.add_argument("--runs", type=int, default=3)
    options = parser.parse_args()
    if unknown := set(options.names) - MEASUREMENTS.keys():
        parser.error(f"no such measurement: {' '.join(unknown)}")
    if not mosquitto():
        sys.exit("the benchmark needs Mosquitto: apt install mosquitto")
    logging.getLogger("mqtt").disabled = True
    compileall.compile_dir(acbridge.__path__[0], quiet=1)  # as pip does
    # epoll rounds each wait up to a millisecond, which is a whole character at 9600 baud.
    with asyncio.Runner(loop_factory=lambda: asyncio.SelectorEventLoop(selectors.SelectSelector())) as runner:
        runner.run(bench(options.names or MEASUREMENTS, options.runs))


if __name__ == "__main__":
    main()
