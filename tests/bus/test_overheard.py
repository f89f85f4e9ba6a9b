"""What a listening bus makes of each kind of frame."""

import asyncio
import contextlib

import pytest

from acbridge.protocol.daikin import DaikinFrame
from acbridge.protocol.messages import Request
from acbridge.simulator.unit import SimulatedUnit
from tests.field import LINE
from tests.frames import ODD_UNIT, frame
from tests.rig import Rig

pytestmark = pytest.mark.looptime
ASK_42, LACKS, REFUSES = frame("10016042"), frame("10016004"), frame("10016006")


@contextlib.asynccontextmanager
async def listener(*units, heard=(), **keys):
    async with Rig(*units or ["tower2021"], listen_only=True, **keys) as rig:
        await asyncio.sleep(3)
        await exchanges(rig, *heard)
        yield rig


async def hear(rig, *frames):
    for raw in frames:
        rig.wire.send(raw)
        await asyncio.sleep(0.1)


async def exchanges(rig, *commands):
    """The other master asks, and the simulated unit answers."""
    rig.sim.logged_in = True
    for request in (Request(*command.split()) for command in commands):
        code, info, _ = rig.sim.respond(request)
        if rig.wire.direct:
            await hear(rig, DaikinFrame(*request).encode(), DaikinFrame(info[:3], info[3:]).encode())
        else:
            await hear(rig, frame(f"100160{request.command}"), frame(f"100160{code:02X}", info))


@pytest.mark.parametrize(
    ("traffic", "volts"),
    [
        ([ASK_42, ODD_UNIT["42"]], 229),
        ([ASK_42, LACKS], None),
        ([ASK_42, REFUSES], 221),
        ([ASK_42, b"\0" * 11 + ODD_UNIT["42"]], 229),
        ([ASK_42, b"\0" * 12 + ODD_UNIT["42"]], 221),  # that much may have been a request
        ([b"\0" * 11 + ASK_42, b"\0" * 11 + ODD_UNIT["42"]], 229),
        ([ASK_42, frame("10016043"), LACKS], 221),  # which of the two does it lack?
        ([ASK_42, frame("10016045", "10"), ODD_UNIT["42"]], 229),  # a write has no such reply
        ([ASK_42, frame("10016045", "10"), frame("10016000"), ODD_UNIT["42"]], 229),
        ([frame("10026042"), frame("10026000", ODD_UNIT["42"][13:-5].decode())], 221),
    ],
    ids=range(10),
)
async def test_what_changes_a_value(traffic, volts):
    async with listener(heard=["47", "42"]) as rig:
        await hear(rig, *traffic)
        assert (rig.unit.online, rig.doc("analog")["voltage_a"]) == (True, volts)


async def test_a_request_from_before_the_port_was_lost_is_answered_by_nothing():
    async with listener(heard=["47", "42"]) as rig:
        await hear(rig, ASK_42)
        rig.cables[-1].abort()
        await hear(rig, b"", ODD_UNIT["42"])
        assert rig.doc("analog")["voltage_a"] == 221


async def test_an_optional_read_alone_brings_no_unit_online_and_is_kept_for_when_one_does():
    async with listener(heard=["51"]) as rig:
        assert not rig.unit.online
        await exchanges(rig, "43")
        assert (rig.unit.online, rig.doc("info")["model"] is not None) == (True, True)


async def test_what_was_heard_five_minutes_ago_is_not_published_as_new():
    async with listener(heard=["51"]) as rig:
        for command in ("4D", "43"):
            await asyncio.sleep(151)
            await exchanges(rig, command)
        assert (rig.doc("clock")["clock"] is not None, "info" in rig.unit.documents) == (True, False)


async def test_a_dialect_with_required_reads_waits_for_all_of_them():
    async with listener("acm03u1", heard=["42"]) as rig:
        assert not rig.unit.online
        await exchanges(rig, "82")
        assert rig.unit.online


async def test_a_reply_in_an_inferred_layout_that_does_not_fit_decides_nothing():
    async with listener("v30") as rig:
        await hear(rig, frame("30016043"), frame("30016000", "0"))
        assert (rig.unit.online, rig.unit.link) == (False, None)


async def test_a_unit_of_another_kind_is_forgiven_after_five_minutes_of_silence():
    async with listener() as rig:
        await hear(rig, ASK_42, frame("10016000", "00FA"))
        assert (rig.unit.link.problem, rig.unit.link.hint[:14]) == ("dialect_mismatch", "not tower2021:")
        await asyncio.sleep(307)
        assert (rig.unit.link.problem, rig.unit.link.hint[:28]) == (
            "no_reply",
            "no reply has been overheard:",
        )
        await exchanges(rig, "43")
        assert rig.unit.online


async def test_five_minutes_are_counted_from_the_start_of_listening():
    await asyncio.sleep(1000)
    async with listener() as rig:
        await asyncio.sleep(290)
        assert rig.statuses == []
        await asyncio.sleep(15)
        assert rig.statuses == [("ac1", False, "no_reply")]


async def test_a_submodule_that_is_no_longer_heard_goes_offline_alone():
    async with listener("ver03", heard=["47", "42"]) as rig:
        rig.sim.submodules = [SimulatedUnit(rig.sim.profile, 1, room=False)]
        rig.sim.submodules[0].values["analog"]["return_temperature"] = 33
        await exchanges(rig, "42")
        assert [rig.doc("analog", id)["return_temperature"] for id in ("ac1", "ac1-sub1")] == [27, 33]
        for online in (True, False):
            await exchanges(rig, "47")
            await asyncio.sleep(155)
            assert [unit.online for unit in rig.bus.all_units()] == [True, online]
        assert rig.unit.subs[1].link.problem == "no_reply"


async def test_in_daikins_framing_a_request_is_told_from_a_reply_and_a_notice_shows_a_live_line():
    async with listener(LINE, framing="daikin", heard=["310 0", "320 0", "400 000"]) as rig:
        assert rig.doc("analog")["return_temperature"] == 27
        await hear(rig, DaikinFrame("AT0", "00").encode())
        await exchanges(rig, "400 000")
        assert rig.doc("alarm")["communication"] == "ok"


async def test_a_lost_reply_does_not_cost_the_next_one_if_the_layout_tells_them_apart():
    async with listener(heard=["47", "42"]) as rig:
        await hear(rig, frame("10016047"), ASK_42, ODD_UNIT["42"])
        assert rig.doc("analog")["voltage_a"] == 229


async def test_a_refusal_does_not_say_which_of_two_requests_is_still_open():
    async with listener("v30") as rig:
        await hear(rig, frame("300160C2"), frame("300160C7"), frame("30016006"))
        await hear(rig, frame("30016000", "00C8".ljust(64, "0")))
        assert rig.documents == []


async def test_a_vendors_read_that_looks_like_a_refusal_is_known_by_the_profile(tmp_path):
    (tmp_path / "acme.yaml").write_text(
        "title: Acme\nextends: tower2021\nreads:\n  9A: {group: analog, fields: [water_temperature]}\n"
    )
    async with listener("acme", heard=["47"], top={"profiles_dir": str(tmp_path)}) as rig:
        await hear(rig, frame("1001609A"), frame("10016000", "0016"))
        assert rig.doc("analog")["water_temperature"] == 22
