import argparse
import asyncio

from acbridge.cli.common import Failed, print_json
from acbridge.cli.port_options import add_unit_options, site_from
from acbridge.cli.tables import cell, console, table, worded
from acbridge.commissioning.once import read_once
from acbridge.dialects.vocabulary import is_active
from acbridge.text import suggestion
from acbridge.units.unit import Unit

EXAMPLE = "  acbridge read --port /dev/ttyUSB0 --address 1 --dialect tower2021 analog alarm"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    groups = "analog, switch, alarm, settings, info or clock; all of them if none is named"
    parser.add_argument("groups", nargs="*", type=str.lower, metavar="GROUP", help=groups)
    add_unit_options(parser)


def run(options: argparse.Namespace) -> int:
    site = site_from(options)
    known = site.buses[0].units[0].profile.points
    for group in options.groups:
        if group not in known:
            raise Failed(f"this unit has no group {group!r}; {suggestion(group, known)}", 2)
    groups = options.groups or list(known)
    unit = asyncio.run(read_once(site.buses[0], groups))
    if not unit.online and unit.link:
        raise Failed(str(unit.link.hint))
    if options.json:
        print_json({group: unit.documents[group].as_json() for group in groups})
    else:
        _show(unit, groups)
    return 0


def _show(unit: Unit, groups: list[str]) -> None:
    out = console()
    for group in sorted(groups, key=lambda group: group != "alarm"):
        values, points = unit.documents[group].points, unit.profile.points[group]
        out.print(cell(group, "bold"))
        if group == "alarm":
            active = [name for name in points if is_active(values[name])]
            rows = [(cell(f"  {name}", "red"), cell(values[name], "red")) for name in active]
            fine = ", ".join(name for name in points if values[name] == "ok")
            out.print(
                table(("", ""), [*(rows or [(cell("  active"), cell("none"))]), ("  ok", fine or "-")]), ""
            )
        else:
            shown = ((f"  {name}", worded(values[name], point.kind.unit)) for name, point in points.items())
            out.print(table(("", ""), shown), "")
