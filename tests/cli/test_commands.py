import asyncio
import errno
import json
import os
import re
import signal
from pathlib import Path

import pytest
import serial

from tests.rig import DIALECTS
from tests.site import ACBRIDGE, Site, acbridge, until

PIPE = asyncio.subprocess.PIPE


@pytest.mark.parametrize(
    "command", ["run", "check", "demo", "simulate", "dialects", "scan", "read", "set", "decode", "watch"]
)
def test_every_help_has_an_example(cli, command):
    status, out, _ = cli(command, "--help")
    assert status == 0
    assert f"example:\n  acbridge {command}" in out


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ("run -c /no/such.yaml", 2, "cannot be read"),
        ("dialects emersn", 2, "did you mean emerson?"),
        ("simulate v30@1 emerson@1", 2, "its own address"),
        ("simulate --fault flop", 2, "did you mean flip?"),
        ("scan --port /no/port --addresses 0-255", 2, "from 0 to 254"),
        ("scan --config new.yaml", 2, "needs --port"),
        ("scan --port /no/port --config /proc/version/x", 2, "cannot be written"),
        (f"scan --port /no/port --config {__file__}", 2, "never written over"),
        ("probe --port /no/port --address 1", 1, "does not exist"),
        ("simulate --replay /no/such", 2, "cannot be read"),
        ("simulate --replay /dev/null", 2, "no request with its reply"),
        ("simulate --replay /dev/null v30", 2, "name no dialect"),
        ("scan --port /no/port", 1, "does not exist"),
        ("read --port /no/port --address 300 --dialect v30", 2, "--address: must be at most 254"),
        ("read --port /no/port --address 1 --dialect ver03 clock", 2, "no group 'clock'"),
        ("read --port /dev/null --address 1 --dialect v30", 1, "cannot be opened as a serial port"),
        ("set --port /no/port --address 1 --dialect v30 setpoint", 2, "NAME=VALUE"),
        ("set --port /no/port --address 1 --dialect v30 address=9", 1, "needs access: service"),
    ],
)
def test_a_mistake_gets_a_message(cli, arguments, status, message):
    found, out, err = cli(*arguments.split())
    assert (found, out) == (status, "")
    assert message in err


def test_a_port_that_may_not_be_opened_names_the_group(cli, monkeypatch):
    def refuse(*_, **__):  # root, as whom the tests may run, is never refused
        raise serial.SerialException(errno.EACCES, "denied")

    monkeypatch.setattr(serial, "Serial", refuse)
    assert "usermod -aG dialout" in cli("read", "--port", "/no/port", "--address", 1, "--dialect", "v30")[2]


async def test_scan_then_run_with_no_editing(tmp_path):
    async with Site(tmp_path, *DIALECTS, baudrate=9600) as site:
        for sim, address in zip(site.sims, (2, 7, 11, 19, 24), strict=True):
            sim.address = address
        status, config, _ = await acbridge(
            "scan", "--port", site.serial.name, "--addresses", "1-24", "--config"
        )
        assert (status, site.writes) == (0, [])
        site.name, site.units = "site", [{"id": f"ac{sim.address}"} for sim in site.sims]
        broker = f"url: mqtt://127.0.0.1:{site.port}\n  version: {site.mqtt['version']}"
        site.save = lambda: site.file.write_text(config.replace("url: mqtt://localhost", broker))
        await site.start()
        await until(lambda: all(site.get(f"{unit['id']}/info") for unit in site.units))
        assert [site.get(f"{unit['id']}/info")["dialect"] for unit in site.units] == list(DIALECTS)


async def test_simulate_read_set_and_an_interrupted_scan(tmp_path):
    port = tmp_path / "tty"
    simulator = await asyncio.create_subprocess_exec(
        ACBRIDGE,
        "simulate",
        "--link",
        port,
        "--baudrate",
        "19200",
        "--frames",
        "v30@7",
        stdin=PIPE,
        stdout=PIPE,
        stderr=PIPE,
    )
    try:
        assert await simulator.stdout.readline() == f"port {port} at 19200 baud\n".encode()
        simulator.stdin.write(b"alarm 7 smoke\nset 7 analog.voltage_a 230.5\n")
        assert [await simulator.stderr.readline() for _ in range(2)] == [b"done\n"] * 2

        scan = await asyncio.create_subprocess_exec(
            ACBRIDGE, "scan", "--port", port, "--json", stdout=PIPE, stderr=PIPE
        )
        while b"sweeping" not in await scan.stderr.readline():
            assert scan.returncode is None
        scan.send_signal(signal.SIGINT)
        ((found),) = json.loads((await scan.communicate())[0])
        assert (found["address"], found["dialect"], found["baudrate"]) == (7, "v30", 19200)

        unit = ("--port", port, "--baudrate", 19200, "--dialect", "v30", "--address")
        _, out, _ = await acbridge("read", *unit, 7)
        assert re.match(r"alarm\n +smoke +fault", out)
        assert re.search("voltage_a +230.5 V", out)
        status, out, _ = await acbridge("set", *unit, 7, "setpoint=26.5")
        assert status == 0
        assert re.search("setpoint +25.0 °C +26.5 °C *\nconfirmed", out)
        _, out, _ = await acbridge("set", *unit, 7, "--access", "service", "--json", "address=9")
        assert json.loads(out)["status"] == "confirmed"
        _, out, _ = await acbridge("read", *unit, 9, "--json", "settings")
        assert json.loads(out)["settings"]["address"] == 9
        status, _, err = await acbridge("read", *unit, 9, "--dialect", "ver03")
        assert (status, err.split("; ")[-1]) == (1, "try dialect: v30\n")
    finally:
        simulator.terminate()
    requests = (await simulator.communicate())[0].decode().splitlines()
    assert [line[7:9] for line in requests if line[7:9] in ("45", "49", "4E", "C9", "CA")] == ["49", "CA"]
    assert not port.is_symlink()


async def test_the_demo_runs_and_leaves_nothing_behind(tmp_path):
    demo = await asyncio.create_subprocess_exec(
        ACBRIDGE, "demo", stdout=PIPE, env=os.environ | {"TMPDIR": str(tmp_path)}
    )
    try:
        out = (await asyncio.wait_for(demo.stdout.readuntil(b"daikin-direct"), 40)).decode()
        paste = await asyncio.create_subprocess_shell(out.split("\n\n")[1])
        assert await paste.wait() == 0
        (log,) = tmp_path.glob("*/daemon.log")
        await until(lambda: re.search("command confirmed.*setpoint", log.read_text()))
        children = Path(f"/proc/{demo.pid}/task/{demo.pid}/children").read_text().split()
    finally:
        demo.send_signal(signal.SIGINT)
    assert await demo.wait() == 0
    assert all(re.search(f" {dialect} +online", out) for dialect in DIALECTS)
    assert len(children) == 2
    assert [pid for pid in children if Path("/proc", pid).exists()] == list(tmp_path.iterdir()) == []
