import argparse
import os
import sys
from collections.abc import Iterator
from pathlib import Path

from acbridge.cli.capture_file import frames_of, sum_up
from acbridge.cli.common import Failed, add_profiles_dir, find_profile, open_catalog, option, print_json
from acbridge.cli.tables import worded
from acbridge.commissioning.captures import Capture, Found
from acbridge.commissioning.explain import Explanation, explained
from acbridge.dialects.model import to_request
from acbridge.text import printable

EXAMPLE = """\
  acbridge decode '~20016045E00210FD36'
  acbridge decode --dialect emerson --reply-to 42 '~21016000400C01B70262008AFB22'
  acbridge decode --dialect tower2021 --file capture.log"""
_LOOK_AHEAD = 500
_MISFITS = (
    "for a unit that fits no dialect, acbridge probe drafts a profile; "
    "away from the unit, probe acbridge simulate --replay FILE"
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "frames", nargs="*", metavar="FRAME", help="as text or a hex dump; else --file or stdin"
    )
    parser.add_argument("--dialect", help="without it, a reply is decoded only if just one dialect fits")
    parser.add_argument(
        "--reply-to", type=option(to_request), metavar="CID2", help="for a reply with no request"
    )
    parser.add_argument("--file", type=Path, help="a capture or a log; - is stdin")
    parser.add_argument("--json", action="store_true", help="one JSON object a frame")
    add_profiles_dir(parser)


def run(options: argparse.Namespace) -> int:
    catalog = open_catalog(options)
    dialect = options.dialect and find_profile(catalog, options.dialect)
    verdicts, misfits, capture = set(), False, Capture()
    # What comes through a pipe may be live, and is explained as it comes.
    ahead = _LOOK_AHEAD if options.file and os.path.isfile(options.file) else 0  # noqa: PTH113
    frames = _frames(options, capture)
    for explanation in explained(frames, catalog, dialect, options.reply_to, look_ahead=ahead):
        verdicts.add(explanation.error is None)
        misfits |= explanation.misfit
        if options.json:
            print_json(explanation.as_json())
        else:
            print("\n".join(printable(line.rstrip()) for line in _lines(explanation)), end="\n\n")
    if capture.frames or capture.skipped:
        sum_up(capture)
    if not verdicts:
        raise Failed("no frame found: one starts with ~, or with 7E in a hex dump")
    if misfits:
        print(_MISFITS, file=sys.stderr)
    return 0 if all(verdicts) else 1


def _frames(options: argparse.Namespace, capture: Capture) -> Iterator[Found]:
    arguments = [os.fsencode(text) for text in options.frames]
    # An unquoted hex dump arrives as one argument a byte.
    for argument in [b" ".join(arguments)] if arguments and max(map(len, arguments)) <= 5 else arguments:
        yield from list(Capture().of_lines(argument.splitlines())) or [Found(argument)]
    if options.file or not arguments:
        yield from frames_of(options.file, capture)


def _lines(explanation: Explanation) -> Iterator[str]:
    yield explanation.frame + (f"  (bus {explanation.bus})" if explanation.bus else "")
    yield f"  invalid: {explanation.error}" if explanation.error else f"  valid: {explanation.meaning}"
    for name, text, meaning in explanation.fields:
        yield f"  {name:<7}{text:<6}{meaning}"
    if explanation.info:
        yield f"  {'INFO':<7}{explanation.info}"
    for group, values in (explanation.groups or {}).items():
        assert explanation.profile is not None
        for name, value in values.items():
            unit = explanation.profile.points[group][name].kind.unit
            yield f"    {group + '.' + name:<40} {worded(value, unit)}"
