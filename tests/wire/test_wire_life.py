"""A wire from its opening to its closing: what it may send, and what its owner is told."""

import asyncio

import pytest

from acbridge.protocol.messages import Reply
from acbridge.wire.outcome import Cause
from acbridge.wire.wire import Wire
from tests.frames import frame
from tests.wire.bench import ANSWER, ASKED, opened

pytestmark = pytest.mark.looptime


async def test_any_unit_may_answer_the_question_for_its_address():
    bench = await opened()
    assert await bench.ask((0.05, frame("20076000")), command="50") == Reply(7, 0x20, 0, "")
    assert (await bench.ask((0.05, frame("20076000")))).cause is Cause.SILENT


async def test_a_port_that_closes_ends_the_exchange_and_takes_no_other():
    bench = await opened()
    asyncio.get_running_loop().call_later(0.1, bench.abort)
    assert ((await bench.ask()).cause, bench.took, bench.wire.is_open) == (Cause.SILENT, 0.11, False)
    assert ((await bench.ask(address=2)).cause, bench.written) == (Cause.SILENT, [ASKED])


async def test_a_port_is_really_closed_before_it_is_opened_again_and_its_half_frame_is_forgotten():
    bench = await opened()
    for _ in range(2):
        bench.wire.data_received(ANSWER[:9])
        await bench.wire.close()
        assert not bench.wire.is_open
        await bench.wire.open()
    bench.wire.data_received(ANSWER[9:])
    assert bench.heard == []


async def test_a_wire_that_only_listens_refuses_to_transmit():
    bench = await opened(listen_only=True)
    with pytest.raises(RuntimeError):
        await bench.ask()
    assert bench.written == []


async def test_the_owner_is_told_when_the_port_is_lost():
    bench, lost = await opened(), []
    bench.wire.on_lost = lambda: lost.append(bench.wire.is_open)
    assert bench.wire.is_open
    await bench.wire.close()
    assert lost == [False]


async def test_a_wire_needs_no_owner_to_hear_it():
    bench = await opened()
    bench.wire = wire = Wire(bench.wire.spec, bench.open)
    assert (wire.is_open, (await bench.ask()).hint) == (False, "the port is closed")
    await wire.open()
    await bench.ask()
    await asyncio.sleep(0.12)
    wire.data_received(ANSWER)
    assert (await bench.ask()).hint == "replies come after 620 ms: raise timeout"
    await wire.close()


async def test_a_frame_is_ended_with_a_bare_cr_but_not_on_a_closed_port():
    bench = await opened()
    bench.wire.end_frame()
    await bench.wire.close()
    bench.wire.end_frame()
    assert bench.written == [b"\r"]
