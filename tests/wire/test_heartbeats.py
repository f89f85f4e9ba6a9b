from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from acbridge.protocol.daikin import DaikinFrame
from acbridge.protocol.frame import Frame, Splitter
from acbridge.protocol.messages import Broken
from acbridge.wire.heartbeats import Heartbeats
from acbridge.wire.hello import Hellos, to_hello, written

REPLY = Frame(0x21, 1, 0x60, 0, "00DC121200F0").encode()
HEAD, TAIL = REPLY[:20], REPLY[20:]
IMEI = b"866262041234567"
MAC = bytes.fromhex("D8B07E0D4C01")  # with ~ and CR in it


def passed(packets, hello=IMEI, direct=False):
    heartbeats = Heartbeats(hello, direct)
    return b"".join(heartbeats.strip(packet) or b"" for packet in packets)


@pytest.mark.parametrize(
    "packets",
    [
        [b"\xfe", REPLY, b"\xfe"],
        [b"www.usr.cn" + REPLY + b"www.usr.cn"],
        [IMEI + HEAD, IMEI + TAIL],
        [IMEI + HEAD + IMEI[:4], IMEI[4:] + TAIL],
        [HEAD, b"never seen before", TAIL],
        [b"\xfe", HEAD + b"\xfe" + TAIL],
        [b"ping\r\n", HEAD, b"ping\r\n", TAIL],
        [b"Q", IMEI + HEAD, b"Q" + IMEI + TAIL],
        [b"00", REPLY],
    ],
)
def test_the_frame_comes_out_whole_and_alone(packets):
    assert passed(packets) == REPLY


def test_a_hello_may_hold_the_bytes_that_begin_and_end_a_frame():
    assert passed([MAC, MAC + HEAD, MAC + TAIL, MAC], hello=MAC) == REPLY


def test_a_frame_that_holds_the_hello_is_left_as_it_is():
    assert passed([b"DC" + REPLY], hello=b"DC") == REPLY


def test_a_heartbeat_that_could_be_taken_out_in_two_ways_is_not():
    spoilt = REPLY.replace(b"DC12", b"DC12" + b"121")
    assert passed([spoilt], hello=b"121") == spoilt


def test_a_damaged_frame_reaches_the_wire_to_be_counted():
    assert passed([b"\xfe", HEAD, TAIL[1:]]) == HEAD + TAIL[1:]


def test_daikins_own_frames_are_mended_too():
    reply = DaikinFrame("400", "0123").encode()
    assert passed([IMEI + reply[:4], IMEI + reply[4:]], direct=True) == reply


def test_the_wire_hears_of_a_frame_as_it_begins_and_never_of_a_heartbeat():
    heartbeats = Heartbeats(IMEI, False)
    packets = b"\xfe", HEAD[:5], HEAD[5:], TAIL
    assert [heartbeats.strip(packet) for packet in packets] == [None, b"~", b"", REPLY[1:]]


@given(
    heartbeat=st.text("012DC~\r", min_size=1, max_size=4).map(str.encode),
    cuts=st.lists(st.integers(1, len(REPLY) - 1), max_size=3),
    glued=st.booleans(),
)
def test_no_heartbeat_makes_another_good_frame(heartbeat, cuts, glued):
    cuts = [0, *sorted(cuts), len(REPLY)]
    packets = [part for a, b in pairwise(cuts) for part in (heartbeat, REPLY[a:b])]
    out = passed([heartbeat, *([b"".join(packets)] if glued else packets)])
    assert {item[0] for item in Splitter().feed(out) if not isinstance(item, Broken)} <= {REPLY}


@pytest.mark.parametrize(
    ("received", "hello"),
    [
        (b"site1", b"site1"),
        (b"site10\xfe", b"site10"),
        (b"site1www.usr.cn", b"site1"),
        (b"site1site1", b"site1"),
        (IMEI + IMEI, IMEI),
        (IMEI + b"00", IMEI),
        (b"site12", None),
        (b"site", None),
    ],
)
def test_which_hello_it_is(received, hello):
    assert Hellos([b"site1", b"site10", IMEI]).match(received) == hello


@pytest.mark.parametrize(
    ("hello", "text"), [("一号站".encode(), "一号站"), (MAC, "hex:D8B07E0D4C01"), (b"${A}", "hex:247B417D")]
)
def test_a_hello_is_written_so_that_it_reads_back(hello, text):
    assert (written(hello), to_hello(text)) == (text, hello)
