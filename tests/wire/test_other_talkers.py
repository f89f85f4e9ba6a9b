"""Another master, another client, a unit's partner and other equipment on our wire."""

import asyncio

import pytest
from pytest import approx

from acbridge.monotonic import now
from acbridge.protocol.messages import Addressed, Foreign, Reply, Request
from acbridge.wire.outcome import Cause
from tests.frames import frame
from tests.wire.bench import ANSWER, ANSWERED, ASKED, EMPTY, Bench, opened

pytestmark = pytest.mark.looptime


async def test_another_master_is_given_time_for_its_reply():
    bench = await opened()
    bench.wire.data_received(frame("20026043"))
    assert (bench.wait(), bench.held_for(1), bench.held_for(2)) == (0.5, 0, 2.1)
    assert bench.wire.other_master_until - now() == approx(60)
    await asyncio.sleep(0.1)
    bench.wire.data_received(frame("20026000"))
    assert (bench.wait(), bench.held_for(2), bench.wire.other_client_until < now()) == (0.0035, 0, True)


async def test_a_slow_reply_to_another_master_says_nothing_of_our_timeout():
    bench = await opened()
    bench.wire.data_received(frame("20016043"))
    await asyncio.sleep(1)
    bench.wire.data_received(ANSWER)
    assert (await bench.ask()).hint.startswith("no reply")


@pytest.mark.parametrize(
    ("between", "outcome"),
    [
        (frame("20016043"), Cause.CONTESTED),
        (frame("200160C9", "0001"), Cause.CONTESTED),
        (frame("200160E0", "410"), Cause.CONTESTED),
        (frame("20026043"), ANSWERED),
        (frame("20016082"), Reply(1, 0x20, 0x82, "")),  # or a refusal with the vendor's RTN 82
    ],
)
async def test_a_request_in_the_middle_of_our_exchange(between, outcome):
    bench = await opened()
    got = await bench.ask((0.03, between), (0.06, ANSWER))
    assert (got if isinstance(got, Reply) else got.cause) == outcome


async def test_our_own_request_heard_a_second_time_is_another_masters():
    bench = await opened()
    assert (await bench.ask((0.018, ASKED), (0.04, ASKED), (0.06, ANSWER))).cause is Cause.CONTESTED


async def test_an_empty_reply_after_a_partners_call_acknowledges_no_write():
    bench = await opened()
    assert await bench.ask((0.03, frame("20026081")), (0.05, EMPTY), write=True) == Reply(1, 0x20, 0, "")
    assert (await bench.ask((0.03, frame("20016081")), (0.05, EMPTY), write=True)).cause is Cause.SILENT
    assert bench.heard[0] == Addressed(2, 0x20, Request("81"))
    assert bench.wire.other_master_until < now()


async def test_a_partners_call_holds_a_unit_back_only_briefly():
    bench = await opened()
    bench.wire.data_received(frame("20016081"))
    assert bench.held_for() == 0.3


async def test_a_reply_that_nobody_asked_for_is_minded_longer_when_it_comes_again():
    bench, minded = await opened(), []
    await bench.ask((0.05, ANSWER))
    bench.wire.data_received(frame("20096000"))  # not one of ours
    assert bench.wire.other_client_until < now()
    for pause in (1, 309, 361):
        await asyncio.sleep(pause)
        bench.wire.data_received(ANSWER)
        minded.append(round(bench.wire.other_client_until - now()))
    assert minded == [10, 60, 10]


async def test_what_is_known_of_the_wire_outlasts_a_reload():
    old = await opened()
    await old.ask((0.05, ANSWER))
    old.wire.data_received(ANSWER)
    old.wire.paces[1].pause = 0.25
    old.wire.data_received(frame("20026043"))
    new = Bench()
    new.wire.inherit(old.wire)
    assert (new.held_for(1), new.held_for(2)) == (0.25, 2.1)
    assert (new.wire.other_client_until - now(), new.wire.other_master_until - now()) == approx((10, 60))


async def test_another_master_is_named_in_the_exchange_that_it_spoils_and_in_the_next():
    bench = await opened()
    failures = [await bench.ask((0.03, frame("20016043"))), await bench.ask()]
    hint = "another master is polling this bus: remove it, or set listen_only: true"
    assert [(failure.problem, failure.hint) for failure in failures] == [("other_master", hint)] * 2
    assert bench.heard == [Addressed(1, 0x20, Request("43"))]


async def test_a_frame_of_other_equipment_is_passed_on_and_answers_nothing():
    bench = await opened()
    assert await bench.ask((0.03, frame("20014000", "5678")), (0.06, ANSWER)) == ANSWERED
    assert bench.heard == [Foreign(0x40)]


async def test_a_slow_answer_to_a_partners_call_says_nothing_of_our_timeout():
    bench = await opened()
    bench.wire.data_received(frame("20016081"))
    await asyncio.sleep(1)
    bench.wire.data_received(EMPTY)
    assert (await bench.ask()).hint.startswith("no reply")
