import argparse
import asyncio
import sys

from acbridge.cli.common import add_config, add_seconds, stop_signal
from acbridge.cli.tables import console
from acbridge.cli.view import SiteView
from acbridge.config.load import Site, load

EXAMPLE = "  acbridge watch -c site.yaml\n\nOff a terminal it prints the table once."
_SNAPSHOT = 2.0


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_config(parser)
    add_seconds(parser)


def run(options: argparse.Namespace) -> int:
    return asyncio.run(_watch(load(options.config), options.seconds))


async def _watch(site: Site, seconds: float | None) -> int:
    view = SiteView(site)
    async with view.connected():
        if sys.stdout.isatty():
            await view.show_live(stop_signal(seconds))
        else:
            stop = stop_signal(seconds or None)
            if not seconds:
                waiting = asyncio.create_task(view.connection.tried.wait())
                waiting.add_done_callback(
                    lambda _: asyncio.get_running_loop().call_later(_SNAPSHOT, stop.set)
                )
            await stop.wait()
            console().print(view.render())
        return 0 if view.connection.client else 1
