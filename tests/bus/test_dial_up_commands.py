"""A command behind a modem: it gets one call, is never written late, and cannot run up a bill."""

import asyncio
import time

import pytest

from acbridge.monotonic import now
from tests.dial_rig import DIAL_NORTH, DIAL_SOUTH, NORTH, SOUTH, DialRig

pytestmark = pytest.mark.looptime


@pytest.fixture
async def wall(monkeypatch):
    """The wall clock follows virtual time, from an epoch that the test may move."""
    epoch, loop = [1_800_000_000], asyncio.get_running_loop()
    monkeypatch.setattr(time, "time", lambda: epoch[0] + loop.time())
    return epoch


def outcome(future):
    return future.result().status, future.result().code


async def test_a_command_dials_and_is_read_back_and_one_that_comes_meanwhile_shares_the_call():
    async with DialRig() as rig:
        await rig.calls(1)
        first = rig.submit({"setpoint": 22})
        await rig.until(lambda: rig.times("630"))
        assert await rig.set(power=False) == ("confirmed", {"power": False})
        assert first.result().values == {"setpoint": 22}
        await asyncio.sleep(100)
        assert len(rig.times("ATD")) == 2


async def test_commands_go_before_other_calls_and_dial_for_an_offline_unit():
    async with DialRig(NORTH, SOUTH) as rig:
        assert await rig.set("ac2", setpoint=22) == ("confirmed", {"setpoint": 22})
        await rig.calls(2)
        assert [text for text in rig.said() if "ATD" in text] == [DIAL_SOUTH, DIAL_NORTH]


async def test_what_is_known_to_be_wrong_costs_no_call():
    async with DialRig(NORTH, NORTH | {"line": None, "access": "service"}) as rig:
        since = await rig.calls(1)
        assert await rig.set(setpoint=33) == ("rejected", "out_of_range")  # the unit's own limit is 32
        assert await rig.set(colour="red") == ("rejected", "unknown_setting")
        assert await rig.set("ac2", interface_id="77") == ("rejected", "not_permitted")
        assert (await rig.submit({"power": False}, expires=time.time() - 1)).code == "expired"
        await asyncio.sleep(100)
        assert rig.said(since) == []


@pytest.mark.parametrize("fault", ["busy", "carrier_lost"])
async def test_a_command_whose_call_fails_is_not_written_by_the_next(fault):
    async with DialRig() as rig:
        rig.fault(fault, times=1)
        assert await rig.set(power=False) == ("rejected", "call_failed")
        assert now() < 12
        await rig.online(within=80)
        await rig.calls(2)
        assert not rig.times("600")


async def test_a_write_in_flight_when_the_carrier_goes_is_unverified_and_the_next_is_not_sent():
    async with DialRig() as rig:
        rig.fault("carrier_lost", 9)
        first, second = rig.submit({"power": False}), rig.submit({"setpoint": 20})
        await second
        assert now() - rig.times("600")[0] < 0.5
        assert [outcome(first), outcome(second)] == [("unverified", "no_reply"), ("rejected", "call_failed")]
        await asyncio.sleep(200)
        assert (len(rig.times("ATD")), rig.unit.online) == (1, True)


async def test_an_interface_that_cuts_a_long_call_ends_the_wait_for_a_write():
    async with DialRig() as rig:
        rig.wire.longest_call = 3
        rig.fault("ignore_write")
        assert await rig.set(setpoint=20) == ("unverified", "no_reply")
        assert now() < 13.5


async def test_a_unit_may_be_deaf_for_as_long_as_confirm_within():
    async with DialRig(NORTH | {"confirm_within": 30}) as rig:
        rig.fault("deaf_after_write", 20)
        assert await rig.set(setpoint=20) == ("confirmed", {"setpoint": 20})


async def test_command_ttl_stands_still_while_the_modem_is_in_use_and_a_repeat_is_not_run_again():
    async with DialRig(NORTH, SOUTH, top={"mqtt": {"command_ttl": 1}}) as rig:
        rig.wire.connect_after = 50
        await rig.until(lambda: rig.times("ATD"))
        first = rig.submit({"power": False}, "ac2", id=7)
        await asyncio.sleep(60)
        assert (
            (await rig.submit({"power": False}, "ac2", id=7)).status == first.result().status == "confirmed"
        )
        await asyncio.sleep(100)
        assert len(rig.times("600")) == 1


async def test_command_ttl_stands_still_for_ten_minutes_at_most():
    others = [SOUTH | {"interface_id": str(n), "phone": str(n)} for n in range(1, 13)]
    async with DialRig(*others, NORTH) as rig:
        rig.wire.connect_after = 55
        results = [rig.submit({"power": False}, f"ac{n}") for n in range(1, 14)]
        assert (await results[-1]).code == "expired"
        assert 630 < now() < 700
        assert DIAL_NORTH not in rig.said()


async def test_expires_is_tested_again_before_the_write(wall):
    async with DialRig() as rig:
        assert (await rig.submit({"power": False}, expires=time.time() + 5)).code == "expired"
        assert (len(rig.times("ATD")), rig.times("600")) == (1, [])


async def test_a_dials_values_supersede_each_other_while_the_modem_dials():
    async with DialRig() as rig:
        results = []
        for setpoint in (20, 21, 22):
            results.append(rig.submit({"setpoint": setpoint}, dial=True))
            await asyncio.sleep(2)
        assert [(await result).code for result in results] == ["superseded", "superseded", None]


async def test_the_limit_counts_every_dial_of_one_interface_and_outlasts_restarts(wall, capsys):
    dials = 0
    for _ in range(5):
        async with DialRig(calls_per_day=3) as rig:
            rig.fault("busy")
            await asyncio.sleep(15)
            dials += len(rig.times("ATD"))
    assert dials == 3
    capsys.readouterr()
    async with DialRig(NORTH, SOUTH, calls_per_day=3) as rig:
        assert await rig.set(power=False) == ("rejected", "call_limit")
        await asyncio.sleep(200)
        assert (rig.unit.settled, rig.unit.online, rig.unit.link.problem) == (True, False, "call_limit")
        assert capsys.readouterr().err.count("call_limit") == 1
        rig.north.report(0x0200)
        await rig.online()
        await rig.calls(2)
        assert [text for text in rig.said() if "ATD" in text] == [DIAL_SOUTH]
        wall[0] += 86_000
        assert await rig.set(power=False) == ("rejected", "call_limit")
        wall[0] += 400
        assert (await rig.set(power=False))[0] == "confirmed"


async def test_a_dial_is_on_disk_before_it_is_sent(wall, tmp_path):
    async with DialRig() as rig:
        seen = []
        rig.wire.on_request = lambda _: seen.append([f.read_text() for f in tmp_path.glob("state/*.calls")])
        await rig.until(lambda: len(seen) == 3)
        assert seen == [[], [], ["1800000000\n"]]


@pytest.mark.parametrize("jump", [-1_799_000_000, -3600, 1_000_000_000])
async def test_a_clock_that_jumps_frees_no_dial_and_bars_none_for_over_a_day(jump, wall):
    async with DialRig(calls_per_day=1) as rig:
        await rig.calls(1)
        wall[0] += jump
        assert await rig.set(power=False) == ("rejected", "call_limit")
        wall[0] += 86_401
        assert (await rig.set(power=False))[0] == "confirmed"


async def test_a_damaged_count_still_counts(tmp_path):
    (tmp_path / "state").mkdir()
    (tmp_path / "state/0878793131.calls").write_bytes(b"\xff\x00\n1e999\n")
    async with DialRig(calls_per_day=3) as rig:
        await rig.calls(1)
        assert await rig.set(power=False) == ("rejected", "call_limit")


async def test_what_cannot_be_counted_is_not_dialled_and_a_ring_is_still_answered(tmp_path):
    (tmp_path / "state").write_text("a file where the folder should be")
    async with DialRig() as rig:
        assert await rig.set(power=False) == ("rejected", "call_limit")
        assert "cannot be counted" in rig.unit.link.hint
        rig.north.report(0x0200)
        await rig.online()
        assert not rig.times("ATD")
