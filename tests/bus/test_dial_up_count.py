"""The file that counts dials: what it holds, and what a bad disk or a bad line in it does."""

import asyncio
import os
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from acbridge.bus import call_limit
from acbridge.bus.call_limit import count_dial

NOW = 1_800_000_000
DAY = 86_400


@pytest.fixture
def file(tmp_path, monkeypatch):
    monkeypatch.setattr(time, "time", lambda: float(NOW))
    return tmp_path / "22.calls"


def write(file, *lines):
    file.write_text("".join(f"{line}\n" for line in lines))


def times(file):
    return [int(line) for line in file.read_text().split()]


async def test_a_dial_counts_for_a_day_and_no_longer(file):
    write(file, NOW - DAY, NOW - DAY + 1, NOW - 60)
    assert await count_dial(file, 3) is None
    assert times(file) == [NOW - DAY + 1, NOW - 60, NOW]
    assert (
        await count_dial(file, 3) == "it has been dialled 3 times in 24 hours: wait, or raise calls_per_day"
    )


@pytest.mark.parametrize("latest", [NOW + 1, NOW + 3 * DAY, NOW - 365 * DAY])
async def test_after_a_jump_of_the_clock_the_dials_keep_their_distances(latest, file):
    write(file, latest - DAY - 5, latest - 100, latest)
    assert await count_dial(file, 2)
    assert times(file) == [NOW - 100, NOW]


@pytest.mark.parametrize("ago", [0.5, 60])
async def test_a_refusal_does_not_wear_the_disk(ago, file, monkeypatch):
    monkeypatch.setattr(time, "time", lambda: NOW + ago)
    write(file, NOW)
    os.utime(file, (5, 5))
    assert await count_dial(file, 1)
    assert file.stat().st_mtime == 5


async def test_missing_folders_are_made_and_are_closed_to_others(file):
    file = file.parent / "var/state" / file.name
    mask = os.umask(0)
    try:
        assert await count_dial(file, 1) is None
    finally:
        os.umask(mask)
    assert (oct(file.parent.stat().st_mode & 0o777), list(file.parent.iterdir())) == ("0o750", [file])


@pytest.mark.parametrize("line", ["junk", "-5", "1800000000000", "9" * 5000], ids=lambda line: line[:13])
async def test_a_spoilt_line_is_a_dial_at_the_last_change_of_the_file(line, file, capsys):
    write(file, NOW - 900, line)
    os.utime(file, (NOW - 300, NOW - 300))
    assert await count_dial(file, 5) is None
    assert times(file) == [NOW - 900, NOW - 300, NOW]
    assert "the count of calls is damaged" in capsys.readouterr().err
    assert await count_dial(file, 5) is None
    assert capsys.readouterr().err == ""


async def test_only_the_first_megabyte_of_a_huge_file_is_read(file):
    write(file, NOW - 60, " " * 1_000_000, NOW - 30)
    assert await count_dial(file, 5) is None
    assert times(file) == [NOW - 60, NOW]


async def test_a_power_cut_finds_the_old_count_or_the_whole_new_one(file, monkeypatch):
    def note_sync(descriptor):
        synced.append({each.name: times(each) for each in file.parent.iterdir()})
        descriptors.append(descriptor)

    synced, descriptors = [], []
    write(file, NOW - 60)
    monkeypatch.setattr(os, "fsync", note_sync)
    await count_dial(file, 5)
    assert synced == [{"22.calls": [NOW - 60], "22.new": [NOW - 60, NOW]}, {"22.calls": [NOW - 60, NOW]}]
    with pytest.raises(OSError, match="Bad file descriptor"):
        os.fstat(descriptors[-1])


async def test_the_disks_own_complaint_is_in_the_hint(file):
    file.mkdir()
    assert await count_dial(file, 5) == (
        f"nothing is dialled while the calls cannot be counted in {file} (Is a directory): check state_dir"
    )


@pytest.mark.parametrize("spare_threads", [0, 1])
async def test_a_disk_that_hangs_bars_a_dial_and_holds_only_one_thread(spare_threads, file, monkeypatch):
    def hang(_descriptor):
        loop.call_soon_threadsafe(hanging.set)
        back.wait()

    loop, hanging, back = asyncio.get_running_loop(), asyncio.Event(), threading.Event()
    loop.set_default_executor(ThreadPoolExecutor(1 + spare_threads))
    monkeypatch.setattr(os, "fsync", hang)
    first = asyncio.create_task(count_dial(file, 5))
    try:
        await asyncio.wait_for(hanging.wait(), 20)
        monkeypatch.setattr(call_limit, "_DISK_WITHIN", 0.02)
        assert "(the disk does not answer)" in await asyncio.wait_for(count_dial(file, 5), 20)
        if spare_threads:
            assert await asyncio.wait_for(asyncio.to_thread(str, "free"), 20) == "free"
    finally:
        back.set()
    await first
