import array
import asyncio
import contextlib
import errno
import fcntl
import os
import struct
import subprocess
import sys
import termios
import types

import pytest

from acbridge.protocol.messages import Addressed, Request
from acbridge.simulator.ports import PtyPort
from acbridge.simulator.wire import SimulatedWire
from acbridge.wire import device
from acbridge.wire.port import PortError
from acbridge.wire.spec import WireSpec
from acbridge.wire.wire import Wire
from tests.site import until


async def test_an_adapter_that_goes_just_before_a_write_is_simply_lost():
    errors = []
    asyncio.get_running_loop().set_exception_handler(lambda _, context: errors.append(context["message"]))
    async with PtyPort(SimulatedWire([])) as port:
        wire = Wire(WireSpec("b", port.name, 9600))
        await wire.open()
        await asyncio.sleep(0)
        port.unplug()
        outcome = await wire.exchange(Addressed(1, 0x20, Request("42")))
    assert (outcome.hint, wire.is_open, errors) == ("the port closed during the exchange", False, [])


def pty():
    return PtyPort(SimulatedWire([]))


@contextlib.asynccontextmanager
async def opened(port, **keys):
    wire = Wire(WireSpec("b", port, 9600, **keys))
    await wire.open()
    try:
        await asyncio.sleep(0)
        yield wire
    finally:
        await wire.close()


async def refusal(port, **keys):
    with pytest.raises(PortError) as caught:
        await Wire(WireSpec("b", port, 9600, **keys)).open()
    return str(caught.value)


@contextlib.contextmanager
def holder(port):
    """A program that takes no lock."""
    fd = os.open(port, os.O_RDWR | os.O_NOCTTY)
    with subprocess.Popen(["sleep", "300"], stdin=fd) as process:
        os.close(fd)
        try:
            yield process
        finally:
            process.kill()


@pytest.fixture
def uart(monkeypatch):
    """What a UART's driver has and a pty lacks: RS485 settings, and RTS."""
    real, driver = fcntl.ioctl, types.SimpleNamespace(rs485=[0] * 8, rts=[], exclusive=[])

    def ioctl(fd, request, argument=0):
        if request == 0x542E:
            argument[:] = array.array(argument.typecode, driver.rs485)
        elif request == 0x542F:
            driver.rs485 = list(argument)
        elif request in (termios.TIOCMBIS, termios.TIOCMBIC):
            if argument == struct.pack("I", termios.TIOCM_RTS):
                driver.rts.append(request == termios.TIOCMBIS)
        elif request in (termios.TIOCEXCL, termios.TIOCNXCL):
            driver.exclusive.append(request == termios.TIOCEXCL)
        else:
            return real(fd, request, argument)
        return 0

    monkeypatch.setattr(fcntl, "ioctl", ioctl)
    return driver


@pytest.mark.parametrize(
    ("board", "used"),
    [
        ([0b00101, 2, 3], [0b00101, 2, 3]),
        ([0b10100, 2, 3], [0b10101, 2, 3]),
        ([0b00100, 1, 1], [0b00101, 1, 1]),
        ([0b00000, 0, 0], [0b00011, 0, 0]),
    ],
    ids=["on, active low", "off, active low", "off, with short delays", "not described"],
)
async def test_rs485_keeps_the_boards_polarity_and_delays(uart, board, used):
    uart.rs485[:3] = board
    async with pty() as port, opened(port.name, rs485=True):
        assert uart.rs485[:3] == used


async def test_rs485_without_a_driver_for_it():
    async with pty() as port:
        assert "has no RS485 mode: set rs485: false" in await refusal(port.name, rs485=True)
        async with opened(port.name) as wire:
            assert wire.is_open


@pytest.mark.parametrize(("listen_only", "rts"), [(True, [False]), (False, [True])])
async def test_only_a_bus_that_transmits_raises_rts(uart, listen_only, rts):
    async with pty() as port, opened(port.name, listen_only=listen_only):
        assert uart.rts == rts


@pytest.mark.parametrize(
    ("code", "fix"), [(errno.EPERM, 'add "c 1:3 rw" to device_cgroup_rules'), (errno.EACCES, "usermod -aG")]
)
async def test_the_device_cgroup_is_told_from_the_files_mode(monkeypatch, code, fix):
    def forbidden(*_):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(os, "open", forbidden)
    assert fix in await refusal("/dev/null")


async def test_a_file_is_no_port(tmp_path):
    assert "it is not a device" in await refusal(str(tmp_path))


async def test_a_program_that_came_first_is_named_and_its_settings_are_left_alone(tmp_path):
    async with PtyPort(SimulatedWire([]), tmp_path / "tty") as port:
        with holder(port.name) as process:
            assert f"in use by another process, sleep (pid {process.pid})" in await refusal(port.name)
            assert subprocess.check_output(["stty", "-F", port.name, "speed"]) == b"38400\n"
        async with opened(port.name) as wire:
            assert wire.is_open


async def test_a_program_that_comes_later_is_noticed_and_a_short_visit_is_not():
    async with pty() as port, opened(port.name) as wire:
        os.close(os.open(port.name, os.O_RDWR | os.O_NOCTTY))
        await asyncio.sleep(1.2)
        assert wire.is_open
        with holder(port.name) as process:
            await until(lambda: not wire.is_open)
            assert f"sleep (pid {process.pid})" in await refusal(port.name)


async def test_the_maker_of_a_pty_may_hold_it_but_the_maker_of_another_may_not():
    script = "import os, sys; os.open(sys.argv[1], os.O_NOCTTY); print(os.ttyname(os.openpty()[1])); input()"
    async with pty() as port:
        command = sys.executable, "-uc", script, port.name
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as maker:
            async with opened(maker.stdout.readline().strip()) as wire:
                assert wire.is_open
            assert f"(pid {maker.pid})" in await refusal(port.name)
            maker.communicate("\n")


async def test_hardware_with_a_holder_that_proc_hides(monkeypatch):
    # The pty's own end, in this process, is that holder.
    monkeypatch.setattr(device, "is_hardware", lambda _: True)
    async with pty() as port:
        assert f"another process (sudo fuser -v {port.name} names it)" in await refusal(port.name)


async def test_hardware_keeps_others_out_and_is_given_up_to_a_hidden_root(monkeypatch, uart):
    monkeypatch.setattr(device, "is_hardware", lambda _: True)
    monkeypatch.setattr(device, "is_held", lambda _: False)
    async with pty() as port, opened(port.name) as wire:
        assert uart.exclusive == [True]
        fd = os.open(port.name, os.O_RDWR | os.O_NOCTTY)
        await until(lambda: uart.exclusive == [True, False])
        os.close(fd)
        assert not wire.is_open


async def test_many_buses_share_their_walks_through_proc_and_leave_nothing_open(monkeypatch):
    real, walks = os.listdir, []
    monkeypatch.setattr(os, "listdir", lambda path: walks.append(path == "/proc") or real(path))
    before = len(real("/proc/self/fd"))
    async with contextlib.AsyncExitStack() as stack:
        ports = [await stack.enter_async_context(pty()) for _ in range(100)]
        await asyncio.gather(*(stack.enter_async_context(opened(port.name)) for port in ports))
        assert sum(walks) <= 10
    assert len(real("/proc/self/fd")) <= before
