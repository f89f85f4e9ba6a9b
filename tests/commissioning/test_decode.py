import json
import struct

import pytest
from hypothesis import given
from hypothesis import strategies as st

from acbridge import logs
from acbridge.commissioning.captures import Capture
from acbridge.protocol.framing import shown
from tests.frames import ODD_UNIT, frame

ASK, ANSWER = "~210160420000FDB0", "~21016000400C01B70262008AFB22"
WIRE = f"{ASK}\r{ANSWER}\r".encode()
VALUES = {"analog": {"return_temperature": 43.9, "return_humidity": 61.0, "outdoor_temperature": 13.8}}


@pytest.fixture
def decode(cli, tmp_path):
    def run(data, *options):
        (tmp_path / "log").write_bytes(data if isinstance(data, bytes) else data.encode())
        _, out, _ = cli("decode", "--json", "--file", tmp_path / "log", *options)
        return [json.loads(line) for line in out.splitlines()]

    return run


def column(row):
    return row.decode().replace("\r", ".")


def dump(data, width, line):
    return "\n".join(line(at, data[at : at + width]) for at in range(0, len(data), width))


@pytest.mark.parametrize(
    "pasted",
    [
        WIRE,
        f"{ASK}{ANSWER}",
        rf"b'{ASK}\r' b'{ANSWER}\r'",
        WIRE.hex(),
        WIRE.hex(" ").upper(),
        WIRE.hex(":"),
        ", ".join(f"0x{byte:02X}" for byte in WIRE),
        f"[12:00:01.120] TX {ASK.encode().hex(' ')}\n"
        f"[12:00:01.180] RX: {ANSWER.encode().hex(' ')} 0d (30 bytes)",
        dump(WIRE, 16, lambda at, row: f"{at:08x}  {row.hex(' ')}  |{row.decode().replace(chr(13), '.')}|"),
        dump(WIRE, 16, lambda at, row: f"{at:08x}: {row.hex(' ', -2)}"),
        dump(WIRE, 16, lambda at, row: f"< {at:08x} {row.hex(' '):47} # {column(row)}"),
        dump(WIRE, 16, lambda at, row: f"000001.123 RX   {at:04X}  {row.hex(' '):47}  {column(row)}"),
        dump(WIRE, 4, lambda at, row: f"{at:016X} {row.hex(' '):11} {column(row)}"),
        dump(WIRE, 4, lambda _, row: f"{row.hex(' '):11}\t{column(row)}"),
        dump(WIRE, 19, lambda _, row: row.decode().replace("\r", r"\r") + "\\"),
        "".join(f"[{byte:02X}]" for byte in WIRE),
        *(
            f"user@gw:~$ cat\r\n2026-03-01 发送：{ASK}\r\n08:00:01 接收 {ANSWER} 完成".encode(e)
            for e in ("utf-8-sig", "gbk", "utf-16", "utf-16-le")
        ),
    ],
)
def test_what_people_paste(decode, pasted):
    asked, answer = decode(pasted, "--dialect", "emerson")
    assert (asked["valid"], asked["address"], asked["cid1"], asked["cid2"], asked["info"]) == (
        True,
        1,
        "60",
        "42",
        "",
    )
    assert answer["groups"] == VALUES


def test_arguments(cli):
    status, out, _ = cli("decode", "--reply-to", "42H", *ANSWER.encode().hex(" ").split())
    assert status == 0
    assert "reply to 42H, as emerson" in out
    assert "43.9 °C" in out


def test_a_bad_frame_gets_the_checksum_that_it_should_have(cli):
    status, out, _ = cli("decode", "~20016045E00210FD37", "?0016045E00210FD36")
    assert status == 1
    assert "the checksum is FD37 and should be FD36" in out
    assert "does not start with ~" in out


def test_raw_text_and_other_equipment(decode):
    battery = frame("20024600", "7E3230" * 9)
    *_, identity, other = decode(frame("10016051") + ODD_UNIT["51"] + battery, "--dialect", "tower2021")
    assert identity["groups"]["info"]["model"] == "T-AC"
    assert (other["valid"], other["groups"], other["meaning"]) == (
        True,
        None,
        "a frame of a battery; its INFO is not decoded",
    )


def test_a_reply_that_may_be_late_is_not_decoded(decode):
    *_, reply = decode(
        frame("300160C2") + frame("300160C7") + frame("30016000", "0" * 64), "--dialect", "v30"
    )
    assert (reply["groups"], reply["meaning"]) == (None, "reply to C7H, or a late one to C2H; not decoded")


def test_daikins_own_frames_and_their_password(decode):
    login, _, reply = decode(b"\x021101234FFFF\x035\x027C0\x03E\x027C018\x03L".hex(" "))
    assert (login["info"], reply["groups"]) == ("********", {"settings": {"rotation_hours": 24}})


def test_a_clock_is_read_as_the_units_own_dialect(decode):
    *_, clock = decode(WIRE + frame("2101604D") + frame("21016000", "07EA0C15122E36"))
    assert clock["meaning"] == "reply to 4DH, as emerson"


def test_a_write_is_named(decode):
    assert decode("~21016049A0068200F0FC52", "--dialect", "emerson")[0]["meaning"].endswith(
        "write setpoint = 24.0"
    )


def pieces(data, size):
    return [data[at : at + size] for at in range(0, len(data), size)]


RAW_TEXT = frame("10016051") + ODD_UNIT["51"]
TIME = "2026-03-01 10:21:07.259"


@pytest.mark.parametrize("size", [1, 7, 32])
@pytest.mark.parametrize("wire", [WIRE, RAW_TEXT], ids=["hex", "raw text"])
@pytest.mark.parametrize(
    "line",
    [
        lambda piece: f"[{TIME}]收←◆{piece.decode()}",
        lambda piece: f"{TIME} RX: {piece.decode()}",
        lambda piece: f"[{TIME}]# RECV HEX>\n{piece.hex(' ').upper()}\n",
        lambda piece: f"{TIME} [COM3] Read {len(piece)} bytes: {piece.hex(' ')}",
        lambda piece: f"12.0345 <- {piece.hex('-')}",
        lambda piece: f"Rx:000017-{piece.hex(' ').upper()}",
        lambda piece: "\n".join(f"0.0012,0x{byte:02X},," for byte in piece),
        lambda piece: (
            f'[pid  77] {TIME[11:]} read(3</dev/tty1>, "{repr(piece)[2:-1]}", 99) = 7\nread(9, "00", 2) = 2'
        ),
    ],
)
def test_split_frames_are_joined(decode, line, wire, size):
    found = decode("\n".join(map(line, pieces(wire, size))))
    assert [(f["valid"], f["info"]) for f in found] == [(True, ""), (True, wire[31:-5].decode())]


@pytest.mark.parametrize(("wire", "size"), [(WIRE, 1), (WIRE, 7), (WIRE, 12), (RAW_TEXT, 32)])
def test_each_piece_under_a_title(decode, wire, size):
    title = f"[{TIME}]# RECV ASCII/{size} from 192.0.2.7:4196 <<<"
    found = decode("\n".join(f"{title}\n{piece.decode()}" for piece in pieces(wire, size)))
    assert [(f["valid"], f["info"]) for f in found] == [(True, ""), (True, wire[31:-5].decode())]


@pytest.mark.parametrize("width", range(4, 24))
def test_a_frame_wrapped_at_any_width(width):
    found = Capture().of_lines(pieces(ANSWER.encode(), width))
    assert [each.raw for each in found] == [ANSWER.encode()]


def test_a_request_between_two_pieces_of_a_reply(decode):
    log = f"TX {ASK}\nRX {ANSWER[:16]}\nTX ~210160430000FDAF\nRX {ANSWER[16:]}"
    assert [f["groups"] for f in decode(log, "--dialect", "emerson")] == [None, VALUES, None]


def test_a_frame_that_is_cut_short_spoils_no_other(decode):
    log = f"{ASK}\n{ANSWER[:16]}\nthe cable was moved\n{ASK}\n{ANSWER}"
    found = decode(log, "--dialect", "emerson")
    assert [(f["valid"], f["groups"]) for f in found] == [
        (True, None),
        (False, None),
        (True, None),
        (True, VALUES),
    ]


@pytest.mark.parametrize("style", ["json", "console"])
def test_our_own_log_of_two_buses(decode, capsys, style):
    logs.configure("debug", style)
    for bus, event, raw in [
        ("a", "sent", ASK),
        ("机房", "sent", "~100160510000FDB2"),
        ("a", "received", ANSWER),
        ("机房", "received", shown(frame("10016000", "T\xb0\0".ljust(30)))),
    ]:
        logs.log.bind(bus=bus).debug(event, frame=raw)
    *_, first, second = decode(capsys.readouterr().err, "--dialect", "emerson")
    assert (first["bus"], first["groups"]) == ("a", VALUES)
    assert (second["bus"], second["meaning"]) == ("机房", "reply to 51H, as emerson")


def test_skipped_text_is_counted_aloud(cli, tmp_path):
    (tmp_path / "log").write_text(f"2026-03-01 opened\n{ASK}\nuser@gw:~$ ls ~\n\n{ANSWER}\n")
    assert cli("decode", "--file", tmp_path / "log")[::2] == (0, "2 frames; skipped 2 lines of other text\n")


def test_a_capture_over_the_limit_is_refused_unread(cli, tmp_path):
    with (tmp_path / "log").open("wb") as file:
        file.write(WIRE)
        file.truncate(33 << 20)
    status, out, err = cli("decode", "--file", tmp_path / "log")
    assert (status, out, "over the limit of 32 MiB" in err) == (2, "", True)


def test_a_unit_that_fits_nothing_is_pointed_to_probe(cli):
    assert "acbridge probe" in cli("decode", ASK, frame("21016000", "010C01C2").decode())[2]


def test_a_vendors_read_that_looks_like_a_refusal(decode, tmp_path):
    (tmp_path / "mine.yaml").write_text("reads: {A4: {group: analog, fields: [return_temperature]}}")
    wire = ASK.encode() + frame("210160A4") + frame("21016000", "001C") + ASK.encode() + frame("210160E1")
    found = decode(wire, "--dialect", "mine", "--profiles-dir", tmp_path)
    assert found[2]["groups"] == {"analog": {"return_temperature": 28}}
    assert found[4]["meaning"] == "reply to 42H: refused, the vendor's own code"


@given(
    st.lists(
        st.sampled_from(
            [
                *pieces(WIRE, 5),
                *b"\n *\\\x02\x03\"'~".partition(b"*"),
                b"0000020",
                b" 7e",
                b'read(3, "',
                b"\t0x0000: ",
                b" a > b: UDP, length 9\n",
            ]
        )
        | st.binary(max_size=3)
    )
)
def test_no_text_hides_the_frame_after_it(parts):
    lines = [*b"".join(parts).splitlines(), b"", ANSWER.encode()]
    assert ANSWER.encode() in [found.raw for found in Capture().of_lines(lines)]


def test_a_pcapng_file_with_a_repeated_segment(decode):
    def block(kind, body):
        body += bytes(-len(body) % 4)
        size = struct.pack("<I", len(body) + 12)
        return struct.pack("<I", kind) + size + body + size

    def packet(ports, sequence, data):
        tcp = struct.pack(">HHIIH6x", *ports, sequence, 0, 0x5018) + data
        ip = struct.pack(">BxH5xB2x", 0x45, 20 + len(tcp), 6) + bytes([127, 0, 0, 1] * 2) + tcp
        return block(6, struct.pack("<12xII", 14 + len(ip), 14 + len(ip)) + bytes(14) + ip)

    start = block(0x0A0D0D0A, struct.pack("<IHHq", 0x1A2B3C4D, 1, 0, -1)) + block(
        1, struct.pack("<HxxI", 1, 0)
    )
    half = packet((4001, 50000), 1, WIRE[18:30])
    data = start + packet((50000, 4001), 1, WIRE[:18]) + half + half + packet((4001, 50000), 13, WIRE[30:])
    assert [found["groups"] for found in decode(data, "--dialect", "emerson")] == [None, VALUES]


def test_a_login_that_our_log_masks_is_still_a_request(decode):
    login, reply = decode(
        shown(frame("200160E0", "1101234FFFF")).encode() + b"\n" + frame("20016000", "1100")
    )
    assert (login["valid"], login["info"], reply["meaning"]) == (True, "110********", "reply to 110")


def test_later_replies_tell_the_dialect_of_the_first(decode):
    analog = frame("20016042") + frame("20016000", "00" + "2020" * 7 + "0A0A" + "2020" * 4 + "00")
    assert decode(analog)[1]["groups"] is None
    settings = frame("20016047") + frame("20016000", "0AF008FC0ED801F4232807D000")
    assert decode(analog + settings)[1]["groups"] == {"analog": {"return_temperature": 25.7}}
