"""The command line: one module a command, imported only when it is the one that runs."""

import argparse
import importlib
import io
import os
import sys
from collections.abc import Callable, Sequence

from acbridge import __version__

_COMMANDS = {
    "run": "the daemon: poll the units, publish to MQTT, obey commands",
    "check": "validate a configuration file, touching no port or broker",
    "demo": "a simulated site, a broker and the daemon, with a live table",
    "simulate": "simulated units on a pty or a TCP port",
    "dialects": "list the dialects, or one dialect's points and settings",
    "scan": "find the units on a bus and name their dialects",
    "read": "read one unit",
    "set": "send one verified command to a unit",
    "decode": "explain frames or a captured log",
    "watch": "a live table of a running bridge, from MQTT",
    "history": "the kept readings or events of a unit, as CSV",
    "forget": "clear the retained topics and the discovery of a site id that is no longer used",
    "probe": "ask a unit that fits no dialect everything, and draft a profile",
}
_EXAMPLE = "example:\n  acbridge scan --port /dev/ttyUSB0 --config > site.yaml\n  acbridge run -c site.yaml"


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command line, and give its exit status."""
    arguments = list(sys.argv[1:] if argv is None else argv)
    parser = argparse.ArgumentParser(
        prog="acbridge",
        description="Base-station air conditioners (YD/T 1363.3 over RS485) on MQTT.",
        epilog=_EXAMPLE,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"acbridge {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, summary in _COMMANDS.items():
        command = commands.add_parser(
            name, help=summary, description=summary, formatter_class=parser.formatter_class
        )
        if arguments[:1] == [name]:
            module = importlib.import_module(f"acbridge.cli.{name}")
            module.add_arguments(command)
            command.epilog = f"example:\n{module.EXAMPLE}"
            return _run(module.run, command.parse_intermixed_args(arguments[1:]))
    parser.parse_args(arguments)
    return 2


def _run(command: Callable[[argparse.Namespace], int], options: argparse.Namespace) -> int:
    from acbridge import logs
    from acbridge.cli.common import Failed
    from acbridge.files.problems import FileError

    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace", line_buffering=True)
    logs.configure("debug" if getattr(options, "verbose", False) else "critical", "console")
    try:
        return command(options)
    except (FileError, Failed) as error:
        print(error, file=sys.stderr)
        return error.status if isinstance(error, Failed) else 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
