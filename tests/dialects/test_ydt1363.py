import asyncio

import pytest

from tests.field import scanned, seen, sent, speak
from tests.rig import Rig

pytestmark = pytest.mark.looptime
VER03_COUNTS = 6, 9, 25, 9


def replies(counts=(0, 0, 0, 0), empty="2020", analog=None, settings=None):
    """A unit at 221 V and 27 °C with a setpoint of 25. `analog` and `settings` give other words, from 1."""
    measured = {1: "5654", 8: "0A8C", 10: "1194", 11: "04B0"} | (analog or {})
    stored = {3: "0ED8", 4: "01F4", 5: "2328", 7: "09C4"} | (settings or {})
    heads = {
        "42": ("00" + "".join(measured.get(n, empty) for n in range(1, 13)), "0001"),
        "43": ("0000", "01"),
        "44": ("00" + "00" * 11, "00"),
        "47": ("".join(stored.get(n, empty) for n in range(1, 8)), "0001"),
    }
    return {
        command: f"{head}{count:02X}{field * count}"
        for (command, (head, field)), count in zip(heads.items(), counts, strict=True)
        if count is not None
    }


def rig_of(dialect, said, **keys):
    rig = Rig({"dialect": dialect, "really": "ver03", **keys})
    speak(rig, said)
    return rig


async def verdicts(said):
    """Whether it fits as ver03, whether as ydt1363, and what scan names."""
    fits = []
    for dialect in ("ver03", "ydt1363"):
        async with rig_of(dialect, said) as rig:
            await asyncio.sleep(4)
            assert rig.unit.online or (rig.documents, rig.unit.link.problem) == ([], "dialect_mismatch")
            fits.append(rig.unit.online)
    return *fits, (await scanned(rig_of("ver03", said)))[1]["dialect"]


@pytest.mark.parametrize("count", [0, 2, 7])
async def test_its_points_whatever_p_is(count):
    analog = ["5654", "55F0", "56B8", "0262", "0258", "024E", "FE0C", "0A8C", "1F40", "1194", "01C2", "0708"]
    settings = ["0AF0", "08FC", "0ED8", "FF38", "2328", "07D0", "0A5A"]
    said = replies([count] * 4, analog=dict(enumerate(analog, 1)), settings=dict(enumerate(settings, 1)))
    said["44"] = f"00 01 00 00 00 00 00 02 00 F0 20 00 {count:02X}" + "F0" * count
    async with rig_of("ydt1363", said) as rig:
        await rig.online(within=4)
        assert rig.doc("analog") == {
            "voltage_a": 221,
            "voltage_b": 220,
            "voltage_c": 222,
            "current_a": 6.1,
            "current_b": 6,
            "current_c": 5.9,
            "supply_temperature": -5,
            "return_temperature": 27,
            "supply_humidity": 80,
            "return_humidity": 45,
            "suction_pressure": 4.5,
            "discharge_pressure": 18,
        }
        assert rig.doc("switch") == {"power": True, "hvac_mode": "auto", "hvac_action": None}
        assert rig.doc("settings") == {
            "start_temperature": 28,
            "stop_temperature": 23,
            "setpoint": 26.5,
            "target_temperature": 26.5,
            "return_temperature_high": 38,
            "return_temperature_low": -2,
            "return_humidity_high": 90,
            "return_humidity_low": 20,
        }
        alarm = rig.doc("alarm")
        assert {name: alarm[name] for name in alarm["active"]} == {
            "voltage_a": "low",
            "return_temperature": "high",
            "filter": "fault",
        }
        assert (len(alarm), alarm["compressor"], rig.requests[0][1][:3]) == (12, None, b"~21")
    assert (await scanned(rig_of("ydt1363", said)))[1]["dialect"] == "ydt1363"


async def test_its_writes():
    async with Rig("ydt1363") as rig:
        await rig.online()
        assert await rig.set(setpoint=26.5, power=False) == ("confirmed", {"setpoint": 26.5, "power": False})
        assert await rig.set(mode="cool") == ("rejected", "unknown_setting")
        assert sent(rig) == ["49 860A5A", "45 1F"]


@pytest.mark.parametrize("command", ["42", "43", "44", "47"])
async def test_p_must_agree_with_the_length(command):
    said = replies()
    said[command] += "000000"
    assert (await verdicts(said))[:2] == (False, False)


@pytest.mark.parametrize(
    "telling",
    [{"analog": {n: "0258"}} for n in (2, 3, 4, 5, 6, 7, 9, 12)]
    + [{"settings": {n: "07D0"}} for n in (1, 2, 6)],
    ids=str,
)
async def test_a_telling_word_decides_even_at_ver03s_counts(telling):
    assert await verdicts(replies(VER03_COUNTS, **telling)) == (False, True, "ydt1363")


@pytest.mark.parametrize("empty", ["2020", "----", "0000", "0020", "7FFF", "8000", "FFFF"])
async def test_with_empty_words_ver03s_counts_decide(empty):
    assert await verdicts(replies(VER03_COUNTS, empty)) == (True, False, "ver03")


@pytest.mark.parametrize(
    ("counts", "expected"),
    [
        ((6, 9, None, 9), (True, False, "ver03")),
        ((6, None, 25, 9), (True, False, "ver03")),
        ((0, 0, 0, 0), (False, True, "ydt1363")),
        ((6, 9, 25, 8), (True, True, None)),
        ((5, 9, 25, 9), (True, True, None)),
        ((0, 0, 0, 1), (True, True, None)),
        ((2, 2, 2, 2), (True, True, None)),
    ],
    ids=str,
)
async def test_other_counts(counts, expected):
    assert await verdicts(replies(counts)) == expected


async def test_reserved_alarm_bytes_tell_nothing():
    said = replies(VER03_COUNTS) | {"44": "00" + "00F0F0F0F0F00000F00000" + "19" + "00" * 25}
    assert await verdicts(said) == (True, False, "ver03")


@pytest.mark.parametrize("dialect", ["ver03", "ydt1363"])
async def test_a_tie_is_logged_once_and_scan_gives_both(dialect, capsys):
    async with rig_of(dialect, replies((6, 9, 25, 8))) as rig:
        await asyncio.sleep(70)
    other = "ver03" if dialect == "ydt1363" else "ydt1363"
    assert sum(other in text for text in capsys.readouterr().err.splitlines()) == 1
    assert sorted((await scanned(rig_of(dialect, replies((6, 9, 25, 8)))))[1]["candidates"]) == [
        "ver03",
        "ydt1363",
    ]
    assert rig.unit.online


@pytest.mark.parametrize(
    ("later", "group", "point", "before"),
    [
        ({"analog": {4: "0258", 8: "0BB8"}}, "analog", "return_temperature", 27),
        ({"settings": {1: "0AF0", 7: "0898"}}, "settings", "setpoint", 25),
    ],
    ids=["42H", "47H"],
)
async def test_a_telling_word_that_comes_later_is_not_published(later, group, point, before):
    async with rig_of("ver03", said := replies(VER03_COUNTS)) as rig:
        await rig.online()
        said |= replies(VER03_COUNTS, **later)
        await rig.until(lambda: rig.unit.link.problem == "dialect_mismatch", within=60)
        assert seen(rig, group, point) == {before}
        assert "dialect: ydt1363" in rig.unit.link.hint


async def test_a_ydt1363_unit_at_ver03s_counts_stays_online_while_it_starts():
    async with rig_of("ydt1363", said := replies(VER03_COUNTS, analog={4: "0258"})) as rig:
        await rig.online()
        said["42"] = "00" + "0000" * 12 + "06" + "0000" * 6
        await asyncio.sleep(12)
        assert (rig.unit.online, rig.doc("analog")["voltage_a"]) == (True, None)


@pytest.mark.parametrize("other", ["tower2021", "ver03", "v30", "emerson", "daikin"])
async def test_it_is_told_from_the_others_both_ways(other):
    for configured, real in (("ydt1363", other), (other, "ydt1363")):
        async with Rig({"dialect": configured, "really": real}) as rig:
            await asyncio.sleep(20)
            assert (rig.documents, rig.unit.link.problem) == ([], "dialect_mismatch")
            assert f"dialect: {real}" in rig.unit.link.hint
            assert "scale:" not in rig.unit.link.hint


async def test_a_daikin_interface_without_47h_does_not_fit():
    async with Rig({"dialect": "ydt1363", "really": "daikin"}) as rig:
        rig.sim.lacking.add("47")
        await asyncio.sleep(5)
        assert (rig.documents, rig.unit.link.problem) == ([], "dialect_mismatch")


async def test_of_the_dialects_that_need_a_scale_scan_names_the_one_whose_counts_match():
    rig = Rig("ydt1363")
    rig.fault("scale", 10)
    finding = (await scanned(rig))[1]
    assert (finding["dialect"], finding["scale"]) == ("ydt1363", 10)
