"""Who else has a device open, by a /proc and a /sys that the test makes."""

import fcntl
import os
import termios
import time
from pathlib import Path
from types import SimpleNamespace

import pytest

from acbridge.wire.holders import _Processes, is_hardware, is_held

NULL = Path(os.devnull).stat()


class Machine:
    def __init__(self, root):
        self.root, self.walks, self.holders = root, 0, _Processes().holders

    def named(self, device):
        return self.holders(device, time.monotonic())

    def path(self, name):
        return self.root / str(name)[1:] if str(name).startswith(("/proc", "/sys")) else Path(name)

    def process(self, pid, *files, name=b"minicom", info=""):
        for folder in "fd", "fdinfo":
            (self.root / f"proc/{pid}/{folder}").mkdir(parents=True)
        (self.root / f"proc/{pid}/comm").write_bytes(name + b"\n")
        for fd, file in enumerate(files):
            (self.root / f"proc/{pid}/fd/{fd}").symlink_to(file)
            (self.root / f"proc/{pid}/fdinfo/{fd}").write_text(f"pos:\t0\n{info}")

    def null_is(self, subsystem, *, hardware=False):
        folder = self.root / "sys/dev/char/1:3"
        (self.root / "sys/class" / subsystem).mkdir(parents=True)
        (folder / "device" if hardware else folder).mkdir(parents=True)
        (folder / "subsystem").symlink_to(f"../../../class/{subsystem}")


@pytest.fixture
def machine(tmp_path, monkeypatch):
    machine, listdir, readlink = Machine(tmp_path), os.listdir, os.readlink

    def entries(folder):
        machine.walks += folder == "/proc"
        return sorted(listdir(machine.path(folder)))

    monkeypatch.setattr("acbridge.wire.holders.Path", machine.path)
    monkeypatch.setattr(os, "listdir", entries)
    monkeypatch.setattr(os, "readlink", lambda path: readlink(machine.path(path)))
    return machine


@pytest.fixture
def pty():
    ends = os.openpty()
    yield Path(os.ttyname(ends[1]))
    for end in ends:
        os.close(end)


def test_each_other_process_is_named_once_whatever_else_it_has_open(machine, pty):
    machine.process(11, "/dev/gone", "pipe:[7]", os.devnull, pty, pty)
    machine.process(12, os.devnull)
    machine.process(13, pty, name="串口".encode()[:5])  # the kernel cuts a name at a byte
    machine.process(os.getpid(), pty)
    machine.process("self", pty)
    (machine.root / "proc/10").mkdir()  # one that we may not look into
    assert machine.named(pty.stat()) == ["minicom (pid 11)", "串\ufffd (pid 13)"]


@pytest.mark.parametrize("afterwards", [None, os.devnull])
def test_a_holder_that_has_let_go_is_not_named_from_memory(machine, pty, afterwards):
    began = time.monotonic() - 1
    machine.process(11, pty)
    assert machine.holders(pty.stat(), began) == machine.named(pty.stat()) == ["minicom (pid 11)"]
    (machine.root / "proc/11/fd/0").unlink()
    if afterwards:
        (machine.root / "proc/11/fd/0").symlink_to(afterwards)
    assert (machine.holders(pty.stat(), began), machine.walks) == ([], 1)


def test_a_holder_that_came_after_the_last_look_is_found(machine, pty):
    assert machine.named(pty.stat()) == []
    machine.process(11, pty)
    assert machine.named(pty.stat()) == ["minicom (pid 11)"]


@pytest.mark.parametrize(("made", "names"), [(0, []), (None, []), (1, ["socat (pid 11)"])])
def test_whoever_may_have_made_a_pty_is_not_its_holder(machine, pty, made, names):
    info = "" if made is None else f"tty-index:\t{int(pty.name) + made}\n"
    machine.process(11, "/dev/ptmx", pty, name=b"socat", info=info)
    assert machine.named(pty.stat()) == names


def test_the_maker_of_a_pty_may_still_hold_an_adapter(machine):
    machine.null_is("tty")
    machine.process(11, "/dev/ptmx", os.devnull, name=b"socat")
    assert machine.named(NULL) == ["socat (pid 11)"]


def test_an_adapter_is_the_same_in_another_container_and_a_pty_is_not(machine, pty):
    machine.null_is("tty")
    machine.process(11, os.devnull, pty)
    elsewhere = [SimpleNamespace(st_rdev=each.st_rdev, st_dev=each.st_dev + 1) for each in (NULL, pty.stat())]
    assert list(map(machine.named, elsewhere)) == [["minicom (pid 11)"], []]


def test_a_file_outside_dev_is_never_touched_as_its_share_may_be_dead(machine, pty):
    (machine.root / "share").symlink_to(pty)
    machine.process(11, machine.root / "share")
    assert machine.named(pty.stat()) == []


def test_a_device_that_is_no_terminal_has_no_holders(machine):
    machine.null_is("mem")
    machine.process(11, os.devnull)
    assert machine.named(NULL) == []


@pytest.mark.parametrize("hardware", [False, True])
def test_hardware_is_what_sysfs_lists_with_a_device(machine, pty, hardware):
    machine.null_is("tty", hardware=hardware)
    assert (is_hardware(NULL), is_hardware(pty.stat())) == (hardware, False)


def test_the_look_for_a_hidden_holder_leaves_no_mark_and_nothing_open(pty):
    before = len(list(Path("/proc/self/fd").iterdir()))
    assert is_held(str(pty))
    assert len(list(Path("/proc/self/fd").iterdir())) <= before
    fd = os.open(pty, os.O_RDWR | os.O_NOCTTY)
    size = termios.tcgetwinsize(fd), fcntl.ioctl(fd, termios.TIOCGWINSZ, b"\1" * 8)
    os.close(fd)
    assert size == ((0, 0), bytes(8))


def test_a_port_that_forgets_its_size_at_the_close_has_no_holder(monkeypatch):
    real, flags, ends = os.open, [], []

    def open_afresh(_, how):
        flags.append(how)
        ends.extend(os.openpty())
        return real(os.ttyname(ends[-1]), how)

    monkeypatch.setattr(os, "open", open_afresh)
    assert not is_held("adapter")
    for end in ends:
        os.close(end)
    # It must neither wait for a carrier nor become our terminal.
    assert flags == [os.O_RDWR | os.O_NOCTTY | os.O_NONBLOCK] * 2
