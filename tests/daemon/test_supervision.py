import asyncio
import signal
import socket
import sys

import pytest
from rich.cells import cell_len

from acbridge.simulator.broker import LOOPBACK, free_port
from tests.site import Site, acbridge

# The real daemon, in which SIGUSR1 makes every bus task hang.
WITH_A_HANG = """
import asyncio, signal, sys
from acbridge.bus import bus
from acbridge.wire.wire import Wire
from acbridge.cli import main
bus._STUCK_AFTER = 1
signal.signal(signal.SIGUSR1, lambda *_: setattr(Wire, "exchange", lambda *_: asyncio.Future()))
main(sys.argv[1:])
"""

# The real daemon, in which SIGUSR1 puts a bug into one of its tasks.
WITH_A_BUG = """
import asyncio, signal, sys
from acbridge.bus import bus, buses
from acbridge.service import supervision
from acbridge.store.database import Database
from acbridge.wire.wire import Wire
from acbridge.cli import main
bus._STUCK_AFTER, supervision._BEAT, supervision._GIVE_UP_AFTER = 6, 0.1, 0.2
def bug(*_): raise ZeroDivisionError
def hang(*_): bus._STUCK_AFTER = 0; return asyncio.Future()
signal.signal(signal.SIGUSR1, lambda *_: setattr({}))
main(sys.argv[1:])
"""


async def fetch(port, path):
    reader, writer = await asyncio.open_connection(LOOPBACK, port)
    writer.write(f"GET {path} HTTP/1.0\r\n\r\n".encode())
    head, _, body = (await reader.read()).decode().partition("\r\n\r\n")
    writer.close()
    return int(head.split()[1]), body


async def test_systemd_hears_of_a_hang_and_so_does_healthz(tmp_path, monkeypatch):
    heard, port = [], free_port()
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind(f"\0acbridge-test-{port}")
        monkeypatch.setenv("NOTIFY_SOCKET", f"@acbridge-test-{port}")
        monkeypatch.setenv("WATCHDOG_USEC", "300000")
        monkeypatch.setenv("ACBRIDGE_HEALTH_FILE", str(tmp_path / "alive"))
        site = Site(tmp_path, "tower2021")
        site.command = [sys.executable, "-c", WITH_A_HANG]
        site.config["metrics"] = {"listen": f"{LOOPBACK}:{port}"}
        asyncio.get_running_loop().add_reader(systemd, lambda: heard.append(systemd.recv(100).decode()))
        async with site:
            heard.clear()  # Mosquitto speaks to systemd too
            await site.start()
            await site.until(lambda: len(heard) > 3)
            assert heard[:3] == ["READY=1", "WATCHDOG=1", "WATCHDOG=1"]
            assert (tmp_path / "alive").exists()
            assert (await fetch(port, "/healthz"))[0] == 200

            site.daemon.it.send_signal(signal.SIGUSR1)
            await site.until(lambda: "no progress" in site.log)
            await asyncio.sleep(0.1)
            heard.clear()
            assert (await fetch(port, "/healthz"))[0] == 503
            await asyncio.sleep(0.5)
            await site.daemon.stop()
            assert heard == ["STOPPING=1"]
        asyncio.get_running_loop().remove_reader(systemd)


async def test_metrics_and_text_that_stays_text(tmp_path):
    port = free_port()
    async with Site(tmp_path, "tower2021") as site:
        site.config |= {
            "metrics": {"listen": f"{LOOPBACK}:{port}"},
            "log": {"level": "debug", "format": "console"},
        }
        site.units[0]["name"] = '[red]机房"{{ 1/0 }}'
        site.sims[0].values["info"]["model"] = "\x1b[2J\n\\"
        site.sims[0].values["analog"]["voltage_b"] = None
        site.sims[0].set("alarm", "smoke", "fault")
        await site.start()
        await site.result_of("ac1/set/mode", "\x1b[2J")
        status, page = await fetch(port, "/metrics")
        assert status == 200
        for line in (
            'acbridge_reading{group="analog",point="return_temperature",unit="ac1"} 27.0',
            'acbridge_alarm{point="smoke",unit="ac1"} 1.0',
            'acbridge_bus_timeouts_total{bus="rs485"} 0.0',
            r'acbridge_unit_info{dialect="tower2021",model="\\x1b[2J\\n\\",'
            r'name="[red]机房\"{{ 1/0 }}",unit="ac1"} 1.0',
        ):
            assert line in page.splitlines()
        assert 'group="analog",point="voltage_b"' not in page
        assert (await fetch(port, "/"))[0] == 404
        assert "~200160420000FDB1" in site.log
        _, table, _ = await acbridge("watch", "-c", site.file)
        assert '[red]机房"{{ 1' in table
        assert max(map(cell_len, table.splitlines())) <= 80
        assert "\x1b" not in site.log + table


@pytest.mark.parametrize(
    ("patch", "task"),
    [
        ("Database, 'is_as_left', bug", "journal"),
        ("buses.Buses, 'making_progress', property(bug)", "watchdog"),
        ("Wire, 'exchange', hang", "watchdog"),
    ],
)
async def test_a_task_that_dies_or_hangs_ends_the_process(tmp_path, patch, task):
    async with Site(tmp_path, "tower2021") as site:
        site.command = [sys.executable, "-c", WITH_A_BUG.format(patch)]
        await site.start()
        site.daemon.it.send_signal(signal.SIGUSR1)
        await site.until(lambda: site.daemon.it.returncode is not None)
        assert site.daemon.it.returncode == 1
        await site.until(lambda: site.get("bridge/status") == "offline")
        assert f'"task": "{task}"' in site.log
        assert "Traceback" in site.log
        site.log_file.unlink()
