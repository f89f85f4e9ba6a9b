"""A bus behind a DTU, which comes and goes, and of which a site may have a thousand."""

import asyncio
import socket

import pytest

from acbridge.bus.polling import PollingBus
from acbridge.simulator.broker import LOOPBACK
from acbridge.wire.dtu import Dtu
from acbridge.wire.port import DtuAway
from tests.bus.test_port_life import Port, logged
from tests.dtus import Centre


def behind_a_dtu(*units, **keys):
    return Port(*units, port="listen://127.0.0.1:1", **keys)


class Absent(Port):
    """Its DTU is waited for a second, in vain."""

    def __init__(self):
        super().__init__(port="listen://127.0.0.1:1")
        self.dtu = Dtu(self.bus.spec)
        self.trouble = DtuAway("it is away", self.dtu)

    async def open(self, spec, protocol):
        await asyncio.sleep(1)
        return await super().open(spec, protocol)


@pytest.mark.looptime
async def test_an_absent_dtu_is_not_looked_for_until_it_calls():
    async with Absent() as rig:
        await asyncio.sleep(100)
        assert (rig.opened, rig.bus.making_progress) == ([1], True)
        assert rig.unit.link[1:] == ("port_unavailable", "it is away")
        rig.trouble = None
        rig.dtu.on_change()
        await rig.online(within=3)


@pytest.mark.looptime
async def test_the_bus_logs_neither_the_lost_connections_nor_the_silence_of_a_dtu(capsys):
    async with behind_a_dtu({"dialect": "tower2021", "really": None}) as rig:
        for _ in range(3):
            await asyncio.sleep(0.1)
            rig.cables[-1].abort()
        await asyncio.sleep(20)
        assert (len(rig.opened), rig.unit.link.problem) == (5, "no_reply")
    assert logged(capsys) == []


@pytest.mark.parametrize("how", ["reload", "stop"])
async def test_the_listening_socket_goes_with_its_last_bus(how):
    async with Centre() as centre:
        await centre.serve("a")
        await centre.call()
        await (centre.buses.apply([]) if how == "reload" else centre.buses.stop())
        socket.create_server((LOOPBACK, centre.port)).close()


@pytest.mark.looptime
async def test_buses_that_are_due_together_leave_the_event_loop_free_after_every_eight():
    rig, rounds, sent = behind_a_dtu({"dialect": "tower2021", "really": None}), [], []

    def end_round():
        rounds.append(len(sent))
        sent.clear()

    def receive(raw):
        if not sent:
            asyncio.get_running_loop().call_soon(end_round)
        sent.append(raw)

    buses = [PollingBus(rig.bus.spec, rig, rig.open) for _ in range(20)]
    for bus in buses:
        bus.start()
    await asyncio.sleep(1)
    rig.wire.receive = receive
    await asyncio.sleep(2)
    await asyncio.gather(*(bus.stop() for bus in buses))
    assert rounds == [8, 8, 4]
