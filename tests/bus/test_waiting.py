"""The order in which commands, gets and polls have the wire."""

import asyncio

import pytest

from acbridge.monotonic import now
from acbridge.protocol.daikin import DaikinFrame
from acbridge.units.command import Command
from tests.field import LINE, sent
from tests.frames import frame
from tests.rig import FULL, SLOW, Rig

pytestmark = pytest.mark.looptime


def requests_since(rig, count):
    return [f"{raw[3:5].decode()} {raw[7:9].decode()}" for _, raw in rig.requests[count:]]


async def settled(rig):
    await rig.online()
    await asyncio.sleep(3)
    return len(rig.requests)


async def test_a_command_runs_to_its_end_and_then_another_unit_has_its_turn():
    async with Rig("tower2021", "tower2021", poll=SLOW) as rig:
        before, began = await settled(rig), now()
        await asyncio.gather(
            rig.submit({"setpoint": 20}), rig.submit({"setpoint": 21}), rig.submit({"setpoint": 22}, "ac2")
        )
        assert requests_since(rig, before) == [
            f"0{unit} {command}" for unit in "121" for command in (47, 49, 47)
        ]
        assert rig.requests[before][0] == began


async def test_polls_give_way_to_commands_for_two_seconds_and_then_get_one_turn_between_each_two():
    async with Rig("tower2021", poll=FULL) as rig:
        before = await settled(rig)
        await asyncio.gather(*(rig.submit({"setpoint": 11 + n}) for n in range(14)))
        order = "".join({"47": "", "49": "w"}.get(each[3:], "p") for each in requests_since(rig, before))
        assert order == "w" * 8 + "pw" * 6
        await asyncio.sleep(1)
        before = len(rig.requests)
        await asyncio.gather(*(rig.submit({"setpoint": 30 + n}) for n in range(3)))
        assert requests_since(rig, before) == ["01 47", "01 49", "01 47"] * 3


async def test_a_get_reads_its_groups_once_however_often_it_is_asked_and_announces_them():
    async with Rig("tower2021", poll=SLOW) as rig:
        before, news = await settled(rig), []
        rig.on_document = lambda _, group, is_news: is_news and news.append(group)
        for groups in (["analog"], ["analog"], ["alarm", "switch"]):
            rig.bus.get(rig.unit, groups)
        await asyncio.sleep(0.01)
        rig.bus.get(rig.unit, ["analog"])  # the first has begun, and may be too old for this one
        await asyncio.sleep(1)
        assert requests_since(rig, before) == ["01 42", "01 43", "01 44", "01 42"]
        assert news == ["analog", "alarm", "switch", "analog"]


async def test_a_listener_answers_a_get_from_what_it_has():
    async with Rig("tower2021", listen_only=True) as rig:
        await asyncio.sleep(3)
        rig.wire.send(frame("20016043") + frame("20016000", "000009" + "00" * 9))
        rig.documents.clear()
        rig.bus.get(rig.unit, ["switch", "analog"])
        assert [group for _, _, group, _ in rig.documents] == ["switch"]


async def test_neither_a_get_nor_the_running_command_counts_against_the_limit_of_waiting_commands():
    async with Rig("tower2021", poll=SLOW) as rig:
        await settled(rig)
        rig.submit({"power": False})
        await asyncio.sleep(0.01)
        rig.bus.get(rig.unit, ["analog"])
        results = [rig.submit({"power": True}) for _ in range(33)]
        await asyncio.sleep(0)
        assert [result.done() for result in results] == [False] * 32 + [True]
        assert results[-1].result().code == "busy"


async def test_only_the_same_id_with_the_same_values_is_a_repeat():
    async with Rig("tower2021", poll=SLOW, top={"mqtt": {"command_ttl": 10}}) as rig:
        await settled(rig)
        writes = []
        for wait, id, power in [
            (0, None, 0),
            (0, None, 0),
            (0, 1, 0),
            (9, 1, 0),
            (0, 2, 0),
            (0, 2, 1),
            (11, 2, 1),
        ]:
            await asyncio.sleep(wait)
            await rig.submit({"power": power}, id=id)
            writes.append(len(rig.writes))
        assert writes == [1, 2, 3, 3, 4, 5, 6]


async def test_a_flood_of_repeats_is_busy():
    async with Rig("tower2021", poll=SLOW) as rig:
        await settled(rig)
        results = await asyncio.gather(*(rig.submit({"power": False}, id="j") for _ in range(34)))
        assert ([result.code for result in results], len(rig.writes)) == ([None] * 33 + ["busy"], 1)


async def test_a_dial_writes_at_once_and_then_once_a_second_however_long_it_has_to_wait():
    async with Rig("tower2021", poll=SLOW, top={"mqtt": {"command_ttl": 1}}) as rig:
        await settled(rig)
        began, results = now(), []
        for value in range(10, 22):
            results.append(rig.submit({"setpoint": value}, dial=True))
            await asyncio.sleep(0.19)
        await asyncio.gather(*results)
        assert [int(time - began) for time in rig.asked("49")] == [0, 1, 2, 3]
        assert (sent(rig)[-1], {r.result().code for r in results}) == ("49 860015", {None, "superseded"})


@pytest.mark.parametrize(
    ("requested", "addresses"),
    [
        ({"power": False}, ["FF"]),
        ({"hvac_mode": "off"}, ["FF"]),
        ({"hvac_mode": "cool"}, ["01", "02"]),
        ({"power": False, "setpoint": 25}, ["01", "02"]),
    ],
)
async def test_only_the_power_alone_is_broadcast(requested, addresses):
    async with Rig("v30", "v30", poll=SLOW, broadcast=True) as rig:
        await settled(rig)
        results = []
        rig.bus.submit_to_all(lambda _: Command(requested, results.append))
        await asyncio.sleep(1)
        assert ([raw[3:5] for raw in rig.writes], [r.status for r in results]) == (
            addresses,
            ["confirmed"] * 2,
        )


async def test_a_bus_that_has_stopped_rejects_a_command_for_all_and_answers_a_get_from_what_it_has():
    async with Rig("tower2021", "tower2021", poll=SLOW) as rig:
        await settled(rig)
    results = []
    rig.bus.submit_to_all(lambda unit: Command({"power": False}, results.append, id=unit.id))
    rig.bus.get(rig.unit, ["analog"])
    assert [(result.id, result.code) for result in results] == [
        ("ac1", "shutting_down"),
        ("ac2", "shutting_down"),
    ]
    assert len(rig.published("analog", since=now())) == 1


@pytest.mark.parametrize(("notice", "lines"), [("AT1", ["ac2"]), ("ATE", ["ac1", "ac2"])])
async def test_a_daikin_notice_has_its_lines_alarms_read_at_once(notice, lines):
    async with Rig(LINE, LINE | {"line": 1}, poll=SLOW, framing="daikin") as rig:
        await rig.online()
        await asyncio.sleep(1.5)
        began = now()
        rig.wire.send(DaikinFrame(notice, "00").encode())
        await asyncio.sleep(0.5)
        assert [id for id in ("ac1", "ac2") if rig.published("alarm", id, began)] == lines


async def test_another_master_is_named_at_once_and_forgotten_a_minute_after_it_stops(capsys):
    async with Rig("tower2021", poll=SLOW) as rig:
        await settled(rig)
        for _ in range(2):
            rig.wire.send(frame("20096042"))
            assert (rig.unit.online, rig.unit.link.problem) == (True, "other_master")
            await asyncio.sleep(59)
        await asyncio.sleep(7)
        assert rig.statuses[-3:] == [("ac1", True, problem) for problem in (None, "other_master", None)]
    assert capsys.readouterr().err.count("another master on the bus") == 1


async def test_a_late_reply_is_blamed_only_on_an_offline_unit_at_its_address():
    async with Rig("tower2021", {"dialect": "tower2021", "really": None}, poll=SLOW) as rig:
        await asyncio.sleep(10)
        rig.fault("late", 0.8, times=1, address=1)
        rig.bus.get(rig.unit, ["analog"])
        await asyncio.sleep(1.6)
        assert [unit.link.hint and unit.link.hint[:8] for unit in rig.bus.units.values()] == [
            None,
            "no reply",
        ]


async def test_the_first_late_reply_of_an_offline_unit_names_the_timeout():
    async with Rig("tower2021") as rig:
        rig.fault("late", 0.8)
        await asyncio.sleep(1.1)
        assert rig.unit.link.hint == "replies come after 810 ms: raise timeout"
