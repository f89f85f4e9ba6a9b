import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from acbridge.commissioning.draft import draft, likenesses
from acbridge.commissioning.probe import NoAnswer, Prober, Record
from acbridge.commissioning.words import parts_of
from acbridge.dialects.catalog import Catalog
from acbridge.dialects.fit import judge
from acbridge.protocol.messages import Reply, Request
from tests.frames import ODD_UNIT, frame
from tests.rig import Rig
from tests.site import Site, acbridge

CATALOG = Catalog()
STANDARD_READS = {b"41", b"42", b"43", b"44", b"46", b"47", b"4D", b"4F", b"51"}
STRANGER = {
    "4F": frame("22016000"),
    "42": frame("22016000", "010C01C200DD0141"),
    "43": frame("22016000", "010101"),
    "44": frame("22016000", "0000F000"),
    "47": frame("22016000", "00F0017C"),
    "4D": frame("22016004"),
    "51": frame("22016000", "AC\\1\x1b\xb0".ljust(30)),
}


async def probed(rig):
    prober = Prober(rig.bus.spec, 1, 0x20, rig.open)
    await prober.run([9600])
    return prober.record


def loaded(record, folder):
    (folder / "mine.yaml").write_text(draft(CATALOG, record), encoding="utf-8")
    catalog = Catalog(folder)
    assert catalog.problems == []
    return catalog.get("mine")


@pytest.mark.looptime
@pytest.mark.parametrize("dialect", CATALOG.names)
async def test_it_only_reads_and_its_draft_runs_and_cannot_write(dialect, tmp_path):
    rig = Rig(dialect)
    record = await probed(rig)
    assert {raw[7:9] for _, raw in rig.requests} <= STANDARD_READS
    assert likenesses(CATALOG, record.replies)[0].profile.name == dialect or dialect == "acm03u1"
    assert loaded(record, tmp_path).writes == {}
    async with Rig({"dialect": "mine", "really": dialect}, top={"profiles_dir": str(tmp_path)}) as again:
        await again.online()
        assert again.doc("analog")["return_temperature"] == 27


@pytest.mark.looptime
async def test_a_stranger_gets_numbered_words(tmp_path):
    rig = Rig("v30")
    rig.script(STRANGER)
    record = await probed(rig)
    assert all(likeness.objection for likeness in likenesses(CATALOG, record.replies))
    assert r"AC\x5c1\x1b\xb0 " in record.capture()
    loaded(record, tmp_path)
    again = Rig("mine", top={"profiles_dir": str(tmp_path)})
    again.script(STRANGER)
    async with again:
        await again.online()
        assert again.doc("analog") == {"word_1": 268, "word_2": 450, "word_3": 221, "word_4": 321}
        assert again.doc("alarm")["byte_3"] == "vendor_F0"
        assert again.doc("alarm")["active"] == ["byte_3"]
        assert again.doc("switch") == {"byte_1": 1, "byte_2": 1, "byte_3": 1}  # and not a P of 1


@pytest.mark.looptime
@pytest.mark.parametrize(
    ("fault", "when"),
    [("late", {"value": 1.5}), ("echo", {}), ("flip", {"every": 3}), ("deaf_after_reply", {"value": 1})],
)
async def test_a_bad_wire_changes_no_reply(fault, when):
    rig, sound = Rig("ver03"), await probed(Rig("ver03"))
    rig.fault(fault, **when)
    record = await probed(rig)
    assert record.replies == sound.replies
    assert (record.slowest > 1.4) == (fault == "late")


@pytest.mark.looptime
async def test_the_link_hint_points_here():
    rig = Rig("v30")
    rig.script({command: frame("30016000", "010C01C2") for command in ("42", "43", "44", "47")})
    async with rig:
        await rig.until(lambda: rig.unit.link and rig.unit.link.problem == "dialect_mismatch")
        assert "acbridge probe" in rig.unit.link.hint


@pytest.mark.looptime
async def test_silence_and_a_unit_without_4f():
    rig = Rig("v30")
    rig.script({})
    with pytest.raises(NoAnswer, match="no reply"):
        await probed(rig)
    rig.script({"42": ODD_UNIT["42"]})
    assert list((await probed(rig)).replies) == [Request("42")]


@pytest.mark.looptime
async def test_another_masters_login_stays_out_of_the_capture():
    rig, login = Rig("v30"), frame("200260E0", "1101234ABCD")
    rig.script(
        {command: login + login.replace(b"0260E0", b"016000") + raw for command, raw in STRANGER.items()}
    )
    record = await probed(rig)
    assert len(record.replies) == 5
    assert "1234ABCD" not in record.capture()


@settings(max_examples=40)
@given(
    st.dictionaries(st.sampled_from(["42", "43", "44", "47"]), st.text("0012F -#\0", min_size=1), min_size=1)
)
def test_every_draft_loads_and_fits(tmp_path_factory, replies):
    record = Record(1, 9600, 0x21, {Request(c): Reply(1, 0x21, 0, data) for c, data in replies.items()})
    assert judge(loaded(record, tmp_path_factory.mktemp("draft")), record.replies).objection is None


def test_words_are_cut_round_a_flag_and_a_count():
    assert [text for _, text in parts_of("42", "00" + "001C002D" + "02" + "00210044")] == [
        *("00", "001C", "002D", "02", "0021", "0044")
    ]


async def test_the_command_finds_the_rate_and_writes_over_nothing(tmp_path):
    capture, profile = tmp_path / "unit.txt", tmp_path / "profiles" / "mine.yaml"
    async with Site(tmp_path, "emerson", baudrate=19200) as site:
        command = (
            "probe",
            "--port",
            site.serial.name,
            "--address",
            1,
            "--output",
            capture,
            "--draft",
            profile,
        )
        status, out, err = await acbridge(*command, "--json")
        assert status == 0, err
        assert (json.loads(out)["baudrate"], json.loads(out)["draft"]) == (19200, profile.read_text("utf-8"))
        assert "> ~210160420000FDB0\n" in (before := capture.read_text())
        status, _, err = await acbridge(*command)
        assert (status, "never written over" in err, capture.read_text()) == (2, True, before)
