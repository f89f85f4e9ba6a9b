"""Others on the wire: a serial server's second client, and a standby pair."""

import asyncio
import json
import random

import pytest

from acbridge import logs
from acbridge.monotonic import now
from tests.field import Events, seen, went_offline
from tests.frames import frame
from tests.rig import SLOW, Rig

pytestmark = pytest.mark.looptime


def confusable(dialect, **keys):
    """At 25 A on phase C, a Tower unit's 42H has the P and the length of its 44H."""
    rig = Rig(dialect, **keys)
    if dialect == "tower2021":
        rig.sim.values["analog"]["current_c"] = 25
    return rig


def assert_nothing_false(rig):
    for group in ("analog", "switch", "alarm", "settings"):
        for point, value in rig.sim.values.get(group, {}).items():
            if (group, point) in rig.sim.profile.fields and point not in ("raw", "interface_time"):
                assert seen(rig, group, point) <= {value, None}, (group, point)


@pytest.mark.parametrize("every", [1, 7])
@pytest.mark.parametrize("dialect", ["tower2021", "ver03", "v30", "emerson", "daikin"])
async def test_a_second_clients_replies_are_named_and_make_nothing_false(dialect, every):
    rig = confusable(dialect)
    events = Events(rig)
    async with rig:
        await rig.online()
        rig.fault("second_client", every=every)
        await asyncio.sleep(25)
        assert rig.unit.link.problem == "other_master"
        assert events == []
        assert_nothing_false(rig)
        rig.wire.faults.clear()
        rig.sim.set("alarm", "return_temperature", "high")
        await rig.until(lambda: (rig.unit.online, rig.unit.link.problem) == (True, None), within=90)
        await rig.until(lambda: events == [("return_temperature", "high")], within=5)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(
    ("dialect", "theirs"), [("tower2021", "42"), ("tower2021", "44"), ("v30", "C2"), ("v30", "44")]
)
async def test_a_second_client_that_asks_at_its_own_pace(dialect, theirs, seed):
    rig, dice = confusable(dialect, poll={"alarm": 0.5, "analog": 1}), random.Random(seed)
    events = Events(rig)
    async with rig:
        await rig.online()
        (read,) = (read for read in rig.sim.profile.reads if read.request.command == theirs)
        reply = frame(f"{rig.sim.version:02X}016000", read.encode(rig.sim.values))
        rig.wire.send(reply)
        for _ in range(60):
            await asyncio.sleep(dice.uniform(0.3, 1))
            if not rig.bus.wire.framing.splitter.pending:
                rig.wire.send(reply)
        assert (rig.unit.link.problem, events) == ("other_master", [])
        assert_nothing_false(rig)


async def test_the_very_first_reply_to_another_client_raises_no_alarm():
    rig = confusable("tower2021")
    events = Events(rig)
    async with rig:
        await rig.online()
        rig.fault("second_client", command="44", times=1)
        await asyncio.sleep(10)
        assert events == []
        assert_nothing_false(rig)


@pytest.mark.parametrize("dialect", ["tower2021", "v30", "emerson", "ydt1363"])
async def test_a_true_alarm_still_arrives_beside_a_second_client(dialect):
    async with Rig(dialect) as rig:
        await rig.online()
        rig.fault("second_client", every=3)
        await asyncio.sleep(10)
        rig.sim.set("alarm", "filter", "fault")
        await rig.until(lambda: rig.unit.online and rig.doc("alarm")["active"] == ["filter"], within=15)


async def test_a_vendors_own_alarm_code_is_believed_once_read_again():
    async with Rig("tower2021") as rig:
        await rig.online()
        rig.sim.set("alarm", "smoke", "vendor_E1")
        began = now()
        await rig.until(lambda: rig.doc("alarm")["smoke"] == "vendor_E1", within=4.6)
        assert len(rig.asked("44", since=began)) >= 2


@pytest.mark.parametrize("delay", [0.7, 1.9])
async def test_our_own_late_reply_is_no_other_master(delay):
    async with Rig("tower2021") as rig:
        await rig.online()
        rig.fault("late", delay, every=4)
        await asyncio.sleep(30)
        assert "other_master" not in [problem for *_, problem in rig.statuses]


@pytest.mark.parametrize("interval", [0.5, 1, 1.3])
async def test_a_call_to_an_absent_partner_starves_nobody(interval):
    async with Rig("tower2021", "tower2021") as rig:
        rig.fault("partner_call", interval)
        await rig.online(within=10)
        began = now()
        await asyncio.sleep(60)
        assert min(len(rig.asked("44", address, began)) for address in (1, 2)) >= 27
        assert await rig.set(setpoint=22) == ("confirmed", {"setpoint": 22})
        assert [status for status in went_offline(rig) if status[2]] == []
        assert rig.unit.link.problem is None


async def test_a_partners_answer_is_no_other_master():
    async with Rig("tower2021") as rig:
        await rig.online()
        await asyncio.sleep(0.5)
        for _ in range(20):
            rig.wire.send(frame("20016081") + frame("20016000", "0001"))
            await asyncio.sleep(1)
        assert rig.statuses == [("ac1", True, None)]


async def test_only_a_call_to_a_partner_is_logged_as_one(capsys):
    logs.configure("debug", "json")
    async with Rig("tower2021") as rig:
        await rig.online()
        rig.wire.send(frame("20076081") + frame("20096042"))
    lines = map(json.loads, capsys.readouterr().err.splitlines())
    assert [line["address"] for line in lines if "standby partner" in line["event"]] == [7]


async def test_one_stray_reply_is_forgotten_at_the_first_check_after_ten_seconds():
    async with Rig("tower2021", poll=SLOW | {"switch": 0.25}) as rig:
        await asyncio.sleep(3.2)
        rig.wire.send(frame("20016000", "1234"))
        assert rig.unit.link.problem == "other_master"
        await rig.until(lambda: rig.unit.link.problem is None)
        assert now() == pytest.approx(15.3, abs=0.5)  # the checks are 2.5 s apart
