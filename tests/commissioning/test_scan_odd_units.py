import pytest

from tests.field import scanned
from tests.rig import DIALECTS, Rig

pytestmark = pytest.mark.looptime


def dialects(findings):
    return {address: finding["dialect"] for address, finding in findings.items()}


@pytest.mark.parametrize(
    ("dialect", "scale"), [("ver03", 10), ("tower2021", 10), ("v30", 10), ("emerson", 100), ("daikin", 1)]
)
async def test_a_unit_is_named_with_its_scale(dialect, scale):
    rig = Rig(dialect)
    rig.fault("scale", scale)
    finding = (await scanned(rig))[1]
    assert (finding["dialect"], finding["scale"]) == (dialect, scale)


async def test_address_0():
    rig = Rig({"dialect": "emerson", "address": 0}, "v30")
    assert dialects(await scanned(rig, range(4))) == {0: "emerson", 2: "v30"}


@pytest.mark.parametrize("first", [0, 1, 5])
async def test_units_that_collect_bytes_until_cr(first):
    rig = Rig({"dialect": "tower2021", "address": first}, {"dialect": "v30", "address": 7})
    rig.fault("until_cr")
    assert dialects(await scanned(rig, range(first, 9))) == {first: "tower2021", 7: "v30"}


@pytest.mark.parametrize("command", ["4F", "47", "42", "44", "43"])
@pytest.mark.parametrize("fault", ["silent", "flip"])
async def test_one_lost_frame_hides_no_unit(fault, command):
    rig = Rig("tower2021", "ver03", "emerson")
    rig.fault(fault, command=command, address=2, times=1)
    assert dialects(await scanned(rig, range(1, 5))) == {1: "tower2021", 2: "ver03", 3: "emerson"}


@pytest.mark.parametrize("pause", [0.15, 0.8])
async def test_units_that_are_deaf_after_a_reply(pause):
    rig = Rig(*DIALECTS)
    rig.fault("deaf_after_reply", pause)
    assert dialects(await scanned(rig, range(1, 6))) == dict(enumerate(DIALECTS, 1))


@pytest.mark.parametrize("real", ["v30", "emerson", "daikin", None])
async def test_a_vendors_read_goes_to_no_unit_that_does_not_fit_its_profile(real, tmp_path):
    (tmp_path / "acme.yaml").write_text(
        "extends: tower2021\nreads:\n  D1 01: {group: analog, fields: [water_temperature]}\n"
    )
    rig = Rig(real or "tower2021", top={"profiles_dir": str(tmp_path)})
    if real is None:
        rig.sim.respond = lambda _: (0, "123456", None)
    assert dialects(await scanned(rig)) == {1: real}
    assert rig.asked("D1") == []
    if real is None:
        assert {raw[7:9] for _, raw in rig.requests if raw[:1] == b"~"} <= set(
            b"42 43 44 47 4D 4F 50 51".split()
        )


async def test_a_unit_that_answers_no_standard_read_gets_no_vendors(tmp_path):
    (tmp_path / "acme.yaml").write_text("reads:\n  D1 01: {group: analog, fields: [water_temperature]}\n")
    rig = Rig("tower2021", top={"profiles_dir": str(tmp_path)})
    rig.sim.lacking |= {"42", "43", "44", "47"}
    assert dialects(await scanned(rig)) == {1: None}
    assert {raw[7:9] for _, raw in rig.requests if raw[:1] == b"~"} <= set(b"42 43 44 47 4D 4F 50 51".split())
