"""A device's settings, its refusals and the watch for other holders: on a pty, in virtual time."""

import asyncio
import errno
import fcntl
import grp
import os
import termios
from pathlib import Path
from types import SimpleNamespace

import pytest

from acbridge.tasks import supervised
from acbridge.wire import device, openings
from acbridge.wire.port import PortError
from acbridge.wire.spec import WireSpec
from acbridge.wire.wire import Wire

pytestmark = pytest.mark.looptime
STOP_IT = "stop it, or if it is the acbridge daemon, read and command over MQTT instead"


class Adapter:
    """A pty with a UART's driver. `holders` is what /proc shows, and `refused` fails those ioctls."""

    def __init__(self):
        self.master, self.fd = os.openpty()
        self.name, self.holders, self.looks = os.ttyname(self.fd), [], 0
        self.hardware = self.exclusive = self.low_latency = False
        self.rs485, self.takes_rs485, self.refused = 0, True, ()

    def look(self, status, since):
        self.looks += 1
        return self.holders if status.st_rdev == os.fstat(self.fd).st_rdev and since > 0 else []

    def ioctl(self, fd, request, argument=0):
        os.fstat(fd)
        if request in self.refused:
            raise OSError(errno.EIO, "Input/output error")
        if request in (termios.TIOCEXCL, termios.TIOCNXCL):
            self.exclusive = request == termios.TIOCEXCL
        elif request == termios.TIOCSSERIAL:
            self.low_latency = bool(argument[4] & 0x2000)
        elif request == 0x542E:
            assert len(bytes(argument)) >= 32  # the kernel writes so many
            argument[0] = self.rs485
        elif request == 0x542F:
            self.rs485 = argument[0] = argument[0] if self.takes_rs485 else argument[0] & ~1

    async def open(self, **keys):
        wire = Wire(WireSpec(**{"id": "b", "port": self.name, "baudrate": 9600} | keys))
        await wire.open()
        await asyncio.sleep(0.01)
        return wire

    async def refusal(self, **keys):
        with pytest.raises(PortError) as caught:
            await self.open(**keys)
        return str(caught.value)

    def unplug(self):
        os.dup2(self.fd, self.master)  # which closes the pty's other end

    def visitor(self):
        return open(self.name, "rb", 0, opener=lambda name, how: os.open(name, how | os.O_NOCTTY))


@pytest.fixture
async def adapter(monkeypatch):
    adapter, loop, failures = Adapter(), asyncio.get_running_loop(), []

    async def without_a_thread(_, work, *arguments):
        return work(*arguments)

    monkeypatch.setattr(loop, "run_in_executor", without_a_thread)
    monkeypatch.setattr(fcntl, "ioctl", adapter.ioctl)
    monkeypatch.setattr(device, "holders", adapter.look)
    monkeypatch.setattr(device, "is_hardware", lambda status: status.st_rdev and adapter.hardware)
    monkeypatch.setattr(device, "is_held", lambda port: port != adapter.name)
    loop.set_exception_handler(lambda _, context: failures.append(context))
    yield adapter
    os.close(adapter.master)
    os.close(adapter.fd)
    assert failures == []


def descriptors():
    return len(list(Path("/proc/self/fd").iterdir()))


@pytest.mark.parametrize("rtscts", [False, True])
async def test_the_speed_and_flow_control_are_set_and_the_adapter_holds_no_bytes_back(adapter, rtscts):
    wire = await adapter.open(baudrate=4800, rtscts=rtscts)
    _, _, control, _, *speeds, _ = termios.tcgetattr(adapter.fd)
    assert (speeds, bool(control & termios.CRTSCTS)) == ([termios.B4800] * 2, rtscts)
    assert (adapter.low_latency, adapter.rs485, adapter.exclusive) == (True, 0, False)
    await wire.close()


async def test_a_second_acbridge_is_locked_out(adapter):
    wire = await adapter.open()
    who = f"(sudo fuser -v {adapter.name} names it)"
    assert await adapter.refusal() == f"{adapter.name} is in use by another process {who}: {STOP_IT}"
    await wire.close()


async def test_every_holder_is_named(adapter):
    adapter.holders = ["getty (pid 1)", "cat (pid 2)"]
    who = "getty (pid 1) and cat (pid 2)"
    assert await adapter.refusal() == f"{adapter.name} is in use by another process, {who}: {STOP_IT}"


async def test_a_port_that_is_not_there(adapter, tmp_path):
    hint = f"{tmp_path}/tty does not exist: plug the adapter in, or list the ports with acbridge scan"
    assert await adapter.refusal(port=f"{tmp_path}/tty") == hint


@pytest.mark.parametrize(
    ("error", "hint"),
    [
        (OSError(errno.EBUSY, "busy"), "{} is in use by another process (sudo fuser"),
        (termios.error(errno.EIO, "gone"), "{} cannot be opened as a serial port ((5, 'gone')): check"),
        (OverflowError("too fast"), "{} cannot be opened as a serial port (too fast): check"),
    ],
)
async def test_whatever_the_driver_refuses_becomes_a_hint(adapter, monkeypatch, error, hint):
    def refuse(*_):
        raise error

    monkeypatch.setattr("serial.Serial.open", refuse)
    assert (await adapter.refusal()).startswith(hint.format(adapter.name))


@pytest.mark.parametrize("has_a_name", [True, False])
async def test_the_group_that_may_open_the_port_is_named(adapter, monkeypatch, has_a_name):
    def refuse(*_):
        raise PermissionError(errno.EACCES, "Permission denied")

    gid = os.fstat(adapter.fd).st_gid
    groups, group = ({gid: SimpleNamespace(gr_name="uucp")}, "uucp") if has_a_name else ({}, gid)
    monkeypatch.setattr(grp, "getgrgid", groups.__getitem__)
    monkeypatch.setattr("serial.Serial.open", refuse)
    fix = f"add this user to the group {group} (usermod -aG {group} USER; in a container, group_add: [{gid}])"
    assert await adapter.refusal() == f"no permission to open {adapter.name}: {fix}"


async def test_a_port_in_a_closed_folder(adapter, monkeypatch):
    def refuse():
        raise PermissionError(errno.EACCES, "Permission denied")

    monkeypatch.setattr(device, "Path", lambda _: SimpleNamespace(stat=refuse))
    assert "let this user into the folders on its path" in await adapter.refusal()


@pytest.mark.parametrize(("before", "after"), [(0b010, 0b011), (0b10000, 0b10011)])
async def test_rs485_is_switched_on_with_the_boards_other_flags_kept(adapter, before, after):
    adapter.rs485 = before
    await (await adapter.open(rs485=True)).close()
    assert adapter.rs485 == after


async def test_a_driver_that_ignores_rs485_is_refused_and_left_closed(adapter):
    adapter.takes_rs485, before = False, descriptors()
    with pytest.raises(PortError, match="has no RS485 mode") as caught:
        await adapter.open(rs485=True)
    assert (caught.type, descriptors() <= before) == (PortError, True)


@pytest.mark.parametrize("error", [ValueError, OSError, NotImplementedError])
async def test_a_driver_without_the_extras_will_do(adapter, monkeypatch, error):
    def refuse(*_):
        raise error

    monkeypatch.setattr("serial.Serial.set_low_latency_mode", refuse)
    adapter.hardware, adapter.refused = True, (termios.TIOCEXCL, termios.TIOCNXCL)
    wire = await adapter.open()
    assert wire.is_open
    await wire.close()


@pytest.mark.parametrize("error", [None, OSError, termios.error])
@pytest.mark.parametrize("rtscts", [False, True])
async def test_only_bytes_that_wait_for_cts_are_thrown_away_at_the_close(adapter, monkeypatch, rtscts, error):
    def flush(_, queue):
        flushed.append(queue)
        if error:
            raise error

    wire, flushed = await adapter.open(rtscts=rtscts), []
    monkeypatch.setattr(termios, "tcflush", flush)
    await wire.close()
    assert flushed == [termios.TCOFLUSH] * rtscts


@pytest.mark.parametrize("unplugged", [False, True])
async def test_a_port_that_is_closed_or_lost_leaves_nothing_behind(adapter, unplugged):
    adapter.hardware, before, deaths = True, descriptors(), []
    with supervised(lambda *death: deaths.append(death)):
        wire = await adapter.open()
    assert adapter.exclusive
    if unplugged:
        adapter.unplug()
        await asyncio.sleep(0.01)
        assert not wire.is_open
    await wire.close()
    await asyncio.sleep(5)
    assert (adapter.exclusive, adapter.looks, descriptors() <= before, deaths) == (False, 1, True, [])


@pytest.mark.parametrize("hardware", [False, True])
async def test_a_port_that_nobody_touches_is_looked_at_once_more_and_stays_open(adapter, hardware):
    adapter.hardware = hardware
    wire = await adapter.open()
    await asyncio.sleep(60)
    assert (wire.is_open, adapter.looks) == (True, 2)
    await wire.close()


async def test_a_holder_that_slipped_in_as_the_port_opened_is_found(adapter):
    wire = await adapter.open()
    adapter.holders = ["cat (pid 2)"]
    await asyncio.sleep(0.45)
    assert wire.is_open
    await asyncio.sleep(0.1)
    assert not wire.is_open


@pytest.mark.parametrize(("hardware", "stays_open"), [(True, False), (False, True)])
async def test_an_open_without_a_close_shows_a_hidden_holder_only_of_hardware(adapter, hardware, stays_open):
    adapter.hardware = hardware
    wire = await adapter.open()
    await asyncio.sleep(5)
    with adapter.visitor():
        await asyncio.sleep(0.6)
        assert wire.is_open == stays_open
    await wire.close()


async def test_short_visits_cost_hardware_nothing_and_one_that_stays_is_still_noticed(adapter):
    adapter.hardware = True
    wire = await adapter.open()
    for _ in range(5):
        await asyncio.sleep(0.13)
        with adapter.visitor():
            await asyncio.sleep(0.3)
    await asyncio.sleep(5)
    assert (wire.is_open, adapter.looks) == (True, 7)
    adapter.visitor().close()
    await asyncio.sleep(0.2)
    with adapter.visitor():
        await asyncio.sleep(0.9)
        assert not wire.is_open


async def test_a_port_that_closes_leaves_the_watch_on_the_others(adapter):
    ends, adapter.hardware = os.openpty(), True
    wire, adapter.hardware = await adapter.open(), False
    other = await adapter.open(port=os.ttyname(ends[1]))
    await other.close()
    for end in ends:
        os.close(end)
    await asyncio.sleep(5)
    with adapter.visitor():
        await asyncio.sleep(0.6)
        assert not wire.is_open


@pytest.mark.parametrize("libc", [SimpleNamespace(), SimpleNamespace(inotify_init1=lambda _: -1)])
async def test_a_port_opens_where_there_is_no_inotify(adapter, monkeypatch, libc):
    monkeypatch.setattr(openings, "_libc", libc)
    wire = await adapter.open()
    assert wire.is_open
    await wire.close()


async def test_an_adapter_that_goes_just_after_it_was_opened_is_a_hint_and_no_bug(adapter, monkeypatch):
    monkeypatch.setattr("serial.Serial.set_low_latency_mode", lambda *_: adapter.unplug())
    before = descriptors()
    with pytest.raises(PortError) as caught:
        await adapter.open()
    assert str(caught.value).startswith(f"{adapter.name} cannot be opened as a serial port (Could not")
    assert descriptors() <= before


@pytest.mark.parametrize("error", [termios.error(errno.EIO, "gone"), ValueError("no such baud rate")])
async def test_a_driver_that_takes_its_settings_only_once_is_a_hint_too(adapter, monkeypatch, error):
    def refuse(*_):
        raise error

    def from_now_on(*_):
        monkeypatch.setattr(termios, "tcgetattr", lambda _: [0] * 6 + [[0] * 32])
        monkeypatch.setattr(termios, "tcsetattr", refuse)

    monkeypatch.setattr("serial.Serial.set_low_latency_mode", from_now_on)
    assert "cannot be opened as a serial port" in await adapter.refusal()


async def test_a_write_that_fails_loses_the_port_though_it_can_still_be_read(adapter, monkeypatch):
    def refuse(*_):
        raise OSError(errno.EIO, "Input/output error")

    wire = await adapter.open()
    with monkeypatch.context() as patch:
        patch.setattr(os, "write", refuse)
        wire.end_frame()
    assert not wire.is_open
    await wire.close()
