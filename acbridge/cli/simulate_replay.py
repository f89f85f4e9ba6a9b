"""`simulate --replay`."""

import argparse

from acbridge.cli.capture_file import frames_of, sum_up
from acbridge.cli.common import Failed
from acbridge.commissioning.captures import Capture
from acbridge.commissioning.explain import explained
from acbridge.commissioning.replaying import replayed_units
from acbridge.dialects.catalog import Catalog
from acbridge.simulator.unit import SimulatedUnit


def replayed(options: argparse.Namespace, catalog: Catalog) -> tuple[list[SimulatedUnit], bool, int]:
    """The capture's units, whether they speak Daikin's own framing, and their baud rate."""
    if options.units or options.modem:
        raise Failed("--replay takes its units from the capture: name no dialect and no --modem", 2)
    capture = Capture()
    units = replayed_units(explained(frames_of(options.replay, capture), catalog))
    sum_up(capture)
    if not units:
        raise Failed(f"{options.replay} holds no request with its reply; acbridge probe makes a capture", 2)
    direct = all(unit.direct for unit in units)
    return [unit for unit in units if unit.direct == direct], direct, capture.baudrate or 9600
