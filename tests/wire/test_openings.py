"""The kernel's word of each open and close of a file."""

import asyncio
import os
from pathlib import Path

import pytest

from acbridge.wire.openings import openings

pytestmark = pytest.mark.looptime


@pytest.fixture
async def files(tmp_path):
    failures, files = [], (tmp_path / "a", tmp_path / "b")
    asyncio.get_running_loop().set_exception_handler(lambda _, context: failures.append(context))
    for file in files:
        file.touch()
    yield files
    assert failures == []


def inotifies():
    """Each of this process, with its number of watches."""
    fds = [fd for fd in Path("/proc/self/fd").iterdir() if "inotify" in fd.resolve().name]
    return {int(fd.name): Path(f"/proc/self/fdinfo/{fd.name}").read_text().count("inotify wd") for fd in fds}


async def test_each_listener_hears_of_its_own_file_for_as_long_as_it_listens(files):
    (a, b), of_a, of_b = files, [], []
    with openings(str(a), of_a.append):
        with openings(str(b), of_b.append):
            b.read_bytes()
            await asyncio.sleep(1)
            b.read_bytes()
        a.write_bytes(b"1")
        await asyncio.sleep(1)
        a.unlink()
        await asyncio.sleep(1)
    assert (of_a, of_b) == ([True, False], [True, False])


async def test_one_inotify_serves_all_and_goes_with_the_last(files):
    before = inotifies()
    for _ in range(2):
        heard = []
        with openings(str(files[0]), heard.append):
            with openings(str(files[1]), heard.append):
                (fd,) = inotifies().keys() - before
                assert (inotifies()[fd], os.get_inheritable(fd), os.get_blocking(fd)) == (2, False, False)
            assert inotifies()[fd] == 1
            files[0].read_bytes()
            await asyncio.sleep(1)
        assert (heard, inotifies().keys() - before) == ([True, False], set())


async def test_files_that_went_before_they_could_be_watched_do_no_harm(files):
    before = inotifies()
    with openings(f"{files[0]}.gone", print), openings(f"{files[1]}.gone", print):
        await asyncio.sleep(1)
    assert inotifies().keys() - before == set()


async def test_a_wake_with_nothing_to_read_is_no_news(files, monkeypatch):
    loop, heard = asyncio.get_running_loop(), []

    def wake(fd, read):
        assert not os.get_blocking(fd)  # or the read would stop the loop for ever
        loop.call_soon(read)

    monkeypatch.setattr(loop, "add_reader", wake)
    with openings(str(files[0]), heard.append):
        await asyncio.sleep(1)
    assert heard == []
