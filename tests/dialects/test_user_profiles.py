import json

import pytest

from acbridge.dialects.catalog import Catalog
from tests.dialects.test_every_profile import PROFILES, ROOT
from tests.frames import frame
from tests.rig import Rig

ANALOG = frame("10016000", "00" + "2020" * 7 + "0109" + "2020" * 4 + "07" + "2020" * 6 + "0011")


@pytest.mark.looptime
async def test_the_example_runs():
    async with Rig("acme", top={"profiles_dir": str(PROFILES)}) as rig:
        lacks = frame("10016004")
        rig.script(
            {"42": ANALOG, "43": frame("10016000", "000100")} | dict.fromkeys(("44", "47", "4D", "51"), lacks)
        )
        await rig.online()
        assert rig.requests[0][1] == b"~100160420000FDB2\r"
        assert (rig.doc("analog")["return_temperature"], rig.doc("analog")["condenser_pressure"]) == (
            26.5,
            17,
        )
        assert rig.doc("switch")["power"] is True


def test_the_manual_shows_the_example():
    example = (PROFILES / "acme.yaml").read_text()
    assert len(example.splitlines()) < 20
    assert example in (ROOT / "docs" / "add-a-dialect.md").read_text()


def test_decode_knows_it(cli):
    _, out, _ = cli(
        "decode",
        "--profiles-dir",
        PROFILES,
        "--dialect",
        "acme",
        "--reply-to",
        "42",
        "--json",
        ANALOG.decode(),
    )
    assert json.loads(out)["groups"]["analog"]["condenser_pressure"] == 17


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("extends: towr2021", "1: extends: 'towr2021' is not a dialect; did you mean tower2021?"),
        ("extends: mine", "1: extends: the profiles extend each other in a circle"),
        ("extends: v30\nscael: 10", "2: scael: unknown key; did you mean scale?"),
        (
            "extends: v30\nchange:\n  switch.powr: {}",
            "3: change.switch.powr: there is no such point; did you mean switch.power?",
        ),
        (
            "extends: v30\nchange:\n  switch.power: {values: nope}",
            "3: change.switch.power: power needs a table",
        ),
        (
            "extends: v30\nchange:\n  settings.setpoint: {scale: 1000}",
            "3: change.settings.setpoint: setpoint: 45 does not fit",
        ),
        ("extends: tower2021\nadd:\n  42:\n    - wind", "4: add.42[0]: wind is no analog point"),
        ("extends: tower2021\nadd:\n  42: [voltage_a]", "3: add.42[0]: voltage_a is in analog twice"),
        ("extends: tower2021\nadd:\n  99: [voltage_a]", "3: add.99: there is no such read"),
        (
            "extends: emerson\nadd:\n  47: [{point: cool_band, write: 49 82}]",
            "49H 82 already writes setpoint",
        ),
        (
            "extends: v30\npoints:\n  analog: {voltage_a: {kind: text}}",
            "3: points.analog.voltage_a: this point is built in",
        ),
        ("extends: v30\npoints:\n  analog: {'{{ x }}': {kind: text}}", "cannot name a point"),
        (
            "extends: v30\nreads:\n  81: {group: alarm, fields: [smoke]}",
            "3: reads.81: 81H is one unit calling",
        ),
        ("title: nothing", "1: a profile needs reads, or extends"),
    ],
)
def test_a_broken_profile_names_its_file_and_line(tmp_path, cli, text, expected):
    (tmp_path / "own").mkdir()
    (tmp_path / "own" / "mine.yaml").write_text(text)
    site = tmp_path / "site.yaml"
    site.write_text(
        "{site: s, profiles_dir: own, "
        "buses: [{id: b, port: /p, units: [{id: a, address: 1, dialect: mine}]}]}"
    )
    for command in ("check", "run"):
        status, _, err = cli(command, "-c", site)
        assert status == 2
        assert err.startswith(f"{tmp_path}/own/mine.yaml:")
        assert expected in err


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "gbk"])
def test_a_profile_reads_the_same_however_it_was_saved(tmp_path, encoding):
    text = "# 注释\n---\n" + (PROFILES / "acme.yaml").read_text().replace("tower2021", "Tower2021")
    (tmp_path / "ACME.yml").write_bytes(
        text.replace("\n", "\r\n").replace("scale: 10", "scale: '10'").encode(encoding)
    )
    assert Catalog(tmp_path).get("acme").spec.reads == Catalog(PROFILES).get("acme").spec.reads


def test_a_chain_of_extends_has_a_limit(tmp_path):
    for n in range(60):
        (tmp_path / f"p{n:02}.yaml").write_text(f"extends: p{n + 1:02}")
    assert "over the limit of 50 levels" in str(Catalog(tmp_path).problems[0])


def test_a_profile_keeps_a_name_that_a_later_release_took(tmp_path):
    (tmp_path / "ydt1363.yaml").write_text(
        "extends: tower2021\npoints: {analog: {mains_frequency: {kind: number}}}\n"
        "add: {42: [mains_frequency]}"
    )
    catalog = Catalog(tmp_path)
    point = catalog.get("ydt1363").points["analog"]["mains_frequency"]
    assert (catalog.problems, point.kind.unit, catalog.get("ydt1363").spec.scale) == ([], None, 1)
    assert catalog.get("acm03u1").points["analog"]["mains_frequency"].kind.unit == "Hz"
