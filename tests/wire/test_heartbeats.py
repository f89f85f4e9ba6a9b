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


@pytest.mark.parametrize(("hello", "packet"), [(b"~", REPLY), (b"~\x01", b"~\x01" + REPLY)])
def test_a_short_hello_that_begins_like_a_frame_neither_eats_one_nor_makes_one(hello, packet):
    assert passed([packet], hello=hello) == REPLY


def test_a_hello_with_a_frames_end_in_it_may_come_as_a_packet_of_its_own():
    assert passed([HEAD, MAC, TAIL], hello=MAC) == REPLY


def test_a_heartbeat_is_taken_out_of_a_frame_that_holds_the_hello():
    assert passed([b"\xfe", HEAD + b"\xfe" + TAIL], hello=b"DC") == REPLY


def test_a_scrap_of_a_frame_does_not_cost_the_one_that_is_glued_to_it():
    assert passed([b"~1\r" + REPLY]) == b"~1\r" + REPLY


@pytest.mark.parametrize(
    ("since", "mended"),
    [([b"x", b"y", b"z"], True), ([b"x"] * 9, True), ([b"w", b"x", b"y", b"z"], False)],
)
def test_the_last_four_different_heartbeats_are_known(since, mended):
    spoilt = HEAD + b"ping" + TAIL
    assert passed([b"ping", *since, spoilt, spoilt]) == (REPLY if mended else spoilt) * 2


@pytest.mark.parametrize(("length", "mended"), [(256, True), (257, False)])
def test_how_long_a_heartbeat_may_be(length, mended):
    spoilt = HEAD + b"x" * length + TAIL
    assert passed([b"x" * length, spoilt]) == (REPLY if mended else spoilt)


@pytest.mark.parametrize(("pieces", "mended"), [(3, True), (4, False)])
def test_an_unknown_heartbeat_is_looked_for_in_the_last_four_packets(pieces, mended):
    rest = [TAIL[a:b] for a, b in pairwise([*range(0, 2 * pieces, 2), None])]
    assert passed([HEAD, b"ping", *rest]) == (REPLY if mended else HEAD + b"ping" + TAIL)


@pytest.mark.parametrize("ended", [True, False])
def test_a_piece_of_an_earlier_frame_is_not_taken_for_a_heartbeat(ended):
    heartbeats, spoilt = Heartbeats(IMEI, False), HEAD + b"ABBA" + TAIL
    for piece in Frame(0x21, 1, 0x60, 0, "ABBA").encode().partition(b"ABBA")[: 3 if ended else 2]:
        heartbeats.strip(piece)
    if not ended:
        heartbeats.start_over()
    assert heartbeats.strip(spoilt) == spoilt


def test_a_frame_is_not_held_for_ever_while_heartbeats_come():
    heartbeats = Heartbeats(b"ab\r\n", False)
    assert heartbeats.strip(HEAD + b"ab\r\n" * 1018) == b"~"
    assert heartbeats.strip(b"ab\r\n") == HEAD[1:] + b"ab\r"


def test_a_flood_is_passed_on_whole_and_once_but_only_its_head_is_cleaned():
    flood = (b"\xfe" + REPLY) * 18
    assert passed([flood, REPLY]) == REPLY * 16 + (b"\xfe" + REPLY) * 2 + REPLY


@pytest.mark.parametrize(
    ("hellos", "received", "hello"),
    [
        ([b"site1", b"site1b"], b"site1b", b"site1b"),
        ([b"site-1"], b"site-12", None),
        ([b"site1"], b"site12ping", None),
        ([b"site1;"], b"site1;2", b"site1;"),
        ([IMEI[:14]], IMEI, None),
        ([b"hilltop-shelter-1"], b"hilltop-shelter-12", None),
    ],
)
def test_the_longest_hello_wins_and_none_ends_within_a_number(hellos, received, hello):
    assert Hellos(hellos).match(received) == hello


@pytest.mark.parametrize(("received", "may_grow"), [(b"site1", True), (b"site10", False), (b"hill", False)])
def test_whether_more_of_a_hello_may_come(received, may_grow):
    assert Hellos([b"site1", b"site10"]).may_grow(received) == may_grow


def test_a_hello_that_looks_like_hex_or_is_no_text_is_written_in_hex():
    assert (written(b"HEX:00"), written(b"\xff")) == ("hex:4845583A3030", "hex:FF")


@pytest.mark.parametrize("text", ["", "hex:", "hex:7", "HEX:zz"])
def test_what_is_no_hello(text):
    with pytest.raises(ValueError, match="is no hello; write text, or pairs of hex digits"):
        to_hello(text)


def test_a_hello_has_at_most_256_bytes():
    assert to_hello("x" * 256) == b"x" * 256
    with pytest.raises(ValueError, match="at most 256 bytes"):
        to_hello("x" * 257)
