"""The real daemon, on a state file that is locked, spoilt, deleted, full or shared."""

import asyncio
import resource
import shutil
import signal
import subprocess
import time
from pathlib import Path

import pytest

from acbridge.store.history_file import HistoryFile, beside
from tests.site import Site, acbridge
from tests.store.files import format_1, opened, query, stored_seqs


@pytest.fixture
async def site(tmp_path):
    async with Site(tmp_path, "tower2021") as site:
        site.state = tmp_path / "state" / "s.db"
        site.sims[0].set("alarm", "smoke", "fault")  # as in the sample file
        yield site


def seen(site):
    return [(event["seq"], event.get("point")) for event in site.events()]


async def restart(site, how=signal.SIGKILL):
    site.daemon.it.send_signal(how)
    await site.daemon.it.wait()
    await site.daemon.stop()
    site.gate.set("open")
    await site.start()


async def one_event_waits(site):
    site.gate.set("cut")
    await site.daemon.start()
    await site.until(lambda: "alarm changed" in site.log and stored_seqs(site.state) == [1])


async def test_locked_at_the_start(site):
    with opened(format_1(site.state)) as database:
        database.execute("BEGIN EXCLUSIVE")
        site.sims[0].set("alarm", "theft", "fault")
        await site.start()
        await site.until(lambda: len(seen(site)) == 2 and "database is locked" in site.log)
    await site.until(lambda: "on disk again" in site.log, within=5)
    await site.until(lambda: stored_seqs(site.state) == [])
    await restart(site)
    site.sims[0].set("alarm", "theft", "ok")
    await site.until(lambda: len(seen(site)) > 2)
    assert seen(site) == [(41, "smoke"), (42, "theft"), (43, "theft")]
    assert len(site.all("ac1/event")) == 3


async def test_a_read_only_root_with_no_temporary_folder(site):
    read_only = "for m in /tmp /var/tmp /; do mount -o remount,bind,ro $m; done 2>/dev/null"
    script = f'mount --bind "$0" "$0" && {read_only} && cd /'
    confined = ["unshare", "-rm", "sh", "-c", f'{script} && exec "$@"', site.folder]
    if not shutil.which("unshare") or subprocess.run([*confined, "test", "!", "-w", "/tmp"]).returncode:
        pytest.skip("this user cannot have a mount namespace")
    format_1(site.state, events=14_999)
    site.command = [*confined, *site.command]
    site.gate.set("cut")
    await site.daemon.start()
    await site.until(lambda: query(site.state, "PRAGMA user_version") == [(2,)])
    assert stored_seqs(site.state)[:15_000] == list(range(41, 15_041))  # the first poll adds one
    site.gate.set("open")
    await site.until(lambda: len(site.all("ac1/event")) > 1000)
    assert [seq for seq, _ in seen(site)][:1000] == list(range(41, 1041))
    assert "cannot be kept" not in site.log


async def test_spoilt_values_are_dropped_and_named_once(site):
    spoilt = {"seq": "x", "dropped": b"\xff", "alarms/ac1": "[1]", "discovery/ac1": '{"topic": 5}'}
    with opened(format_1(site.state, events=2)) as database:
        database.executemany("REPLACE INTO facts VALUES (?, ?)", spoilt.items())
        database.execute("UPDATE events SET unit = '#' WHERE seq = 42")
    await site.start()
    await site.until(lambda: len(seen(site)) == 3 and stored_seqs(site.state) == [])
    assert seen(site) == [(41, "smoke"), (43, "high_pressure"), (44, "smoke")]
    await restart(site)
    for name in ("event 42", *(f"fact {key}" for key in spoilt)):
        assert site.log.count(f'"value": "{name}"') == 1


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGTERM])
async def test_deleted_under_the_daemon(site, how):
    await one_event_waits(site)
    await site.until(lambda: HistoryFile(beside(site.state)).latest_events(None, 0, 1))  # its write is over
    shutil.rmtree(site.state.parent)
    if how == signal.SIGKILL:
        await site.until(lambda: stored_seqs(site.state) == [1] and site.state.with_suffix(".lock").exists())
    await restart(site, how)
    site.sims[0].set("alarm", "theft", "fault")
    await site.until(lambda: len(seen(site)) == 2)
    assert seen(site) == [(1, "smoke"), (2, "theft")]
    assert "gone or changed" in site.log


async def test_a_full_disk_stops_no_alarm_and_is_used_again(site):
    await one_event_waits(site)
    limits = resource.prlimit(site.daemon.it.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(site.daemon.it.pid, resource.RLIMIT_FSIZE, (0, limits[1]))
    site.sims[0].set("alarm", "theft", "fault")
    site.gate.set("open")
    await site.until(lambda: len(seen(site)) == 2)
    assert stored_seqs(site.state) == [1]
    resource.prlimit(site.daemon.it.pid, resource.RLIMIT_FSIZE, limits)
    await site.until(lambda: stored_seqs(site.state) == [] and "log lines were dropped" in site.log)
    assert query(site.state, "SELECT value FROM facts WHERE key = 'seq'") == [("2",)]


async def test_a_second_daemon_is_refused_before_it_touches_port_or_broker(site, tmp_path):
    await site.start()
    (tmp_path / "second").mkdir()
    async with Site(tmp_path / "second", "tower2021") as second:
        second.config["state_dir"] = str(site.state.parent)
        second.save()
        status, _, err = await acbridge("run", "-c", second.file)
        assert (status, list(second.wire.heard), second.gate.bytes) == (1, [], 0)
    assert f"another acbridge (pid {site.daemon.it.pid}) runs with {site.state}" in err
    assert (await site.result_of("ac1/set/setpoint", "22"))["status"] == "confirmed"


@pytest.mark.parametrize("old", [False, True])
async def test_only_the_owner_and_the_group_may_read(site, old):
    if old:
        format_1(site.state).chmod(0o644)
    site.command = ["sh", "-c", 'umask 0; exec "$@"', "sh", *site.command]
    await site.start()
    await site.until(site.events)
    assert [site.state.with_suffix(end).stat().st_mode & 0o777 for end in (".db", ".lock")] == [0o640] * 2


async def test_draining_writes_under_1_kb_an_event(site):
    def written():
        return int(Path(f"/proc/{site.daemon.it.pid}/io").read_text().partition("wchar:")[2].split()[0])

    format_1(site.state, events=1999)
    await site.start()
    await site.until(lambda: len(site.all("ac1/event")) >= 2000, within=90)
    await site.until(lambda: stored_seqs(site.state) == [])
    assert [seq for seq, _ in seen(site)] == list(range(41, 2041))
    assert written() < 2000 * 1000  # with the migration


async def test_waiting_events_follow_a_new_state_dir(site, tmp_path):
    await one_event_waits(site)
    site.config["state_dir"] = "moved"
    await site.reload()
    await site.until(lambda: stored_seqs(tmp_path / "moved" / "s.db") == [1])
    await restart(site)
    await site.until(site.events)
    assert seen(site) == [(1, "smoke")]


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGTERM])
async def test_a_restart_waits_for_a_late_reply_to_the_old_process(site, how):
    await site.start()
    asked = []
    site.wire.on_request = lambda _: asked.append(time.monotonic())
    await site.until(lambda: asked)
    site.daemon.it.send_signal(how)
    await site.daemon.it.wait()
    await asyncio.sleep(0.05)
    before = len(asked)
    await site.daemon.stop()
    await site.start()
    await site.until(lambda: asked[before:])
    assert asked[before] - asked[before - 1] >= 2
