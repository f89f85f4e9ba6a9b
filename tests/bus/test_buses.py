"""The buses of a site: finding a unit, and what a reload keeps."""

import asyncio
from dataclasses import replace
from functools import partial

import pytest

from acbridge.bus.buses import Buses
from acbridge.monotonic import now
from acbridge.simulator.unit import SimulatedUnit
from acbridge.units.command import Command
from acbridge.units.payloads import parse
from tests.dial_rig import NORTH, SOUTH, DialRig
from tests.field import went_offline
from tests.rig import SLOW, Rig

pytestmark = pytest.mark.looptime


async def running(*units):
    rig = Rig(*units, poll=SLOW)
    buses = Buses(rig, rig.open)
    (rig.bus,) = await buses.apply([rig.bus.spec])
    await rig.online()
    return rig, buses


async def outcome(buses, unit_id, command):
    result = asyncio.get_running_loop().create_future()
    command.on_result = result.set_result
    buses.submit(unit_id, command)
    return (await result).status, (await result).code, (await result).message


async def test_a_command_goes_to_the_unit_that_it_names():
    rig, buses = await running("tower2021", "tower2021")
    assert await outcome(buses, "ac2", Command({"power": False})) == ("confirmed", None, None)
    assert (await outcome(buses, "ac3", Command({"power": False})))[:2] == ("rejected", "unknown_unit")
    assert await outcome(buses, "ac1", parse(b"", None)) == (
        "rejected",
        "bad_payload",
        "the payload is empty",
    )
    assert ([raw[3:9] for raw in rig.writes], buses.making_progress) == (["026045"], True)
    await buses.stop()
    assert rig.cables[0].closed


async def test_a_submodule_is_found_once_it_is_heard_and_takes_no_command():
    rig, buses = await running({"dialect": "ver03", "name": "Hall"})
    assert buses.find("ac1-sub1") is None
    rig.sim.submodules = [SimulatedUnit(rig.sim.profile, 1, room=False)]
    rig.bus.get(rig.bus.units["ac1"], ["analog"])
    await asyncio.sleep(1)
    bus, sub = buses.find("ac1-sub1")
    assert (bus, sub.online, sub.spec.name, sub.spec.permissions.access) == (
        rig.bus,
        True,
        "Hall 1",
        "read_only",
    )
    assert (await outcome(buses, "ac1-sub1", Command({"power": False})))[:2] == ("rejected", "not_permitted")
    asked = now()
    bus.get(sub, ["analog"])
    assert [points["return_temperature"] for points in rig.published("analog", "ac1-sub1", asked)] == [27]
    await buses.stop()


async def test_a_reload_leaves_alone_a_bus_that_has_not_changed():
    rig, buses = await running("tower2021")
    assert await buses.apply([replace(rig.bus.spec)]) == []
    assert [cable.closed for cable in rig.cables] == [False]
    assert (await buses.apply([]), buses.by_id, buses.find("ac1"), rig.cables[0].closed) == (
        [],
        {},
        None,
        True,
    )


async def test_a_reload_keeps_the_units_that_have_not_changed_and_forgets_those_that_are_gone():
    rig, buses = await running("tower2021", "tower2021")
    await asyncio.sleep(2)  # the models and clocks are read once all are online
    (kept, gone), asked = rig.bus.units.values(), len(rig.requests)
    await buses.apply([replace(rig.bus.spec, timeout=0.8, units=rig.bus.spec.units[:1])])
    await asyncio.sleep(10)
    assert (list(buses.units()), went_offline(rig), len(rig.requests)) == ([kept], [], asked)
    assert ("analog" in kept.documents, gone.documents) == (True, {})
    assert await outcome(buses, "ac1", Command({"power": False})) == ("confirmed", None, None)
    await buses.stop()


@pytest.mark.parametrize("change", [{"port": "tcp://127.0.0.1:2"}, {"listen_only": True}])
async def test_on_another_port_or_as_a_listener_a_unit_begins_anew(change):
    rig, buses = await running("tower2021")
    (bus,) = await buses.apply([replace(rig.bus.spec, **change)])
    assert not bus.units["ac1"].online
    assert (await outcome(buses, "ac1", Command({"power": False})))[1] == (
        "not_permitted" if bus.spec.listen_only else "unit_offline"
    )
    await buses.stop()


async def test_a_reply_that_is_owed_across_a_reload_is_still_waited_for():
    rig, buses = await running("tower2021")
    rig.fault("silent", times=1)
    rig.bus.get(rig.bus.units["ac1"], ["analog"])
    await asyncio.sleep(0.6)
    await buses.apply([replace(rig.bus.spec, timeout=0.6)])
    unanswered = rig.requests[-1][0]
    await outcome(buses, "ac1", Command({"power": False}))
    assert next(time for time, _ in rig.requests if time > unanswered) - unanswered > 2
    await buses.stop()


@pytest.mark.parametrize(("last_used", "first_request"), [(0.5, 1.6), (60, 0)])
async def test_a_restart_lets_the_replies_to_the_process_before_pass(last_used, first_request):
    rig, began = Rig("tower2021"), now()
    buses = Buses(rig, rig.open)
    buses.hold(last_used)
    await buses.apply([rig.bus.spec])
    await asyncio.sleep(2)
    assert (buses.started_at, rig.requests[0][0] - began) == (began, pytest.approx(first_request))
    await buses.stop()


async def test_a_command_that_comes_before_any_bus_runs_is_answered():
    assert (await outcome(Buses(None), "ac1", Command({"power": False})))[:2] == ("rejected", "unknown_unit")


async def test_a_bus_that_cannot_broadcast_gives_a_command_for_all_to_each_unit():
    async with DialRig(NORTH, SOUTH) as rig:
        results = {}
        rig.bus.submit_to_all(lambda unit: Command({"power": False}, partial(results.__setitem__, unit.id)))
        await rig.until(lambda: len(results) == 2)
        assert {id: result.status for id, result in results.items()} == {
            "ac1": "confirmed",
            "ac2": "confirmed",
        }
