import argparse
import contextlib
import io
import os
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import cast

from acbridge.cli.common import Failed, add_profiles_dir, find_profile, open_catalog, option, print_json
from acbridge.cli.tables import worded
from acbridge.commissioning.captures import frames_in, lines_of
from acbridge.commissioning.explain import Explainer, Explanation
from acbridge.dialects.model import to_request
from acbridge.text import printable

EXAMPLE = """\
  acbridge decode '~20016045E00210FD36'
  acbridge decode --dialect emerson --reply-to 42 '~21016000400C01B70262008AFB22'
  acbridge decode --dialect tower2021 --file capture.log"""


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
    explainer = Explainer(
        catalog, options.dialect and find_profile(catalog, options.dialect), options.reply_to
    )
    verdicts = set()
    for raw in _frames(options):
        explanation = explainer.explain(raw)
        verdicts.add(explanation.error is None)
        if options.json:
            print_json(explanation.as_json())
        else:
            print("\n".join(printable(line.rstrip()) for line in _lines(explanation)), end="\n\n")
    if not verdicts:
        raise Failed("no frame found: one starts with ~, or with 7E in a hex dump")
    return 0 if all(verdicts) else 1


def _frames(options: argparse.Namespace) -> Iterator[bytes]:
    arguments = [os.fsencode(text) for text in options.frames]
    # An unquoted hex dump arrives as one argument a byte.
    for argument in [b" ".join(arguments)] if arguments and max(map(len, arguments)) <= 5 else arguments:
        yield from list(frames_in(argument.splitlines())) or [argument]
    if options.file or not arguments:
        from_stdin = options.file is None or str(options.file) == "-"
        if from_stdin and sys.stdin.isatty():
            print("Paste frames or a log; Ctrl-D ends.", file=sys.stderr)
        try:
            opened = contextlib.nullcontext(sys.stdin.buffer) if from_stdin else options.file.open("rb")
        except OSError as error:
            raise Failed(f"{options.file} cannot be read: {error.strerror}", 2) from None
        with opened as stream:
            yield from frames_in(lines_of(cast(io.BufferedIOBase, stream)))


def _lines(explanation: Explanation) -> Iterator[str]:
    yield explanation.frame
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
