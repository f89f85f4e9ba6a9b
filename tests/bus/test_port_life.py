"""A bus whose port is missing, lost or deaf, or whose task meets a bug; and stopping one."""

import asyncio
import json

import pytest

from acbridge.monotonic import now
from acbridge.wire.port import PortError
from tests.field import went_offline
from tests.rig import SLOW, Rig

pytestmark = pytest.mark.looptime


class Port(Rig):
    """Notes when it is opened. `trouble` is raised instead, or with "closes" the port does so at once."""

    def __init__(self, *units, trouble=None, **keys):
        super().__init__(*units or ["tower2021"], poll=SLOW, **keys)
        self.trouble, self.opened, self.began = trouble, [], now()

    async def open(self, spec, protocol):
        self.opened.append(round(now() - self.began))
        if isinstance(self.trouble, Exception):
            raise self.trouble
        cable = await super().open(spec, protocol)
        if self.trouble == "closes":
            asyncio.get_running_loop().call_later(0.01, cable.abort)
        return cable


def logged(capsys):
    lines = map(json.loads, capsys.readouterr().err.splitlines())
    return [line["event"] for line in lines if line.get("bus") == "b"]


async def test_a_missing_port_is_tried_every_two_seconds_and_logged_once(capsys):
    async with Port(trouble=PortError("plug it in")) as rig:
        await asyncio.sleep(31)
        assert (rig.opened[:4], rig.unit.link[1:]) == ([0, 2, 4, 6], ("port_unavailable", "plug it in"))
        assert (rig.statuses, rig.bus.making_progress) == ([("ac1", False, "port_unavailable")], True)
        rig.trouble = None
        await rig.online(within=3)
        await asyncio.sleep(20)
    assert logged(capsys) == ["port unavailable; retrying", "port open", "port is back"]


async def test_a_port_that_is_lost_once_is_opened_again_and_no_unit_goes_offline(capsys):
    async with Port() as rig:
        for _ in range(2):
            await asyncio.sleep(6)
            rig.cables[-1].abort()
        await asyncio.sleep(1)
        assert (rig.opened, went_offline(rig)) == ([0, 6, 12], [])
    assert logged(capsys) == ["port open", *["port lost; reopening"] * 2]


async def test_a_port_that_closes_as_soon_as_it_opens_has_failed(capsys):
    async with Port(trouble="closes") as rig:
        await asyncio.sleep(9)
        assert (rig.opened, rig.unit.link.problem) == ([0, 0, 2, 4, 6, 8], "port_unavailable")
        assert "closes as soon as it is opened" in rig.unit.link.hint
    assert logged(capsys) == ["port open", "port lost; reopening", "port unavailable; retrying"]


async def test_a_port_that_fails_answers_the_waiting_commands():
    async with Port() as rig:
        await rig.online()
        rig.fault("ignore_write")
        results = [rig.submit({"setpoint": 20}), rig.submit({"setpoint": 21})]
        await rig.until(lambda: rig.writes)
        rig.trouble = PortError("plug it in")
        rig.cables[-1].abort()
        assert [(r.status, r.code, r.message) for r in await asyncio.gather(*results)] == [
            ("unverified", "no_reply", "plug it in"),
            ("rejected", "unit_offline", "plug it in"),
        ]


async def test_a_bug_restarts_the_bus_and_is_logged_once(capsys):
    async with Port() as rig:
        rig.wire.receive, receive = lambda _: 1 / 0, rig.wire.receive
        await asyncio.sleep(11)
        assert (rig.opened, [cable.closed for cable in rig.cables]) == ([0, 5, 10], [True] * 3)
        assert "met a bug (ZeroDivisionError)" in rig.unit.link.hint
        rig.wire.receive = receive
        await rig.online(within=6)
    assert logged(capsys).count("bus task failed") == 1


async def test_an_idle_bus_is_alive_and_one_that_hangs_is_not():
    async with Port(timeout=2) as rig:
        await asyncio.sleep(100)
        assert rig.bus.making_progress
        rig.bus.wire.exchange = lambda _: asyncio.Future()
        rig.submit({"power": False})
        await asyncio.sleep(21.9)
        assert rig.bus.making_progress
        await asyncio.sleep(0.2)
        assert not rig.bus.making_progress
        stopping = now()
    assert now() - stopping == pytest.approx(1)


async def test_an_idle_bus_stops_at_once_and_closes_its_port():
    async with Port() as rig:
        await asyncio.sleep(3)
        stopping = now()
    assert (now() - stopping, rig.cables[0].closed) == (0, True)


async def test_a_port_that_will_not_close_does_not_keep_the_bus_from_stopping():
    async with Port() as rig:
        await asyncio.sleep(3)
        rig.cables[0].abort, stopping = lambda: None, now()
    assert now() - stopping == pytest.approx(1.2)


async def test_a_port_on_which_every_unit_is_silent_is_reopened_soon_and_then_seldom(capsys):
    async with Port({"dialect": "tower2021", "really": None}) as rig:
        await asyncio.sleep(85)
    first, *later = (after - before for before, after in zip(rig.opened, rig.opened[1:], strict=False))
    assert 10 <= first <= 16
    assert [30 <= seconds <= 36 for seconds in later] == [True, True]
    assert logged(capsys) == ["port open", "every unit is silent; reopening the port"]


@pytest.mark.parametrize("units", [["tower2021", None], ["emerson"]], ids=str)
async def test_a_port_on_which_any_unit_answers_is_left_open(units):
    async with Port(*({"dialect": "tower2021", "really": unit} for unit in units)) as rig:
        await asyncio.sleep(45)
        assert rig.opened == [0]


async def test_a_listener_reopens_a_port_that_has_been_silent_for_a_minute():
    async with Port(listen_only=True) as rig:
        await asyncio.sleep(28)
        rig.wire.send(b"\0")
        await asyncio.sleep(130)
        assert rig.opened == [0, 90, 150]


async def test_a_listener_whose_port_is_back_no_longer_blames_the_port():
    async with Port(listen_only=True, trouble=PortError("plug it in")) as rig:
        await asyncio.sleep(1)
        rig.trouble = None
        await asyncio.sleep(2)
        assert rig.unit.link.problem == "no_reply"
        assert rig.unit.link.hint.startswith("no reply has been overheard")


async def test_statistics_count_from_the_start_and_utilisation_from_the_last_call():
    await asyncio.sleep(100)
    async with Port(listen_only=True) as rig:
        await asyncio.sleep(1)
        shares = []
        for characters, seconds in ((960, 2), (0, 5), (48, 0), (9600, 1)):
            rig.wire.send(b"\0" * characters)
            await asyncio.sleep(seconds)
            shares.append(rig.bus.statistics()["utilisation"])
        assert shares == [0.333, 0, 0.5, 1]
    async with Port() as rig:
        for fault in ("silent", "flip", "length_check"):
            rig.fault(fault, command={"silent": "42", "flip": "43", "length_check": "44"}[fault], times=1)
        await rig.online()
        counts = rig.bus.statistics() | {"utilisation": None}
        assert counts == {"utilisation": None, "requests": len(rig.requests), "timeouts": 2, "bad_frames": 2}


async def test_a_bus_is_alive_before_its_task_has_run():
    await asyncio.sleep(100)
    async with Port() as rig:
        assert rig.bus.making_progress


async def test_the_first_utilisation_counts_every_character():
    async with Port(listen_only=True) as rig:
        await asyncio.sleep(0.125)
        rig.wire.send(b"\0" * 60)
        assert rig.bus.statistics()["utilisation"] == 0.5


async def test_a_port_that_had_lasted_five_seconds_may_be_lost_twice_in_a_row():
    async with Port() as rig:
        for seconds in (5, 0.1):
            await asyncio.sleep(seconds)
            rig.cables[-1].abort()
        await asyncio.sleep(1)
        assert (rig.opened, went_offline(rig)) == ([0, 5, 5], [])


async def test_a_bus_that_is_stopped_while_it_connects_does_not_take_the_port_later():
    class Slow(Port):
        async def open(self, spec, protocol):
            await asyncio.sleep(3)
            return await super().open(spec, protocol)

    async with Slow() as rig:
        await asyncio.sleep(0.1)
    await asyncio.sleep(5)
    assert rig.opened == []


async def test_a_command_that_waits_when_its_bus_stops_is_told_why():
    async with Port() as rig:
        await rig.online()
        waiting = rig.submit({"setpoint": 20})
    assert waiting.result()[-2:] == ("shutting_down", "acbridge is stopping this bus")
