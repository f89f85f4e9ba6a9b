"""How long a wire waits: for a reply, for a late one, for quiet, and for a deaf unit."""

import asyncio
from dataclasses import replace

import pytest
from pytest import approx

from acbridge.monotonic import now
from acbridge.wire.outcome import Cause
from tests.wire.bench import ANSWER, ANSWERED, ASKED, LONG, opened

pytestmark = pytest.mark.looptime


@pytest.mark.parametrize(("timeout", "took"), [(None, 0.518), (0.2, 0.218)])
async def test_the_timeout_runs_from_the_requests_last_character(timeout, took):
    bench = await opened()
    for address in (1, 2):
        assert ((await bench.ask(address=address, timeout=timeout)).cause, bench.took) == (Cause.SILENT, took)
    assert bench.counters.timeouts == 2


async def test_a_silent_unit_is_asked_nothing_until_its_reply_can_no_longer_come():
    bench = await opened()
    await bench.ask()
    assert (bench.held_for(1), bench.held_for(2)) == (1.6, 0)
    assert ((await bench.ask()).cause, bench.written) == (Cause.CONTESTED, [ASKED])


async def test_an_abandoned_exchange_holds_its_unit_back_too():
    bench = await opened()
    with pytest.raises(TimeoutError):
        await asyncio.wait_for(bench.ask(), 0.118)
    assert bench.held_for() == 2


async def test_after_a_broadcast_the_units_get_a_moment_and_owe_nothing():
    bench = await opened()
    outcome = await bench.ask(address=255, command="45", write=True)
    assert (outcome.cause, bench.took, bench.counters.timeouts) == (Cause.SILENT, 0.118, 0)


@pytest.mark.parametrize(
    ("arrivals", "took"),
    [
        ([(0.5, LONG[:20])], 1.0),  # it was due to end at 0.7
        ([(0.5, LONG[:20]), (0.9, LONG[20:30])], 1.2),
        ([(0.5, LONG[:20]), *((0.7 + n / 5, LONG[20 + n : 21 + n]) for n in range(20))], 2.2),
        ([(0.05, ANSWER[:15])], 0.518),
    ],
)
async def test_how_long_a_reply_that_stalls_is_waited_for(arrivals, took):
    bench = await opened()
    assert ((await bench.ask(*arrivals)).cause, bench.took) == (Cause.GARBLED, took)


async def test_only_the_frame_that_began_in_time_may_end_after_the_timeout():
    bench = await opened()
    assert await bench.ask((0.51, ANSWER[:1]), (0.7, ANSWER[1:])) == ANSWERED
    assert (await bench.ask((0.51, LONG[:20]), (0.7, b"\r"), (0.75, ANSWER))).cause is Cause.GARBLED
    assert bench.took == 0.7


async def test_another_units_unfinished_frame_is_not_waited_for():
    bench = await opened()
    assert ((await bench.ask((0.5, LONG[:20]), address=2)).cause, bench.took) == (Cause.SILENT, 0.518)


@pytest.mark.parametrize("cut", [0, 1, 9])
async def test_a_late_reply_is_timed_from_its_first_character(cut):
    bench, late = await opened(), []
    bench.wire.on_late = lambda address, failure: late.append((address, failure.problem, failure.hint))
    await bench.ask(*[(0.641, ANSWER[:cut]), (0.7, ANSWER[cut:])] if cut else [(0.641, ANSWER)])
    await asyncio.sleep(0.3)
    hint = "replies come after 620 ms: raise timeout"
    assert (late, bench.heard, bench.held_for()) == ([(1, "no_reply", hint)], [ANSWERED], 0)
    assert await bench.ask() == (Cause.SILENT, hint)
    await asyncio.sleep(2)
    assert (await bench.ask()).hint.startswith("no reply")


async def test_a_reply_in_time_ends_the_talk_of_late_ones():
    bench = await opened()
    await bench.ask((0.64, ANSWER))
    await asyncio.sleep(1)
    await bench.ask((0.05, ANSWER))
    assert (await bench.ask()).hint.startswith("no reply")


@pytest.mark.parametrize(("gap", "wait"), [(None, 0.0035), (0.02, 0.02), (0, 0)])
async def test_the_gap_after_a_frame(gap, wait):
    bench = await opened(gap=gap)
    assert bench.wait() == 0
    bench.wire.data_received(ANSWER)
    assert bench.wait() == wait


@pytest.mark.parametrize(("comes", "wait"), [(ANSWER[:9], 0.15), (b"~junk", 0.0035)])
async def test_a_reply_in_pieces_is_not_talked_over(comes, wait):
    bench = await opened()
    bench.wire.data_received(comes)
    assert bench.wait() == wait


async def test_a_wire_that_never_falls_quiet_is_used_after_half_a_second_each_time():
    bench = await opened(gap=0.1)
    for pause in (0, 0, 5):
        bench.wire.data_received(b"\0")
        if pause:  # a wait that led to no request is forgotten
            bench.wait()
            await asyncio.sleep(pause)
            bench.wire.data_received(b"\0")
        began = now()
        while bench.wait() > 0:
            await asyncio.sleep(0.05)
            bench.wire.data_received(b"\0")
        assert now() - began == approx(0.6)
        await bench.ask((0.02, ANSWER))


async def test_a_reply_that_only_a_shortened_wait_missed_calls_for_no_longer_timeout():
    bench = await opened()
    await bench.ask((0.4, ANSWER), timeout=0.2)
    await asyncio.sleep(1)
    assert (await bench.ask()).hint.startswith("no reply")


async def test_behind_a_dtu_the_hint_names_twice_the_delay_as_the_timeout():
    bench = await opened()
    bench.wire.spec = replace(bench.wire.spec, port="listen://127.0.0.1:4001")
    await bench.ask((1.218, ANSWER))
    await asyncio.sleep(1)
    assert (await bench.ask()).hint == "replies come after 1200 ms: raise timeout to 3"


@pytest.mark.parametrize(("after", "waits"), [(1.05, False), (1.15, True)])
async def test_a_wait_for_quiet_that_led_to_no_request_is_forgotten_a_second_after_the_gap(after, waits):
    bench = await opened(gap=0.1)
    bench.wire.data_received(b"\0")
    bench.wait()
    await asyncio.sleep(after)
    bench.wire.data_received(b"\0")
    assert (bench.wait() > 0) == waits


async def missed_at_once_after_each_reply(bench, *arrivals, times, write=False):
    for _ in range(times):
        await asyncio.sleep(3)
        await bench.ask((0.05, ANSWER), write=write)
        await bench.ask(*arrivals, write=write)
    await asyncio.sleep(3)
    await bench.ask((0.05, ANSWER))


@pytest.mark.parametrize(
    ("arrivals", "write", "pause"),
    [([], False, 0.25), ([], True, 0), ([(0.05, ANSWER[:-2] + b"0\r")], False, 0)],
    ids=["silent", "silent to a write", "garbled"],
)
async def test_only_silence_to_a_read_shows_that_a_unit_is_deaf_after_its_reply(arrivals, write, pause):
    bench = await opened()
    await missed_at_once_after_each_reply(bench, *arrivals, times=2, write=write)
    assert bench.held_for() == pause


async def test_a_pause_is_logged_once_and_dropped_after_an_hour(capsys):
    bench = await opened()
    await missed_at_once_after_each_reply(bench, times=1)
    assert capsys.readouterr().err == ""
    await missed_at_once_after_each_reply(bench, times=1)
    await asyncio.sleep(3600)
    await bench.ask((0.05, ANSWER))
    assert (bench.held_for(), capsys.readouterr().err.count("gets a pause")) == (0, 1)
