import asyncio

from acbridge.bus.line import Line
from acbridge.bus.spec import BusSpec
from acbridge.bus.steps import Ask
from acbridge.protocol.messages import Request
from acbridge.simulator.line import SimulatedLine
from acbridge.simulator.ports import PtyPort


async def test_an_adapter_that_goes_just_before_a_write_is_simply_lost():
    errors = []
    asyncio.get_running_loop().set_exception_handler(lambda _, context: errors.append(context["message"]))
    async with PtyPort(SimulatedLine([])) as port:
        line = Line(BusSpec("b", port.name, 9600))
        await line.open()
        await asyncio.sleep(0)
        port.unplug()
        outcome = await line.exchange(Ask(1, 0x20, Request("42")))
    assert (outcome.hint, line.is_open, errors) == ("the port closed during the exchange", False, [])
