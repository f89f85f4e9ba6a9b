import argparse
import asyncio

from acbridge.bus.command import Command, Result
from acbridge.cli.common import Failed, print_json
from acbridge.cli.session import Session, add_unit_options, site_from
from acbridge.cli.tables import cell, console, table, worded
from acbridge.config.load import Site
from acbridge.dialects.commands import Rejection, validate, writable
from acbridge.dialects.vocabulary import Value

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
    before, result = asyncio.run(_set(site, requested))
    if options.json:
        print_json(result.as_json())
    elif result.status == "rejected":
        raise Failed(f"rejected ({result.code}): {result.message}")
    else:
        writes = writable(site.buses[0].units[0].profile)
        rows = [
            (
                name,
                *(
                    worded(values.get(name), writes[name].point.kind.unit)
                    for values in (before, result.values)
                ),
            )
            for name in requested
        ]
        console().print(table(("setting", "before", "after"), rows))
        console().print(cell(f"{result.status}: {result.message or _MEANINGS[result.status]}"))
    return 1 if result.code else 0


async def _set(site: Site, requested: dict[str, str]) -> tuple[dict[str, Value], Result]:
    session = Session(site)
    unit = session.unit
    outcome: asyncio.Future[Result] = asyncio.get_running_loop().create_future()
    command = Command(requested, outcome.set_result)
    try:
        validate(unit.profile, requested, unit.spec.permissions)
    except Rejection as rejection:
        command.reject(rejection.code, str(rejection))
        return {}, await outcome
    async with session.running():
        before: dict[str, Value] = {}
        for name, write in writable(unit.profile).items():
            if document := unit.documents.get(write.point.group):
                value = document.points.get(name, document.points.get(write.point.name))
                before[name] = None if isinstance(value, list) else value
        session.bus.submit(unit, command)
        return before, await outcome
