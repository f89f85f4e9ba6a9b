"""Our own echo, a damaged frame and silence are told apart."""

import asyncio
import json

import pytest

from acbridge import logs
from acbridge.monotonic import now
from acbridge.protocol.messages import Broken, Reply, Request
from acbridge.wire.outcome import Cause
from tests.wire.bench import ANSWER, ANSWERED, ASKED, opened

pytestmark = pytest.mark.looptime


async def test_an_exchange_is_counted_and_its_echo_is_not():
    bench = await opened()
    for _ in range(2):
        assert await bench.ask((0.018, ASKED), (0.05, ANSWER)) == ANSWERED
    assert (bench.written, bench.heard, bench.took, bench.wire.answered_at) == ([ASKED] * 2, [], 0.05, now())
    assert vars(bench.counters) == {
        "requests": 2,
        "timeouts": 0,
        "bad_frames": 0,
        "echoes": 2,
        "characters": 80,
    }


async def test_a_reply_that_began_before_the_request_is_not_its_answer():
    bench = await opened()
    bench.wire.data_received(ANSWER[:9])
    assert (await bench.ask((0.02, ANSWER[9:]))).cause is Cause.GARBLED
    assert (bench.heard, bench.counters.bad_frames) == ([Broken(ANSWER[:9], "it has no end")], 1)


@pytest.mark.parametrize(
    ("comes", "cause", "bad_frames"),
    [
        (b"\0" * 4, Cause.SILENT, 0),  # a driver's glitch as it turns round
        (b"\0" * 5, Cause.GARBLED, 0),
        (ANSWER[:-2] + b"0\r", Cause.GARBLED, 1),
        (ASKED[:-2] + b"\r", Cause.SILENT, 0),  # our echo, cut short
        (ASKED[:9] + b"\r", Cause.SILENT, 0),
        (ASKED[:8] + b"\r", Cause.GARBLED, 1),  # too little to be told from a reply
        (ASKED[:5], Cause.SILENT, 0),
    ],
)
async def test_a_bad_cable_is_told_from_a_silent_unit(comes, cause, bad_frames):
    bench = await opened()
    bench.wire.data_received(b"\0" * 50)
    assert ((await bench.ask((0.05, comes))).cause, bench.counters.bad_frames) == (cause, bad_frames)


async def test_in_daikins_framing_a_bare_write_is_acknowledged_by_its_own_frame_unless_the_adapter_echoes():
    async def ask(bench, command, copies, write):
        raw = bench.wire.framing.encode(0, None, Request(command))
        outcome = await bench.ask((0.02, raw * copies), address=0, command=command, write=write)
        await asyncio.sleep(3)
        return isinstance(outcome, Reply)

    bench = await opened(direct=True)
    assert await ask(bench, "500", 1, write=True)
    assert not await ask(bench, "410", 1, write=False)  # that was an echo
    assert not await ask(bench, "500", 1, write=True)
    assert await ask(bench, "500", 2, write=True)


async def test_in_the_standard_framing_an_echo_acknowledges_nothing():
    bench = await opened()
    assert ((await bench.ask((0.018, ASKED), write=True)).cause, bench.counters.echoes) == (Cause.SILENT, 1)


async def test_an_echo_that_is_cut_short_is_counted_as_one_and_only_once():
    bench, short = await opened(), ASKED[:-2] + b"\r"
    assert await bench.ask((0.02, short * 3), (0.05, ANSWER)) == ANSWERED
    assert (bench.counters.echoes, bench.counters.bad_frames, bench.counters.characters) == (1, 2, 74)


@pytest.mark.parametrize(
    "comes",
    [ASKED[:-2] + b" \r", ASKED[:-2] + b"X\r", ANSWER[:-2] + b"0\r" + ASKED[:5]],
    ids=["an echo with a space", "an echo with a wrong character", "a bad frame before half an echo"],
)
async def test_damage_is_not_excused_as_an_echo(comes):
    failure = await (await opened()).ask((0.05, comes))
    assert (failure.problem, failure.is_refusal) == ("bad_frames", False)
    assert failure.hint.startswith("only broken frames come back: check the baud rate (10000), A/B")


async def test_the_debug_log_shows_the_head_of_a_broken_frame_but_none_after_a_login(capsys):
    logs.configure("debug", "json")
    bench, broken = await opened(), b"~" + b"1" * 300 + b"\r"
    bench.wire.data_received(broken)
    for address, command in (1, "110"), (2, "42"):
        await bench.ask((0.05, broken), address=address, command=command)
    lines = map(json.loads, capsys.readouterr().err.splitlines())
    head = "~" + "1" * 199
    assert [line["frame"] for line in lines if line["event"] == "dropped"] == [head, "(not shown)", head]
