"""A *device* is a serial port of this machine. Opens one for us alone, and gives it up if that ends."""

import array
import asyncio
import contextlib
import errno
import fcntl
import grp
import os
import stat
import termios
import time
from collections.abc import Iterator
from pathlib import Path

import serial
from serial_asyncio_fast import SerialTransport

from acbridge.tasks import spawn
from acbridge.wire.holders import holders, is_hardware, is_held
from acbridge.wire.openings import openings
from acbridge.wire.spec import WireSpec

_VISIT = 0.5
"""How long another process may have the device open: stty, or an acbridge that finds it locked, soon goes."""
_TIOCGRS485, _TIOCSRS485 = 0x542E, 0x542F
_RS485_ENABLED, _RTS_ON_SEND, _RTS_AFTER_SEND = 1, 2, 4


class DeviceError(Exception):
    """Its text names the cause and the fix."""


async def open_device(spec: WireSpec, protocol: asyncio.Protocol) -> asyncio.Transport:
    device, hardware = await asyncio.to_thread(_open, spec, time.monotonic())
    try:
        return _Transport(protocol, device, hardware)
    except (OSError, ValueError, termios.error) as error:
        # The transport sets the port up again, and the adapter may have gone by now.
        device.close()
        raise DeviceError(_explain(spec.port, error)) from None


class _Transport(SerialTransport):
    """Closes when a holder comes. The bus then opens the port again, and is told who has it."""

    def __init__(self, protocol: asyncio.Protocol, device: serial.Serial, hardware: bool) -> None:
        super().__init__(asyncio.get_running_loop(), protocol, device)
        self._status, self._hardware = os.fstat(device.fileno()), hardware
        self._touched_at, self._left_open = time.monotonic(), False
        self._check = self._start_check()
        self._watch = contextlib.ExitStack()
        self._watch.enter_context(openings(str(device.port), self._touched))
        self._watch.callback(lambda: self._check.cancel())
        if hardware:  # on a pty this would outlast a kill, and keep out our next run
            self._watch.enter_context(_exclusive(device.fileno()))

    def _start_check(self) -> "asyncio.Task[None]":
        return spawn(self._close_if_shared(), "looking for a device's other holders")

    def _touched(self, opened: bool) -> None:
        self._touched_at, self._left_open = time.monotonic(), opened
        if self._check.done():
            self._check = self._start_check()

    async def _close_if_shared(self) -> None:
        checked = None
        while checked != self._touched_at:
            checked = self._touched_at
            await asyncio.sleep(_VISIT)
            names = await asyncio.to_thread(holders, self._status, checked)
            # On hardware, an open that no close has followed shows a holder that /proc hides.
            if names or (self._hardware and self._left_open and checked == self._touched_at):
                self.abort()
                return

    def _close(self, exc: Exception | None = None) -> None:
        self._watch.close()
        super()._close(exc)

    def _abort(self, exc: BaseException | None) -> None:
        self._watch.close()
        if self.serial and self.serial.rtscts:
            # Bytes that wait for CTS would hold up the close for half a minute.
            with contextlib.suppress(OSError, termios.error):
                self.serial.reset_output_buffer()
        super()._abort(exc)

    def _fatal_error(self, exc: BaseException, message: str = "") -> None:
        """An adapter that goes just before a write is a lost port like any other, and needs no traceback."""
        self._abort(exc)


@contextlib.contextmanager
def _exclusive(fd: int) -> Iterator[None]:
    """The kernel refuses all other opens but root's. While a holder stays, it would refuse our next too."""
    with contextlib.suppress(OSError):
        fcntl.ioctl(fd, termios.TIOCEXCL)
    yield
    with contextlib.suppress(OSError):
        fcntl.ioctl(fd, termios.TIOCNXCL)


def _open(spec: WireSpec, asked_at: float) -> tuple[serial.Serial, bool]:
    """Also tells whether it is hardware."""
    try:
        device = serial.Serial(None, spec.baudrate, exclusive=True, rtscts=spec.rtscts)
        # RTS turns some adapters' drivers on.
        device.port, device.rts = spec.port, not spec.listen_only
        status = Path(spec.port).stat()
        if not stat.S_ISCHR(status.st_mode):
            raise ValueError("it is not a device")
        # Before the settings change under a holder's feet.
        if names := holders(status, asked_at):
            raise DeviceError(_in_use(spec.port, names))
        hardware = is_hardware(status)
        if hardware and is_held(spec.port):
            raise DeviceError(_in_use(spec.port, []))
        device.open()
    except (OSError, ValueError, OverflowError, termios.error) as error:
        raise DeviceError(_explain(spec.port, error)) from None
    # USB adapters otherwise hold bytes back for 16 ms. Not every driver has the setting.
    with contextlib.suppress(ValueError, OSError, NotImplementedError):
        device.set_low_latency_mode(True)
    if spec.rs485 and not _enable_rs485(device.fileno()):
        device.close()
        raise DeviceError(f"the driver of {spec.port} has no RS485 mode: set rs485: false")
    return device, hardware


def _enable_rs485(fd: int) -> bool:
    """Keeps the board's polarity and delays, which pyserial's own setting overwrites."""
    settings = array.array("I", [0] * 8)  # struct serial_rs485, which begins with its flags
    try:
        fcntl.ioctl(fd, _TIOCGRS485, settings)
        if not settings[0] & _RS485_ENABLED:
            has_polarity = settings[0] & (_RTS_ON_SEND | _RTS_AFTER_SEND)
            settings[0] |= _RS485_ENABLED if has_polarity else _RS485_ENABLED | _RTS_ON_SEND
            fcntl.ioctl(fd, _TIOCSRS485, settings)
    except OSError:
        return False
    return bool(settings[0] & _RS485_ENABLED)


def _in_use(port: str, names: list[str]) -> str:
    who = f", {' and '.join(names)}" if names else f" (sudo fuser -v {port} names it)"
    fix = "stop it, or if it is the acbridge daemon, read and command over MQTT instead"
    return f"{port} is in use by another process{who}: {fix}"


def _explain(port: str, error: Exception) -> str:
    code = getattr(error, "errno", None)
    if code == errno.ENOENT:
        return f"{port} does not exist: plug the adapter in, or list the ports with acbridge scan"
    if code in (errno.EACCES, errno.EPERM):
        return f"no permission to open {port}: {_how_to_permit(port, code)}"
    if code in (errno.EAGAIN, errno.EBUSY):
        return _in_use(port, [])
    return f"{port} cannot be opened as a serial port ({error}): check the name and the adapter"


def _how_to_permit(port: str, code: int) -> str:
    """The file's mode refuses with EACCES, and the device cgroup with EPERM."""
    try:
        status = Path(port).stat()
    except OSError:
        return "let this user into the folders on its path, and into its group (usermod -aG dialout USER)"
    if code == errno.EPERM:
        rule = f"c {os.major(status.st_rdev)}:{os.minor(status.st_rdev)} rw"
        return f'add "{rule}" to device_cgroup_rules in compose.yaml (under systemd, see DeviceAllow)'
    group = str(status.st_gid)
    with contextlib.suppress(KeyError):
        group = grp.getgrgid(status.st_gid).gr_name
    in_container = f"in a container, group_add: [{status.st_gid}]"
    return f"add this user to the group {group} (usermod -aG {group} USER; {in_container})"
