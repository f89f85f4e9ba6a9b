import argparse
import asyncio

from acbridge.cli.common import Failed, print_json
from acbridge.cli.port_options import add_unit_options, site_from
from acbridge.cli.tables import cell, console, table, worded
from acbridge.commissioning.once import command_once

EXAMPLE = "  acbridge set --port /dev/ttyUSB0 --address 1 --dialect tower2021 mode=cool setpoint=26"
_MEANINGS = {"confirmed": "read back as requested", "accepted": "acknowledged; it cannot be read back"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("settings", nargs="+", metavar="NAME=VALUE", help="see acbridge dialects NAME")
    add_unit_options(parser)


def run(options: argparse.Namespace) -> int:
    requested = {name.strip(): value for name, _, value in (item.partition("=") for item in options.settings)}
    if len(requested) < len(options.settings) or not all("=" in item for item in options.settings):
        raise Failed("give each setting once, as NAME=VALUE, like setpoint=26", 2)
    site = site_from(options)
    before, result = asyncio.run(command_once(site.buses[0], requested))
    if options.json:
        print_json(result.as_json())
    elif result.status == "rejected":
        raise Failed(f"rejected ({result.code}): {result.message}")
    else:
        writes = site.buses[0].units[0].profile.writable
        units = {name: writes[name].point.kind.unit for name in requested}
        rows = [(n, worded(before.get(n), u), worded(result.values.get(n), u)) for n, u in units.items()]
        console().print(table(("setting", "before", "after"), rows))
        console().print(cell(f"{result.status}: {result.message or _MEANINGS[result.status]}"))
    return 1 if result.code else 0
