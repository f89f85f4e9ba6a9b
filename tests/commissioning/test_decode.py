import json

import pytest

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


def test_a_write_is_named(decode):
    assert decode("~21016049A0068200F0FC52", "--dialect", "emerson")[0]["meaning"].endswith(
        "write setpoint = 24.0"
    )
