import pytest
from hypothesis import given
from hypothesis import strategies as st

from acbridge.protocol import daikin
from acbridge.protocol.daikin import DaikinFrame, DaikinSplitter
from acbridge.protocol.frame import Frame, Splitter, length_field, parse
from acbridge.protocol.framing import StandardFraming, shown
from acbridge.protocol.messages import Broken, FrameError, Request, version_text
from tests.frames import frame

ON = b"~20016045E00210FD36\r"
REPLY = b"~21016000400C01B70262008AFB22\r"


@pytest.mark.parametrize(
    ("address", "version", "asked", "wire"),
    [
        (1, 0x20, Request("45", "10"), ON),
        (1, 0x20, Request("45", "1F"), b"~20016045E0021FFD20\r"),
        (1, 0x20, Request("4F"), b"~2001604F0000FD9D\r"),
        (1, 0x20, Request("50"), b"~200160500000FDB2\r"),
        (1, 0x20, Request("4D"), b"~2001604D0000FD9F\r"),
        (1, 0x30, Request("CB", "0020"), b"~300160CBC0040020FCB8\r"),
        (1, 0x20, Request("400", "100"), b"~200160E0A006400100FC66\r"),
    ],
)
def test_requests_on_the_wire(address, version, asked, wire):
    assert StandardFraming().encode(address, version, asked) == wire


def test_the_documents_examples():
    assert length_field(18) == 0xD012
    assert version_text(0x5B) == "5.11"
    assert parse(b"~200160000000FDB7") == Frame(0x20, 1, 0x60, 0, "")


@pytest.mark.parametrize(
    ("raw", "reason"),
    [
        (b"~20016045E00210FD37\r", "the checksum is FD37 and should be FD36"),
        (b"~20016045E002100FD06\r", "LENID says 2 characters of INFO, and there are 3"),
        (b"~20016000000FDB7\r", "it has 16 characters"),
        (b"~2 016045E00210FD46\r", "not hexadecimal"),
        (b"20016045E00210FD36\r", "does not start with ~"),
    ],
)
def test_a_bad_frame_says_why(raw, reason):
    with pytest.raises(FrameError, match=reason):
        parse(raw)


def test_what_units_get_away_with():
    assert parse(b"~20016045e00210fd16").info == "10"
    assert parse(frame("20016000", "a -")).info == "a -"
    assert parse(b"~20016045000210FD4B") == Frame(0x20, 1, 0x60, 0x45, "10", length_check_good=False)


def test_junk_and_a_short_echo_cost_nothing():
    items = list(Splitter().feed(b"\xff\r\r" + ON[:-1] + REPLY + b"\r\x00"))
    assert items == [Broken(ON[:-1], "it has no end"), (REPLY, Frame(0x21, 1, 0x60, 0, "01B70262008A"))]


@pytest.mark.parametrize(
    ("splitter", "start", "limit"), [(Splitter(), b"~", 4113), (DaikinSplitter(), b"\x02", 256)]
)
def test_a_frame_with_no_end_is_bounded(splitter, start, limit):
    (broken,) = splitter.feed(start + b"0" * 100_000)
    assert len(broken.raw) <= limit
    assert splitter.pending == b""


def test_a_bcc_may_be_stx_or_etx():
    stream = b"\x023101\x03\x02" + b"\x023100\x03\x03" + b"\x02300\x032"
    frames = [item[1] for item in DaikinSplitter().feed(stream)]
    assert frames == [DaikinFrame("310", "1"), DaikinFrame("310", "0"), DaikinFrame("300", "")]
    with pytest.raises(FrameError, match="BCC is 33 and should be 32"):
        daikin.parse(b"\x02300\x033")


def test_a_lost_bcc_does_not_take_the_next_frame_with_it():
    assert list(DaikinSplitter().feed(b"\x02300\x03\x02410\x034"))[-1][1] == DaikinFrame("410")


def test_a_password_is_never_shown():
    assert shown(b"~200160E0500B11012ABFFFFFAFB\r") == "~200160E0500B110********"
    assert shown(b"\x0221012ABFFFF\x032") == "\\x02210********"


PARTS = [ON, REPLY, b"~", b"\r", b"\x02", b"\x03", b"\x023101\x03\x02", b"\x023100\x03\x03", b"0" * 2100]


@pytest.mark.parametrize("kind", [Splitter, DaikinSplitter])
@given(st.lists(st.sampled_from(PARTS) | st.binary(max_size=8), max_size=12), st.lists(st.integers(1, 3000)))
def test_any_bytes_split_the_same_however_they_are_cut(kind, parts, sizes):
    stream = b"".join(parts)
    whole, cut, items = kind(), kind(), []
    expected = list(whole.feed(stream))
    for size in sizes:
        items += cut.feed(stream[: size % 40 or size])
        stream = stream[size % 40 or size :]
    items += cut.feed(stream)
    assert (items, cut.pending, cut.junk) == (expected, whole.pending, whole.junk)


@pytest.mark.parametrize(
    ("kind", "raw", "meaning"),
    [
        (Splitter, REPLY, (0x21, 1, 0x60, 0, "01B70262008A")),
        (DaikinSplitter, b"\x027C018\x03L", ("7C0", "18")),
    ],
)
def test_any_one_changed_character_is_caught_or_harmless(kind, raw, meaning):
    assert [item[1][:5] for item in kind().feed(raw)] == [meaning]
    for at in range(len(raw)):
        for byte in range(256):
            for item in kind().feed(raw[:at] + bytes([byte]) + raw[at + 1 :]):
                assert isinstance(item, Broken) or item[1][:5] == meaning
