"""One wire, with the test as everything else on it. At 10000 baud a character takes a millisecond."""

import asyncio
import json
from dataclasses import replace

import pytest
from pytest import approx

from acbridge import logs
from acbridge.monotonic import now
from acbridge.protocol.messages import Addressed, Broken, Foreign, Reply, Request
from acbridge.wire.outcome import Cause
from acbridge.wire.spec import WireSpec
from acbridge.wire.wire import Wire
from tests.frames import frame

pytestmark = pytest.mark.looptime
ASKED, ANSWER, EMPTY = frame("20016042"), frame("20016000", "1234"), frame("20016000")
ANSWERED = Reply(1, 0x20, 0, "1234")
LONG = frame("20016000", "0" * 182)  # 200 characters


class Bench(asyncio.Transport):
    def __init__(self, **keys):
        super().__init__()
        self.wire, self.written, self.heard = Wire(WireSpec("b", "-", 10_000, **keys), self.open), [], []
        self.write, self.wire.on_heard, self.counters = (
            self.written.append,
            self.heard.append,
            self.wire.counters,
        )

    async def open(self, *_):
        return self

    def is_closing(self):
        return False

    def abort(self):
        asyncio.get_running_loop().call_later(0.01, self.wire.connection_lost, None)

    async def ask(self, *arrivals, command="42", address=1, write=False, timeout=None):
        """Each arrival is (seconds after the request began, bytes). `took` is how long the exchange did."""
        began = now()
        for seconds, data in arrivals:
            asyncio.get_running_loop().call_later(seconds, self.wire.data_received, data)
        outcome = await self.wire.exchange(Addressed(address, 0x20, Request(command), write), timeout)
        self.took = round(now() - began, 3)
        return outcome

    def wait(self):
        return round(self.wire.wait_for_quiet(now()), 4)

    def held_for(self, address=1):
        return round(max(0, self.wire.free_at(address) - now()), 3)


async def opened(**keys):
    await asyncio.sleep(100)
    bench = Bench(**keys)
    await bench.wire.open()
    return bench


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


async def test_the_debug_log_shows_the_head_of_a_broken_frame_but_none_after_a_login(capsys):
    logs.configure("debug", "json")
    bench, broken = await opened(), b"~" + b"1" * 300 + b"\r"
    bench.wire.data_received(broken)
    for address, command in (1, "110"), (2, "42"):
        await bench.ask((0.05, broken), address=address, command=command)
    lines = map(json.loads, capsys.readouterr().err.splitlines())
    head = "~" + "1" * 199
    assert [line["frame"] for line in lines if line["event"] == "dropped"] == [head, "(not shown)", head]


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
