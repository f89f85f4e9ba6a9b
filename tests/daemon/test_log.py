"""The real daemon, with a stderr that is full, closed, or never read."""

import fcntl
import json
import os
import sys

import pytest

from acbridge import logs
from tests.site import Site

WITH_A_SHORT_QUEUE = """
import sys
from acbridge import cli, logsink
logsink.MOST_BYTES = 4096
cli.main(sys.argv[1:])
"""


def redirect(site, redirection):
    site.command = ["sh", "-c", f'exec "$@" {redirection}', "sh", *site.command]


async def alarms_get_out(site, times=2):
    for state in ("fault", "ok") * (times // 2):
        site.sims[0].set("alarm", "smoke", state)
        await site.until(lambda state=state: site.get("ac1/event", {}).get("state") == state)


def fifo(site):
    """The reading end of the daemon's stderr."""
    os.mkfifo(site.folder / "fifo")
    redirect(site, f"2>{site.folder}/fifo")
    reader = os.open(site.folder / "fifo", os.O_RDONLY | os.O_NONBLOCK)
    fcntl.fcntl(reader, fcntl.F_SETPIPE_SZ, 4096)
    return reader


@pytest.mark.parametrize("stderr", ["2>/dev/full", "<&- >&- 2>&-", "a closed pipe"])
async def test_the_log_is_lost_and_nothing_else(tmp_path, stderr):
    async with Site(tmp_path, "tower2021") as site:
        site.config["log"] = {"level": "debug"}
        reader = fifo(site) if stderr == "a closed pipe" else redirect(site, stderr)
        await site.start()
        if reader:
            os.close(reader)
        await alarms_get_out(site)
        assert all(raw.startswith(b"~") for raw in site.wire.heard)
        site.daemon.it.terminate()
        assert await site.daemon.it.wait() == 0


async def test_lines_that_nobody_reads_are_dropped_and_counted(tmp_path):
    async with Site(tmp_path, "tower2021", baudrate=921_600) as site:
        site.config |= {"log": {"level": "debug"}, "poll": {"alarm": 0}}
        site.command = [sys.executable, "-c", WITH_A_SHORT_QUEUE]
        reader, log = fifo(site), bytearray()
        await site.start()
        requests = []
        site.wire.on_request = requests.append
        await site.until(lambda: len(requests) > 100)  # over 200 bytes of log each
        await alarms_get_out(site)

        def read_on():
            with open(reader, "rb", closefd=False) as pipe:
                log.extend(pipe.read() or b"")
            return b"log lines were dropped" in log.rpartition(b"\n")[0]

        await site.until(read_on)
        lines = [json.loads(line) for line in log.split(b"\n")[:-1]]
        assert next(line["lines"] for line in lines if "lines" in line) > 0
        site.daemon.it.terminate()
        assert await site.daemon.it.wait() == 0
        os.close(reader)


async def test_chinese_stays_chinese_in_any_locale(tmp_path, monkeypatch):
    for name, value in {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}.items():
        monkeypatch.setenv(name, value)
    async with Site(tmp_path, "tower2021") as site:
        site.config["site"] = site.name = "山顶"
        site.units[0]["id"] = "空调"
        site.sims[0].set("alarm", "smoke", "fault")
        await site.start()
        await site.until(lambda: '"unit": "空调"' in site.log)
        assert (tmp_path / "state" / "山顶.db").exists()


def test_whatever_is_logged_is_one_line_of_json_that_steers_no_terminal(capsys):
    logs.log.info("空调\x9b2J\u202e\n\udcff", odd={(1, 2): b"\xff"})
    line = capsys.readouterr().err.removesuffix("\n")
    assert line.isprintable()
    assert json.loads(line)["event"] == "空调\x9b2J\u202e\n\udcff"
