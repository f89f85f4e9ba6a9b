"""What a modem is told, byte for byte and when, by what it says or leaves unsaid."""

import asyncio
import tracemalloc

import pytest

from acbridge.monotonic import now
from acbridge.protocol.daikin import DaikinFrame
from acbridge.protocol.framing import DIRECT_ADDRESS
from acbridge.protocol.messages import Addressed, Reply, Request
from acbridge.wire.modem import Modem
from acbridge.wire.outcome import Cause
from acbridge.wire.port import PortError
from acbridge.wire.spec import WireSpec
from tests.rig import Cable

pytestmark = pytest.mark.looptime
ATZ, SETTINGS, DIAL = b"ATZ\r", b"ATE0V1Q0&C1&D2S0=0S7=60\r", b"ATD123\r"
DROP, ESCAPE, ATH, ABORT = b"\x02000\x031", b"+++", b"ATH\r", b"\r"
READY = {ATZ: "OK", SETTINGS: "OK"}
IN_A_CALL = READY | {DIAL: "CONNECT 9600"}
CAUSES = Addressed(DIRECT_ADDRESS, None, Request("410"))


class Script:
    """A modem that answers what it has a word for, after 0.1 s."""

    def __init__(self, words):
        self.words, self.cables, self.heard, self.began = dict(words), [], [], now()
        self.modem = Modem(WireSpec("b", "/dev/modem", 9600, timeout=2, direct=True), self.open)

    async def open(self, _spec, protocol):
        self.cables.append(Cable(self, protocol))
        return self.cables[-1]

    def receive(self, data):
        self.heard.append((self.time, data))
        if word := self.words.get(data):
            self.say(word, 0.1)

    def say(self, word, after):
        asyncio.get_running_loop().call_later(after, self.send, f"\r\n{word}\r\n".encode())

    @property
    def time(self):
        return round(now() - self.began, 2)

    def start_the_clock(self):
        self.heard, self.began = [], now()


async def opened(words):
    script = Script(words)
    await script.modem.open()
    return script


async def ready(words):
    script = await opened(READY | words)
    await script.modem.set_up([])
    script.start_the_clock()
    return script


async def in_a_call(words):
    script = await ready(IN_A_CALL | words)
    assert await script.modem.connect("123") == "CONNECT"
    script.start_the_clock()
    return script


async def test_a_modem_that_has_been_told_nothing_is_not_ringing_and_needs_no_hang_up():
    script = await opened({})
    await script.modem.hang_up()
    assert (script.heard, script.modem.is_ringing) == ([], False)


@pytest.mark.parametrize("ring", [b"RING\r\n", b"\r\nRING 2\r\n", b"\nRING1\r", b"\r RING \r"])
async def test_a_ring_counts_for_eight_seconds(ring):
    script = await opened({})
    script.send(ring)
    await asyncio.sleep(7.9)
    assert script.modem.is_ringing
    await asyncio.sleep(0.2)
    assert not script.modem.is_ringing


async def test_what_the_far_end_sends_is_no_ring_and_only_no_carrier_ends_its_call():
    script = await in_a_call({})
    script.send(b"\r\nRING\r\nBUSY\r\nERROR\r\nOK\r\n\xff\r\n")
    assert (script.modem.is_ringing, script.modem.connected) == (False, True)
    script.send(b"\r\nNO CARRIER\r\n")
    assert not script.modem.connected


async def test_a_word_that_comes_before_the_first_command_is_harmless():
    script = await opened(READY)
    script.send(b"\r\nNO CARRIER\r\n")
    await script.modem.set_up([])
    assert script.heard == [(0, ATZ), (0.1, SETTINGS)]


async def test_a_modem_that_babbles_costs_no_memory():
    script = await ready({})
    tracemalloc.start()
    try:
        for _ in range(20):
            script.send(b"OK\r\nnoise\r\n" * 200 + b"x" * 5000)
        kept = tracemalloc.take_snapshot().filter_traces([tracemalloc.Filter(True, "*/wire/modem.py")])
    finally:
        tracemalloc.stop()
    assert sum(trace.size for trace in kept.traces) < 10_000


async def test_a_connect_that_nobody_asked_for_is_no_call():
    script = await ready({})
    script.send(b"\r\nCONNECT\r\n")
    assert not script.modem.connected


@pytest.mark.parametrize(
    ("phone", "word", "still_rings"),
    [("123", "NO DIALTONE", True), ("123", "CONNECT", False), (None, "NO CARRIER", False)],
)
async def test_a_ring_outlasts_only_a_dial_that_fails(phone, word, still_rings):
    script = await ready({DIAL: word, b"ATA\r": word})
    script.send(b"\r\nRING\r\n")
    assert await script.modem.connect(phone) == word
    assert script.modem.is_ringing == still_rings


async def test_a_stray_ok_does_not_end_a_dial():
    script = await ready({DIAL: "OK"})
    script.say("CONNECT", 20)
    assert (await script.modem.connect("123"), script.modem.connected) == ("CONNECT", True)


async def test_a_word_needs_no_line_end_before_it_even_after_half_a_line():
    script = await ready({})
    script.send(b"\xfe\xfe")
    asyncio.get_running_loop().call_later(1, script.send, b"BUSY\r\n")
    assert await script.modem.connect("123") == "BUSY"


async def test_half_a_line_does_not_outlast_its_port():
    script = await ready({})
    script.send(b"NO CAR")
    await script.modem.close()
    await script.modem.open()
    script.send(b"RING\r\n")
    assert script.modem.is_ringing


@pytest.mark.parametrize(
    ("word", "after", "good"), [("OK", 0.1, True), ("ERROR", 0.1, False), (None, 5, False)]
)
async def test_an_idle_modem_must_answer_at_with_ok(word, after, good):
    script = await ready({b"AT\r": word})
    await script.modem.check()
    assert (script.heard, script.time, script.modem.is_set_up) == ([(0, b"AT\r")], after, good)


@pytest.mark.parametrize(
    ("words", "heard", "ends"),
    [
        ({DROP: "NO CARRIER"}, [(0, DROP)], 0.1),
        ({ESCAPE: "OK", ATH: "OK"}, [(0, DROP), (4.2, ESCAPE), (4.3, ATH)], 4.4),
        ({ESCAPE: "NO CARRIER", ATH: "OK"}, [(0, DROP), (4.2, ESCAPE), (4.3, ATH)], 4.4),
        ({ATH: "OK"}, [(0, DROP), (4.2, ESCAPE), (6.2, ATH)], 6.3),
    ],
)
async def test_a_hang_up_goes_only_as_far_as_it_must_and_is_not_repeated(words, heard, ends):
    script = await in_a_call(words)
    await script.modem.hang_up()
    await script.modem.hang_up()
    assert (script.heard, script.time) == (heard, ends)
    assert (script.modem.connected, script.modem.is_open) == (False, True)


async def test_a_carrier_that_goes_late_saves_the_escape():
    script = await in_a_call({})
    script.say("NO CARRIER", 3.5)
    await script.modem.hang_up()
    assert (script.heard, script.time) == ([(0, DROP)], 3.5)


@pytest.mark.parametrize(("word", "closes_at"), [(None, 9.2), ("ERROR", 6.3)])
async def test_the_last_resort_is_a_port_that_stays_closed_for_a_second(word, closes_at):
    script = await in_a_call({ATH: word})
    hanging_up = asyncio.create_task(script.modem.hang_up())
    await asyncio.sleep(closes_at - 0.05)
    assert script.modem.is_open
    await asyncio.sleep(0.1)
    assert not script.modem.is_open
    await hanging_up
    assert script.time == pytest.approx(closes_at + 1)


async def test_a_ring_just_after_the_escape_is_heard():
    script = await in_a_call({ESCAPE: "OK", ATH: "OK"})
    script.say("RING", 4.35)
    await script.modem.hang_up()
    assert script.modem.is_ringing


@pytest.mark.parametrize(
    ("word", "heard"),
    [
        ("NO CARRIER", [(0, ABORT)]),
        ("OK", [(0, ABORT), (1.3, ESCAPE), (3.3, ATH)]),
        (None, [(0, ABORT), (2.2, ESCAPE), (4.2, ATH)]),
        ("CONNECT", [(0, ABORT), (0.1, DROP)]),
    ],
)
async def test_a_dial_is_aborted_and_no_frame_is_sent_unless_it_got_through(word, heard):
    script = await ready({ABORT: word, DROP: "NO CARRIER", ATH: "OK"})
    assert (await script.modem.connect("123"), script.time, script.modem.is_set_up) == (None, 65, False)
    script.start_the_clock()
    await script.modem.hang_up()
    assert script.heard == heard


async def test_a_modem_that_never_answers_is_hung_up_reopened_tried_again_and_left_closed():
    script = await opened({})
    with pytest.raises(PortError) as error:
        await script.modem.set_up([])
    assert script.heard == [(0, ATZ), (5, DROP), (9.2, ESCAPE), (11.2, ATH), (15.2, ATZ)]
    assert [cable.closed for cable in script.cables] == [True, True]
    assert str(error.value) == (
        "the modem on /dev/modem does not answer ATZ: "
        "check its power, its cable, rtscts and the baud rate (9600)"
    )


async def test_a_line_that_is_refused_twice_is_named_without_its_pin_after_a_hang_up_between():
    pin = b"AT+CPIN=4321\r"
    script = await opened(READY | {pin: "ERROR", DROP: "NO CARRIER"})
    with pytest.raises(PortError) as error:
        await script.modem.set_up(["AT+CPIN=4321"])
    assert [data for _, data in script.heard] == [ATZ, SETTINGS, pin, DROP, ATZ, SETTINGS, pin]
    assert str(error.value) == "the modem answers AT+CPIN=******** with ERROR: see its manual, and check init"
    assert not script.modem.is_open


async def test_only_a_dial_that_gets_no_word_calls_for_a_new_set_up():
    script = await ready({DIAL: "NO DIAL TONE"})
    assert (await script.modem.connect("123"), script.modem.is_set_up) == ("NO DIALTONE", True)
    assert (await script.modem.connect("456"), script.modem.is_set_up) == (None, False)


async def test_a_second_set_up_that_works_is_enough_and_leaves_nothing_to_hang_up():
    script = await opened({})
    asyncio.get_running_loop().call_later(15, script.words.update, READY | {b"ATX3\r": "OK"})
    await script.modem.set_up(["ATX3"])
    await script.modem.hang_up()
    assert script.heard[-3:] == [(15.2, ATZ), (15.3, SETTINGS), (15.4, b"ATX3\r")]
    assert script.modem.is_set_up


async def test_a_port_that_closes_ends_a_dial_at_once_and_is_sent_nothing_more():
    script = await ready({})
    asyncio.get_running_loop().call_later(3, script.cables[0].abort)
    assert await script.modem.connect("123") is None
    await script.modem.hang_up()
    assert (script.heard, script.time) == ([(0, DIAL)], 3)


async def test_a_port_that_is_closing_is_sent_nothing():
    script = await ready({})
    script.cables[0].abort()
    assert (await script.modem.connect("123"), script.heard) == (None, [])


async def test_a_pause_ends_with_the_carrier_and_there_is_none_outside_a_call():
    script = await in_a_call({DROP: "NO CARRIER"})
    await script.modem.pause(now() + 2)
    assert script.time == 2
    script.say("NO CARRIER", 1)
    await script.modem.pause(now() + 10)
    assert script.time == 3
    await script.modem.check()
    await script.modem.pause(now() + 10)
    assert script.time == 8


async def test_a_lost_carrier_ends_an_exchange_at_once():
    script = await in_a_call({})
    script.say("NO CARRIER", 0.5)
    outcome = await script.modem.exchange(CAUSES)
    assert (outcome.cause, outcome.hint, script.time) == (Cause.SILENT, "NO CARRIER", 0.5)
    assert outcome.problem == "no_reply"


async def test_half_a_frame_of_one_call_is_no_bad_frame_in_the_next():
    script = await in_a_call({})
    script.send(b"\x0241\r\nNO CARRIER\r\n")
    await script.modem.connect("123")
    asyncio.get_running_loop().call_later(0.1, script.send, DaikinFrame("410", "0200").encode())
    assert await script.modem.exchange(CAUSES) == Reply(DIRECT_ADDRESS, None, 0, "4100200")
    assert script.modem.counters.bad_frames == 0


async def test_a_port_that_is_lost_with_the_last_word_of_a_dial_calls_for_a_new_set_up():
    script = await ready({})
    dial = asyncio.create_task(script.modem.connect("123"))
    await asyncio.sleep(1)
    script.send(b"\r\nBUSY\r\n")
    script.modem.connection_lost(None)
    assert (await dial, script.modem.is_set_up) == ("BUSY", False)


async def test_a_write_is_acknowledged_by_its_own_frame_even_behind_a_broken_one():
    script = await in_a_call({})
    asyncio.get_running_loop().call_later(
        0.1, script.send, b"\x02junk\x03?" + DaikinFrame("610", "0").encode()
    )
    outcome = await script.modem.exchange(Addressed(DIRECT_ADDRESS, None, Request("610", "0"), write=True))
    assert outcome == Reply(DIRECT_ADDRESS, None, 0, "6100")
