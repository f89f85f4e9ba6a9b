"""Every fault of the modem and many of the wire, in a seeded random order, with commands and reloads."""

import asyncio
import random

import pytest

from acbridge.simulator.modem_faults import MODEM_FAULTS
from tests.dial_rig import NORTH, SOUTH, DialRig

pytestmark = pytest.mark.looptime
FAULTS = [*MODEM_FAULTS, "flip", "silent", "late", "junk", "lost_reply", "refuse", "ignore_write"]


@pytest.mark.parametrize("seed", range(3))
async def test_no_value_is_wrong_every_command_has_its_result_and_all_recovers(seed, capsys):
    dice, results = random.Random(seed), []
    async with DialRig(NORTH, NORTH | {"line": 1}, SOUTH, calls_per_day=1000) as rig:
        rooms = {"ac1": 21, "ac2": 22, "ac3": 23}
        for line, room in zip([*rig.north.lines, rig.south.lines[0]], rooms.values(), strict=True):
            line.set("analog", "return_temperature", room)
        await rig.until(lambda: rig.cables)
        for _ in range(60):
            unit = dice.choice(list(rooms))
            match dice.randrange(8):
                case 0 | 1:
                    rig.fault(dice.choice(FAULTS), every=dice.choice([1, 2, 5]))
                case 2:
                    rig.wire.faults.clear()
                case 3 | 4:
                    results.append(rig.submit({"setpoint": dice.randrange(18, 30)}, unit))
                case 5:
                    dice.choice([rig.north, rig.south]).report(0x0200)
                case 6:
                    dice.choice([rig.cables[-1].abort, lambda: rig.wire.send(dice.randbytes(300))])()
                case 7:
                    rig.keys["timeout"] = dice.choice([2, 3])
                    await rig.reload()
            await asyncio.sleep(dice.choice([0.1, 3, 10.3, 20]))
        rig.wire.faults.clear()
        await asyncio.sleep(200)
        assert all(result.done() for result in results)
        assert [(await rig.set(unit, setpoint=31))[0] for unit in rooms] == ["confirmed"] * 3
        for unit, room in rooms.items():
            assert {points["return_temperature"] for points in rig.published("analog", unit)} <= {room, None}
    assert not rig.wire.off_hook
    assert "bus task failed" not in capsys.readouterr().err
