"""What is valid, and probably not what was meant. These are warnings, since such a file has always run."""

import difflib
import os
import re
from pathlib import Path

from acbridge.config.model import Config
from acbridge.files.reading import YamlFile

_USUAL_RATES = (300, 600, 1200, 2400, 4800, 9600, 14400, 19200, 38400, 57600, 115200, 230400, 460800, 921600)
_LIKELY_RATES = (9600, 19200, 4800, 2400, 1200, 38400, 57600, 115200)
_HOST = re.compile(r"[0-9]{1,3}(?:\.[0-9]{1,3}){3}")
_SCHEME = r"(?:(?:tcp|socket)(?:[:：;]/?|/))?"
_SERVERS = (
    re.compile(rf"{_SCHEME}([\w.-]+|\[[0-9a-f:]+\])(?:\s*[:：]\s*| +)([0-9]{{1,5}})", re.I),
    re.compile(rf"{_SCHEME}({_HOST.pattern})[/,;，.]\s*([0-9]{{1,5}})", re.I),
)


def warn_of_doubts(file: YamlFile, config: Config) -> None:
    for index, bus in enumerate(config.buses):
        if doubt := _doubt_of_port(bus.port, file.path.absolute().parent):
            file.warn(("buses", index, "port"), doubt)
        if bus.baudrate and bus.baudrate not in _USUAL_RATES:
            doubt = f"{bus.baudrate} is not a usual rate; did you mean {_meant_rate(bus.baudrate)}?"
            file.warn(("buses", index, "baudrate"), doubt)


def _doubt_of_port(port: str, folder: Path) -> str | None:
    if "://" in port or os.path.lexists(port):
        return None
    typed = os.path.relpath(port, folder)
    if listen := re.fullmatch(rf"listen[:：;/]*(?:({_HOST.pattern})[:：])?([0-9]{{1,5}})", typed, re.I):
        return f"this is taken for a file's name; for a DTU write listen://{listen[1] or 'HOST'}:{listen[2]}"
    if server := next(filter(None, (pattern.fullmatch(typed) for pattern in _SERVERS)), None):
        return f"this is taken for a file's name; for a serial server write tcp://{server[1]}:{server[2]}"
    if _HOST.fullmatch(typed):
        return f"this is taken for a file's name; for a serial server write tcp://{typed}:PORT"
    if number := re.fullmatch(r":?([0-9]{1,5})", typed):
        return f"this is taken for a file's name; for a serial server write tcp://HOST:{number[1]}"
    if rated := re.fullmatch(r"(/dev/tty\w+)[\s,;:@]+([0-9]{3,6})\b.*", port):
        return f"all of this is taken for the device's name; write {rated[1]}, and baudrate: {rated[2]}"
    if zero := re.fullmatch(r"(/dev/tty(?:USB|ACM))[Oo]?", port):
        return f"a device's name ends in a digit; did you mean {zero[1]}0?"
    if re.fullmatch("com[0-9]+", typed, re.I):
        return "this is Windows' name for a port; acbridge scan lists the ones here, such as /dev/ttyUSB0"
    if device := re.fullmatch(r"(?:dev/)?(tty[A-Za-z]+[0-9]+)", typed):
        return f"this is taken for a file in {folder}; did you mean /dev/{device[1]}?"
    if (usb := re.fullmatch(r"/dev/tty(usb|acm)([0-9]+)", port, re.I)) and not usb[1].isupper():
        return f"capitals matter; did you mean /dev/tty{usb[1].upper()}{usb[2]}?"
    return None


def _meant_rate(rate: int) -> int:
    """A slip is a digit too many, too few or wrong, so 96000 is nearer to 9600 than to 115200."""
    return max(_LIKELY_RATES, key=lambda usual: difflib.SequenceMatcher(None, str(rate), str(usual)).ratio())
