import pytest

FILE = """\
site: hilltop
buses:
  - id: pstn
    port: /dev/ttyUSB0
    framing: daikin
    modem: {}
    units:
      - {id: ac1, address: 1, dialect: daikin, line: 0, phone: "0,021 5550 0101", interface_id: 0878793131}
"""
SECOND = (
    '      - {id: ac2, address: 1, dialect: daikin, line: 0, phone: "0,021 5550 0101", interface_id: 22}\n'
)
SAME = SECOND.replace("22", "0878793131fF")


def with_key(line):
    return FILE.replace("    units", f"    {line}\n    units")


def with_modem(keys):
    return FILE.replace("{}", keys)


def test_the_defaults(loaded):
    (bus,) = loaded(FILE).effective()["buses"]
    assert bus["modem"] == {"init": [], "answer": True, "dial_every": 0, "calls_per_day": 50}
    assert (bus["timeout"], bus["rtscts"]) == (2, False)
    assert (bus["units"][0]["phone"], bus["units"][0]["interface_id"]) == ("0,021 5550 0101", "0878793131")
    assert loaded(with_key("timeout: 0.5")).buses[0].timeout == 0.5


@pytest.mark.parametrize(
    "text",
    [
        FILE + SECOND,
        FILE + SAME.replace("line: 0", "line: 1").replace("address: 1", "address: 2"),
        FILE.replace("line: 0", "line: 0, sync_clock: true"),
        FILE.replace("/dev/ttyUSB0", "tcp://127.0.0.1:4001"),
        with_modem("{dial_every: 1728}"),
        with_modem("{init: [ATX3, AT&K0&D2, 'AT+CGDCONT=1;&d0']}"),
        with_key("rtscts: true"),
    ],
)
def test_what_is_allowed(loaded, text):
    assert loaded(text).buses[0].modem


@pytest.mark.parametrize(
    ("text", "error"),
    [
        (FILE.replace("    framing: daikin\n", ""), "framing: a modem carries Daikin's own framing alone"),
        (with_key("listen_only: true"), "listen_only: a bus with a modem cannot have listen_only"),
        (with_key("broadcast: true"), "broadcast: a bus with a modem cannot have broadcast"),
        (with_key("rs485: true"), "rs485: a bus with a modem cannot have rs485"),
        (FILE.replace("/dev/ttyUSB0", "listen://127.0.0.1:4001"), "port: a modem is on a device or on tcp"),
        (FILE.replace("    modem: {}\n", ""), "phone: only a unit behind a modem has phone"),
        (
            FILE.replace(", interface_id: 0878793131", ""),
            "interface_id: a unit behind a modem needs this key",
        ),
        (FILE.replace("0,021 5550 0101", r"1\rATH"), r"phone: '1\rATH' is not a number to dial"),
        (FILE.replace("0,021 5550 0101", "555;"), "phone: '555;' is not a number to dial"),
        (FILE.replace("0878793131", "FF"), "interface_id: 'FF' is not an interface's id"),
        (FILE.replace("0878793131", "1" * 17), "is not an interface's id"),
        (FILE + SAME, "interface_id: another unit on this bus has this interface_id and line"),
        (FILE + SAME.replace("line: 0", "line: 1").replace("0101", "0102"), "one interface share one phone"),
        (
            (FILE + SAME.replace("line: 0", "password: 2")).replace("line: 0", "line: 0, password: 1"),
            "one interface share one password",
        ),
        (FILE.replace("dialect: daikin, line: 0", "dialect: v30"), "framing: daikin cannot carry v30"),
        (
            with_modem("{dial_every: 1727}"),
            "dial_every: this needs more than calls_per_day (50); make it at least 1728",
        ),
        (with_modem("{calls_per_day: 0, dial_every: 5}"), "calls_per_day: must be at least 1"),
        (with_modem("{init: [X3]}"), "an AT line begins with AT"),
        (with_modem("{init: [ATX3 dt 555]}"), "this line would dial"),
        (with_modem("{anser: no}"), "did you mean answer?"),
        (with_modem("true"), "modem: expected keys and values here"),
    ],
)
def test_each_mistake_is_named(problems, text, error):
    assert error in problems(text)


def test_sync_clock_needs_a_clock_that_a_call_can_set(problems, tmp_path):
    (tmp_path / "profiles").mkdir()
    (tmp_path / "profiles/mine.yaml").write_text(
        "extends: daikin\nwithout: [740]\nreads:\n"
        "  4D: {group: clock, fields: [{point: clock, size: 14, codec: date_time, write: 4E}]}\n"
    )
    text = "profiles_dir: profiles\n" + FILE.replace("dialect: daikin", "dialect: mine, sync_clock: true")
    assert "sync_clock: this unit has no clock to set" in problems(text)


def test_rts_has_one_job(problems):
    assert "rs485 needs RTS" in problems(with_key("rs485: on\n    rtscts: on"))


def test_a_pin_in_init_is_masked(loaded):
    site = loaded(with_modem("{init: [AT+CPIN=4321]}"))
    assert site.effective()["buses"][0]["modem"]["init"] == ["AT+CPIN=********"]
    assert site.buses[0].modem.init == ("AT+CPIN=4321",)
