import asyncio

from acbridge.protocol.messages import Addressed, Request
from acbridge.simulator.ports import PtyPort
from acbridge.simulator.wire import SimulatedWire
from acbridge.wire.spec import WireSpec
from acbridge.wire.wire import Wire


async def test_an_adapter_that_goes_just_before_a_write_is_simply_lost():
    errors = []
    asyncio.get_running_loop().set_exception_handler(lambda _, context: errors.append(context["message"]))
    async with PtyPort(SimulatedWire([])) as port:
        wire = Wire(WireSpec("b", port.name, 9600))
        await wire.open()
        await asyncio.sleep(0)
        port.unplug()
        outcome = await wire.exchange(Addressed(1, 0x20, Request("42")))
    assert (outcome.hint, wire.is_open, errors) == ("the port closed during the exchange", False, [])
