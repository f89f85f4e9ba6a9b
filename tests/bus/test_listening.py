import asyncio

import pytest

from acbridge.units.command import Command
from tests.frames import ODD_UNIT, frame
from tests.rig import Rig

pytestmark = pytest.mark.looptime
ASK_C2, ASK_C7 = frame("300160C2"), frame("300160C7")
HOT, BANDS = frame("30016000", "0FA0".ljust(64, "0")), frame("30016000", "00C8".ljust(64, "0"))


async def hear(rig, *frames):
    for raw in frames:
        await asyncio.sleep(0.1)
        rig.wire.send(raw)


async def test_it_publishes_what_it_overhears_and_never_transmits():
    async with Rig("tower2021", listen_only=True) as rig:
        sent = []
        rig.wire.receive = sent.append
        for command, reply in ODD_UNIT.items():
            await hear(rig, frame(f"100160{command}"), reply)
        assert (rig.unit.online, rig.doc("analog")["voltage_a"], rig.doc("info")["model"]) == (
            True,
            229,
            "T-AC",
        )
        assert await rig.set(power=False) == ("rejected", "not_permitted")
        results = []
        rig.bus.submit_to_all(lambda _: Command({"power": False}, results.append))
        rig.bus.get(rig.unit, ["analog"])
        await asyncio.sleep(295)
        assert rig.unit.online
        await asyncio.sleep(15)
        assert (rig.unit.online, results[0].code, sent) == (False, "not_permitted", [])


@pytest.mark.parametrize(
    "traffic",
    [
        [HOT],
        [ASK_C2, ASK_C7, HOT],
        [ASK_C2, ASK_C7[:-3] + b"00\r", BANDS],
        [ASK_C2, b"\xff" + ASK_C7[1:], BANDS],
        [ASK_C2, ASK_C7, HOT, ASK_C2, BANDS],
    ],
)
async def test_a_reply_of_uncertain_request_is_dropped(traffic):
    async with Rig("v30", listen_only=True) as rig:
        await hear(rig, *traffic)
        assert rig.documents == []
        await asyncio.sleep(2.2)
        await hear(rig, ASK_C2, HOT)
        assert rig.doc("analog")["indoor_coil_inlet_temperature"] == 40


async def test_one_lost_reply_does_not_blind_it_for_good():
    async with Rig("tower2021", listen_only=True) as rig:
        await hear(rig, frame("10016047"))
        for _ in range(8):
            await hear(rig, frame("10016042"), ODD_UNIT["42"], frame("10016043"), ODD_UNIT["43"])
        assert rig.doc("analog")["voltage_a"] == 229


async def test_the_wrong_dialect_is_still_caught():
    async with Rig("ver03", listen_only=True) as rig:
        await hear(rig, frame("10016042"), ODD_UNIT["42"], frame("10016043"), ODD_UNIT["43"])
        assert (rig.documents, rig.unit.link.problem) == ([], "dialect_mismatch")
