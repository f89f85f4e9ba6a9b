"""A listener that has just opened its port, been reloaded, or not yet heard enough of a unit."""

import asyncio
import contextlib
from dataclasses import replace

import pytest

from acbridge.bus.buses import Buses
from acbridge.wire.port import PortError
from tests.bus.test_listening import ASK_C2, BANDS, HOT
from tests.bus.test_listening_through_faults import SMOKE, rounds
from tests.bus.test_overheard import ASK_42, LACKS, exchanges, hear, listener
from tests.bus.test_port_life import Port
from tests.field import Events, went_offline
from tests.frames import ODD_UNIT, frame
from tests.rig import Rig

pytestmark = pytest.mark.looptime


@contextlib.asynccontextmanager
async def reloaded(after=0):
    """So many seconds after it last heard its unit, which has a smoke alarm."""
    rig = Rig("tower2021", listen_only=True)
    events, buses = Events(rig), Buses(rig, rig.open)
    (rig.bus,) = await buses.apply([rig.bus.spec])
    await asyncio.sleep(3)
    await rounds(rig, 1, {"44": SMOKE}, ("47", "42", "44"))
    await asyncio.sleep(after)
    (rig.bus,) = await buses.apply([replace(rig.bus.spec, timeout=0.6)])
    await asyncio.sleep(3)
    yield rig, events
    await buses.stop()


async def test_a_reload_keeps_a_unit_online_and_gives_a_silent_one_no_more_time():
    async with reloaded(after=200) as (rig, _):
        await asyncio.sleep(90)
        assert (rig.doc("analog")["voltage_a"], went_offline(rig)) == (229, [])
        await asyncio.sleep(15)
        assert went_offline(rig) == [("ac1", False, "no_reply")]


async def test_after_a_reload_an_alarm_can_end_beside_a_slow_master():
    async with reloaded() as (rig, events):
        await rounds(rig, 2, {}, ("42", "44"), period=10)
        assert events == [("smoke", "fault"), ("smoke", "ok")]


async def test_what_a_serial_server_sends_as_it_connects_does_no_harm():
    class Eager(Rig):
        async def open(self, spec, protocol):
            cable = await super().open(spec, protocol)
            protocol.data_received(ASK_42)
            return cable

    async with Eager("tower2021", listen_only=True) as rig:
        await asyncio.sleep(3)
        await rounds(rig, 1, {})
        assert rig.statuses == [("ac1", True, None)]


async def test_a_reply_just_after_the_port_opens_may_answer_a_request_from_before():
    await asyncio.sleep(1000)
    async with Rig("v30", listen_only=True) as rig:
        await hear(rig, b"", ASK_C2, BANDS)
        assert rig.documents == []
        await asyncio.sleep(2)
        await hear(rig, ASK_C2, HOT)
        assert rig.doc("analog")["indoor_coil_inlet_temperature"] == 40


@pytest.mark.parametrize("before", [True, False], ids=["before it is online", "afterwards"])
async def test_an_alarm_ends_at_once_in_a_unit_that_lacks_the_analog_read(before):
    async with listener() as rig:
        lacks, smoke = [ASK_42, LACKS], [frame("10016044"), SMOKE]
        await hear(rig, *(lacks + smoke if before else smoke + lacks))
        assert rig.doc("alarm")["active"] == ["smoke"]
        await hear(rig, frame("10016044"), ODD_UNIT["44"])
        assert rig.doc("alarm")["active"] == []


async def test_an_empty_reply_does_not_wipe_out_what_was_heard_before():
    async with listener("acm03u1", heard=["42"]) as rig:
        await hear(rig, ASK_42, frame("10016000"))
        await exchanges(rig, "82")
        assert rig.statuses == [("ac1", True, None)]


@contextlib.asynccontextmanager
async def back_from_a_port_failure(rig, *heard):
    async with rig:
        await asyncio.sleep(3)
        await exchanges(rig, *heard)
        rig.trouble = PortError("plug it in")
        rig.cables[-1].abort()
        await asyncio.sleep(0.1)
        rig.trouble = None
        await asyncio.sleep(2)
        assert not rig.unit.online
        yield


async def test_an_all_clear_is_believed_at_once_from_a_unit_that_has_just_measured():
    rig = Port(listen_only=True)
    async with back_from_a_port_failure(rig, "44", "47", "42"):
        await exchanges(rig, "44")
        assert rig.doc("alarm")["smoke"] == "ok"


async def test_measurements_do_not_wait_for_settings_that_have_been_heard():
    rig = Port(listen_only=True)
    rig.sim.values["settings"] |= {"setpoint": 0, "return_temperature_high": None}
    rig.sim.values["analog"]["return_temperature"] = None
    async with back_from_a_port_failure(rig, "42", "47"):
        await exchanges(rig, "42")
        assert rig.doc("analog")["voltage_a"] == 221
