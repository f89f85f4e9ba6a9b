import pytest

from tests.config.conftest import SMALLEST
from tests.site import Site, until

UNIT = "      - {id: ac1, address: 10, dialect: tower2021, name: 一号机}\n"
BLOCK = SMALLEST.replace(UNIT, "      - id: ac1\n        address: 1\n        dialect: v30\n        name: x\n")
PORT = "port: /dev/ttyUSB0"


@pytest.mark.parametrize(
    ("old", "new", "line", "said"),
    [
        (PORT, "port: 192.0.2.7:4196", 6, "write tcp://192.0.2.7:4196"),
        (PORT, "port: nport-3.example:4001", 6, "write tcp://nport-3.example:4001"),
        (PORT, "port: tcp:192.0.2.7:23", 6, "write tcp://192.0.2.7:23"),
        (PORT, "port: 192.0.2.7", 6, "write tcp://192.0.2.7:PORT"),
        (PORT, "port: tcp//192.0.2.7:23", 6, "write tcp://192.0.2.7:23"),
        (PORT, "port: tcp：//192.0.2.7:23", 6, "write tcp://192.0.2.7:23"),
        (PORT, "port: 192.0.2.7/4196", 6, "write tcp://192.0.2.7:4196"),
        (PORT, "port: 4196", 6, "write tcp://HOST:4196"),
        (PORT, "port: listen:4001", 6, "write listen://HOST:4001"),
        (PORT, "port: /dev/ttyUSB7,9600", 6, "write /dev/ttyUSB7, and baudrate: 9600"),
        (PORT, "port: /dev/ttyUSBO", 6, "did you mean /dev/ttyUSB0?"),
        (PORT, "port: COM3", 6, "Windows"),
        (PORT, "port: ttyUSB0", 6, "did you mean /dev/ttyUSB0?"),
        (PORT, "port: /dev/ttyusb1", 6, "did you mean /dev/ttyUSB1?"),
        (PORT, f"{PORT}\u200b", 6, "invisible character"),
        (PORT, f"{PORT}\n    baudrate: 96000", 7, "did you mean 9600?"),
        (PORT, f"{PORT}\n    baudrate: 960", 7, "did you mean 9600?"),
        (PORT, f"{PORT}\n    baudrate: 1920", 7, "did you mean 19200?"),
        (PORT, f"{PORT}\n    baudrate: 11520", 7, "did you mean 115200?"),
        ("name: x", "name: 空调 #1", 11, "# began a comment"),
        ("name: x", "name: #2 room", 11, "# began a comment"),
        ("name: x", "name: Unit # 2", 11, "# began a comment"),
        ("name: x", "name: “空调”", 11, "curly quotes"),
        ("localhost", "localhost\n  username: u\n  password: sec #ret", 5, "# began a comment"),
    ],
)
def test_a_doubt_is_a_warning(cli, tmp_path, old, new, line, said):
    (tmp_path / "site.yaml").write_text(BLOCK.replace(old, new), encoding="utf-8")
    status, out, err = cli("check", "-c", tmp_path / "site.yaml")
    assert (status, "is valid" in out, err.count("\n")) == (0, True, 1)
    assert err.startswith(f"warning: {tmp_path}/site.yaml:{line}: ")
    assert said in err
    assert "#ret" not in err


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("name: x", 'name: "空调 #1"'),
        ("name: x", "name: 空调#1  # by the door"),
        ("address: 1", "address: 1 #DIP"),
        (PORT, "port: /dev/serial/by-path/pci-0000:00:14.0-usb-0:1:1.0-port0\n    baudrate: 2400"),
    ],
)
def test_no_doubt(loaded, old, new):
    assert loaded(BLOCK.replace(old, new)).warnings == ()


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        (PORT, f"{PORT}\n    parity: even", "7: buses[0].parity: the protocol is always 8N1"),
        (PORT, f"{PORT}\n    stop_bits: 1", "7: buses[0].stop_bits: the protocol is always 8N1"),
        (PORT, f"{PORT}\n    format: 8E1", "7: buses[0].format: the protocol is always 8N1"),
        (", dialect", ", parity: even, dialect", "8: buses[0].units[0].parity: the protocol is always 8N1"),
        (", dialect", ", baudrate: 9600, dialect", "baudrate: unknown key here; it belongs beside units"),
        (UNIT, "      - id: ac1\n        name: Room: east\n", "9: a second colon begins a key"),
        ("port: ", "port:\u00a0", "6: a no-break or full-width space follows the colon"),
        ("address: ", "address:\u00a0", "8: a no-break or full-width space follows the colon"),
        (", dialect", ",\u202fdialect", "8: a no-break or full-width space is beside a key"),
        ("port: ", "\u200bport: ", "6: an invisible character"),
        ("一号机", "空调 #1", "8: # begins a comment"),
        ("site:", "```yaml\nsite:", "1: ``` belongs to the page"),
        ("hilltop", "#1", "1: site: warning: # began a comment"),
    ],
)
def test_a_slip_gets_its_cause(problems, old, new, said):
    assert said in problems(SMALLEST.replace(old, new))


def test_an_option_gets_the_warning_too(cli):
    assert "write tcp://192.0.2.7:4196" in cli("scan", "--port", "192.0.2.7:4196")[2]


async def test_run_logs_a_doubt_and_runs(tmp_path):
    async with Site(tmp_path, "v30", tcp=True, baudrate=96000) as site:
        await site.daemon.start()
        await until(lambda: "unit online" in site.log)
        assert "did you mean 9600?" in site.log
