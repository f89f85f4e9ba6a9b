import asyncio
import json
import os
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from acbridge.cli import history
from acbridge.store.history_file import HistoryFile
from acbridge.store.history_query import milliseconds_now
from tests.site import Site, acbridge


def history_of(site):
    return HistoryFile(site.folder / "state" / "s.history.sqlite")


def on_disk(site):
    return list(history_of(site).rows("ac1", 0, 1 << 62, {"time"}))


def facts_of_sent_events(site):
    with closing(sqlite3.connect(site.folder / "state" / "s.db")) as state:
        return state.execute("SELECT key FROM facts WHERE key LIKE 'sent/%'").fetchall()


async def test_the_command_line_and_mqtt_give_the_same_rows(tmp_path):
    site = Site(tmp_path, "tower2021")
    site.config["history"] = {"every": 0.2}
    start = milliseconds_now() - 3_600_000
    earlier = [{"time": start + n * 1000, "return_temperature": n / 10} for n in range(400)]
    history_of(site).save({"ac1": earlier}, [])
    async with site:
        await site.start()
        site.sims[0].set("alarm", "smoke", "fault")
        await site.until(lambda: site.events() and len(on_disk(site)) > 402)
        await site.send("ac1/get", {"history": {"points": ["return_temperature"]}, "id": "night"})
        await site.until(lambda: site.get("ac1/history", {}).get("more") is False)
        answers = site.all("ac1/history")
        assert [(a["id"], a["more"]) for a in answers] == [("night", True)] * 3 + [("night", False)]
        rows = [row for answer in answers for row in answer["rows"]]
        assert [row[1] for row in rows[398:402]] == [39.8, 39.9, 27, 27]

        command = "history", "-c", site.file, "ac1"
        document, recent, events = await asyncio.gather(
            acbridge(*command, "--json", "--points", "return_temperature"),
            acbridge(*command, "--since", "10m"),
            acbridge(*command, "--events"),
        )
        assert json.loads(document[1])["rows"][:402] == rows[:402]
        header, first, *_ = recent[1].splitlines()
        row = dict(zip(header.split(","), first.split(","), strict=True))
        assert (row["\ufefftime"], row["power"], row["target_temperature"]) == (rows[400][0], "true", "25")
        event = site.events()[0]
        assert events[1].splitlines()[1:] == [f"{event['time']},alarm,smoke,fault,ok,1,{event['id']}"]

        for payload, message in (
            ({"history": {"from": "noon"}, "id": 1}, "from: 'noon' is not"),
            ({"history": {"form": 1}, "id": 1}, "did you mean from?"),
            ({"history": [], "id": 1}, "for example"),
            ({"history": {}, "id": "x" * 4000}, "send a shorter id"),
        ):
            result = await site.result_of("ac1/get", payload)
            assert (result["id"], result["error"]["code"]) == (payload["id"], "bad_payload")
            assert message in result["error"]["message"]
        assert "/aiohttp/" not in Path(f"/proc/{site.daemon.it.pid}/maps").read_text()


async def test_a_locked_history_and_a_kill_cost_no_event(tmp_path):
    site = Site(tmp_path, "tower2021")
    site.config["history"] = {"every": 0.2}
    async with site:
        await site.start()
        written = await site.until(lambda: on_disk(site))
        with closing(sqlite3.connect(history_of(site).path)) as other:
            other.execute("BEGIN EXCLUSIVE")
            site.sims[0].set("alarm", "smoke", "fault")
            await site.until(lambda: site.events() and facts_of_sent_events(site))
            site.gate.set("cut")
            site.sims[0].set("alarm", "smoke", "ok")
            with closing(sqlite3.connect(tmp_path / "state" / "s.db")) as state:
                sql = "SELECT 1 FROM events WHERE seq = 2"
                await site.until(lambda: state.execute(sql).fetchall())
            site.daemon.it.kill()
            await site.daemon.stop()
        site.gate.set("open")
        await site.start()
        await site.until(lambda: len(site.events()) == 2)
        latest = await site.until(lambda: history_of(site).latest_events("ac1", 0, 9))
        assert [event.id for event in reversed(latest)] == [event["id"] for event in site.events()]
        await site.until(lambda: not facts_of_sent_events(site))
        assert on_disk(site)[: len(written)] == written
        assert history_of(site).path.stat().st_mode & 0o007 == 0


async def test_a_stop_writes_what_waits_and_days_0_keeps_none(tmp_path):
    site = Site(tmp_path, "tower2021")
    site.config["history"] = {"every": 0.1}
    never = "import sys; from acbridge.store import history; history._ROWS_A_BATCH = 9999"
    site.command = [sys.executable, "-c", f"{never}; from acbridge.cli import main; main(sys.argv[1:])"]
    async with site:
        await site.start()
        await site.until(lambda: on_disk(site))
        await asyncio.sleep(0.5)
        written = len(on_disk(site))
        await site.daemon.stop()
        assert len(on_disk(site)) > written
        await site.start()
        site.config["history"] = {"days": 0}
        await site.reload()
        await site.until(lambda: not history_of(site).path.exists())


async def test_on_a_disk_that_fills_the_history_gives_way_to_an_event(tmp_path):
    site = Site(tmp_path, "tower2021")
    start = milliseconds_now() - 86_400_000
    rows = [{"time": start + n * 60_000, "mode": os.urandom(400).hex()} for n in range(1400)]
    HistoryFile(tmp_path / "seed").save({"ac1": rows}, [])
    (tmp_path / "state").mkdir()
    script = 'mount -t tmpfs -o size=2m none "$0/state" && cp "$0/seed" "$0/state/s.history.sqlite"'
    confined = ["unshare", "-rm", "sh", "-c", f'{script} && exec "$@"', tmp_path]
    if not shutil.which("unshare") or subprocess.run([*confined, "true"]).returncode:
        pytest.skip("this user cannot have a mount namespace")
    site.command = [*confined, *site.command]
    async with site:
        await site.start()
        site.gate.set("cut")
        small_disk = Path(f"/proc/{site.daemon.it.pid}/root{tmp_path}/state")
        with pytest.raises(OSError, match="No space"):
            (small_disk / "filler").write_bytes(bytes(2 << 20))
        site.sims[0].set("alarm", "smoke", "fault")
        await site.until(lambda: b'"point":"smoke"' in (small_disk / "s.db").read_bytes())
        await site.until(lambda: "too full to shorten the history" in site.log)


def test_the_commands_mistakes(cli, tmp_path):
    site = Site(tmp_path, "ver03")
    site.bus["port"], site.mqtt["url"] = "/dev/ttyUSB0", "mqtt://localhost"
    site.file.write_text(json.dumps(site.config))
    for arguments, status, message in (
        (["ac2"], 2, "there is no unit 'ac2'; did you mean ac1?"),
        (["ac1", "--since", "7"], 2, "'7' is neither like 24h or 7d"),
        (["ac1", "--points", "pover"], 2, "did you mean power?"),
        (["ac1-sub1", "--since", "999999999w"], 0, "there is no history yet in"),
    ):
        found, _, error = cli("history", "-c", site.file, *arguments)
        assert (found, message in error) == (status, True), error
    (tmp_path / "state").mkdir()
    history_of(site).path.write_text("not a database, " * 99)
    status, out, error = cli("history", "-c", site.file, "ac1")
    assert (status, out, error.endswith("cannot be read: file is not a database\n")) == (1, "", True)


def test_the_command_finds_the_installed_services_history(cli, tmp_path, monkeypatch):
    monkeypatch.delenv("STATE_DIRECTORY")
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "home"))
    monkeypatch.setattr(history, "SERVICE_STATE_DIR", service := tmp_path / "var")
    site = Site(tmp_path, "tower2021")
    site.bus["port"], site.mqtt["url"] = "/dev/ttyUSB0", "mqtt://localhost"
    site.config.pop("state_dir", None)
    site.file.write_text(json.dumps(site.config))
    command = "history", "-c", site.file, "ac1", "--json", "--points", "return_temperature"

    def keep(folder, room):
        row = {"time": milliseconds_now(), "return_temperature": room}
        HistoryFile(folder / "s.history.sqlite").save({"ac1": [row]}, [])

    def shown():
        return [room for _, room in json.loads(cli(*command)[1])["rows"]]

    keep(service, 31)
    assert shown() == [31]
    keep(tmp_path / "home" / "acbridge", 22)
    assert shown() == [22]
    monkeypatch.setattr(history, "SERVICE_CONFIG_DIR", tmp_path)
    assert shown() == [31]
    if os.geteuid():  # nothing is forbidden to root
        service.chmod(0)
        status, _, error = cli(*command)
        service.chmod(0o700)
        assert (status, error.endswith("Permission denied; run this with sudo\n")) == (1, True)
