import argparse
from collections.abc import Iterator

from acbridge.cli.common import add_profiles_dir, find_profile, open_catalog
from acbridge.cli.tables import cell, console, table
from acbridge.dialects import thermostat
from acbridge.dialects.catalog import Catalog
from acbridge.dialects.profile import Profile
from acbridge.dialects.write import Write
from acbridge.protocol.messages import version_text

EXAMPLE = "  acbridge dialects\n  acbridge dialects emerson"
Section = tuple[str, tuple[str, ...], list[tuple[str, ...]]]
_ACCESS = {"service": "service", "local": "acbridge set only"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", metavar="NAME", help="show this dialect's points and settings")
    parser.add_argument("--markdown", action="store_true", help="as Markdown; with no NAME, every dialect")
    add_profiles_dir(parser)


def run(options: argparse.Namespace) -> int:
    catalog = open_catalog(options)
    profiles = [find_profile(catalog, options.name)] if options.name else catalog.all()
    if options.markdown:
        print(_markdown(catalog, profiles), end="")
    elif options.name:
        for title, headings, rows in _sections(catalog, profiles[0]):
            console().print(cell(title, "bold"), table(headings, rows), "", sep="\n")
    else:
        summary = ((p.name, version_text(p.spec.version), p.spec.baudrate, p.spec.title) for p in profiles)
        console().print(table(("dialect", "VER", "baud", "what"), summary))
    return 0


def _markdown(catalog: Catalog, profiles: list[Profile]) -> str:
    lines = [
        "# Points and settings",
        "",
        "Generated from the profiles by `acbridge dialects --markdown`. *inferred*: no document confirms it.",
    ]
    for profile in profiles:
        for title, headings, rows in _sections(catalog, profile):
            lines += ["", f"## {title}", ""]
            lines += [f"| {' | '.join(row)} |" for row in (headings, ("---",) * len(headings), *rows)]
    return "\n".join(lines) + "\n"


def _sections(catalog: Catalog, profile: Profile) -> Iterator[Section]:
    variants = {profile.name: profile}
    if profile.spec.line:
        variants[f"{profile.name} with line"] = catalog.get(profile.name, 0)
    for title, variant in variants.items():
        yield f"{title}: points", ("group", "point", "values", "read by", "note"), list(_points(variant))
        writes = [_write(variant, name, write) for name, write in variant.writable.items()]
        yield f"{title}: commands", ("name", "takes", "written by", "note"), writes


def _points(profile: Profile) -> Iterator[tuple[str, ...]]:
    for group, points in profile.points.items():
        for name, point in points.items():
            choices = thermostat.hvac_modes(profile) if name == "hvac_mode" else profile.choices(group, name)
            listed = ", ".join(map(str, choices)) if point.kind.type == "choice" else ""
            source = ", ".join(str(read.request) for read in profile.reads_of(group, name)) or "derived"
            inferred = (group, name) in profile.fields and profile.fields[group, name].inferred
            yield group, name, listed or point.kind.unit or point.kind.type, source, "inferred" * inferred


def _write(profile: Profile, name: str, write: Write) -> tuple[str, ...]:
    kind = write.point.kind
    if name == "hvac_mode":
        takes = ", ".join(thermostat.hvac_modes(profile))
    elif name == "clock":
        takes = "now, or a local ISO time"
    elif write.range and kind.type == "number":
        takes = (
            f"{write.range[0]:g} to {write.range[1]:g} {kind.unit or ''}".strip() + f", step {write.step:g}"
        )
    else:
        takes = {"boolean": "true, false", "action": "true", "text": "text"}.get(kind.type, "")
    notes = (_ACCESS.get(write.access), "not read back" * (write.read is None), "inferred" * write.inferred)
    takes = takes or ", ".join(map(str, write.choices))
    source = str(write.request) if name == write.name else "derived"
    return name, takes, source, ", ".join(filter(None, notes))
