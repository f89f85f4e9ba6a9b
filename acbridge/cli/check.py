import argparse
import sys

from acbridge.cli.common import add_config, print_json
from acbridge.config.load import load
from acbridge.text import printable

EXAMPLE = "  acbridge check -c site.yaml"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_config(parser)
    parser.add_argument(
        "--json", action="store_true", help="print the effective configuration, secrets masked"
    )


def run(options: argparse.Namespace) -> int:
    site = load(options.config)
    for warning in site.warnings:
        print(f"warning: {warning}", file=sys.stderr)
    if options.json:
        print_json(site.effective())
        return 0
    print(printable(f"{options.config} is valid; its topics are under {site.root_topic}/"))
    for bus in site.buses:
        units = ", ".join(f"{unit.id} ({unit.profile.name} at {unit.address})" for unit in bus.units)
        print(printable(f"  bus {bus.id}, {bus.port} at {bus.baudrate} baud: {units}"))
    return 0
