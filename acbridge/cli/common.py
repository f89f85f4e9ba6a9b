"""What several commands share."""

import argparse
import asyncio
import signal
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from acbridge.dialects.catalog import Catalog, UnknownDialect
from acbridge.dialects.profile import Profile
from acbridge.files.problems import FileError
from acbridge.files.scalars import to_number
from acbridge.text import printable, printable_json

T = TypeVar("T")


class Failed(Exception):
    """Ends a command with a message. Status 1: a unit or a command failed; 2: wrong usage."""

    def __init__(self, message: str, status: int = 1) -> None:
        super().__init__("\n".join(map(printable, message.split("\n"))))
        self.status = status


def option(parse: Callable[[str], T]) -> Callable[[str], T]:
    """Makes argparse show a parser's own message."""

    def parsed(text: str) -> T:
        try:
            return parse(text)
        except ValueError as error:
            raise argparse.ArgumentTypeError(printable(str(error))) from None

    return parsed


def add_config(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-c", "--config", type=Path, required=True, metavar="FILE", help="the site's file")


def add_profiles_dir(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--profiles-dir", type=Path, metavar="DIR", help="a folder of your own dialect profiles"
    )


def add_seconds(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--seconds", type=option(to_number), metavar="N", help="end after this long")


def open_catalog(options: argparse.Namespace) -> Catalog:
    catalog = Catalog(options.profiles_dir)
    if catalog.problems:
        raise FileError(catalog.problems)
    return catalog


def find_profile(catalog: Catalog, name: str) -> Profile:
    try:
        return catalog.get(name)
    except UnknownDialect as error:
        raise Failed(str(error), 2) from None


def print_json(value: object) -> None:
    print(printable_json(value, getattr(sys.stdout, "encoding", None)))


def stop_signal(after: float | None = None) -> asyncio.Event:
    """Set by Ctrl-C, a closed terminal, SIGTERM, or the time running out."""
    stop, loop = asyncio.Event(), asyncio.get_running_loop()
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        loop.add_signal_handler(number, stop.set)
    if after is not None:
        loop.call_later(after, stop.set)
    return stop
