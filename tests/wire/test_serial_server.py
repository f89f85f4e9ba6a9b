"""A tcp:// port, and what its socket and those of DTUs are given by the kernel."""

import asyncio
import errno
import resource
import socket

import pytest

from acbridge.simulator.broker import LOOPBACK
from acbridge.wire.port import PortError, open_port, server_address
from acbridge.wire.sockets import raise_descriptor_limit
from acbridge.wire.spec import WireSpec


@pytest.mark.parametrize(
    ("port", "address"),
    [
        ("/dev/ttyUSB0", None),
        ("tcp://moxa:4001", ("moxa", 4001)),
        ("tcp://moxa:4001/", ("moxa", 4001)),
        ("socket://10.0.0.7:23", ("10.0.0.7", 23)),
        ("listen://[::]:4001", ("::", 4001)),
    ],
)
def test_where_a_port_leads(port, address):
    assert server_address(port) == address


@pytest.mark.parametrize(
    "port",
    [
        "rfc2217://moxa:4001",
        "tcp://moxa",
        "tcp://:4001",
        "tcp://moxa:65536",
        "tcp://moxa..lan:4001",
        "tcp://admin@moxa:4001",
        "tcp://:secret@moxa:4001",
        "tcp://moxa:4001/X",
        "tcp://moxa:4001?baud=9600",
    ],
)
def test_a_port_with_a_part_that_would_be_ignored_or_cannot_work_is_refused(port):
    with pytest.raises(ValueError, match=r"^a port is a device like /dev/ttyUSB0, a serial server like"):
        server_address(port)


@pytest.mark.parametrize(("port", "is_dtu"), [(" LISTEN://a:1", True), ("tcp://listen:1", False)])
def test_which_ports_are_listened_on(port, is_dtu):
    assert WireSpec("b", port, 9600).is_dtu == is_dtu


async def test_a_serial_server_that_vanishes_is_probed_for_within_20_s():
    protocol = asyncio.Protocol()
    with socket.create_server((LOOPBACK, 0)) as server:
        spec = WireSpec("b", f"tcp://{LOOPBACK}:{server.getsockname()[1]}", 9600)
        transport = await open_port(spec, protocol)
        option = transport.get_extra_info("socket").getsockopt
        names = socket.TCP_KEEPIDLE, socket.TCP_KEEPINTVL, socket.TCP_KEEPCNT, socket.TCP_USER_TIMEOUT
        assert transport.get_protocol() is protocol
        assert option(socket.SOL_SOCKET, socket.SO_KEEPALIVE)
        assert [option(socket.IPPROTO_TCP, name) for name in names] == [10, 3, 3, 15_000]
        transport.abort()


@pytest.mark.looptime
@pytest.mark.parametrize(
    ("seconds", "error", "reason"),
    [
        (3.9, OSError(errno.ECONNREFUSED, "Connect call failed"), "Connection refused"),
        (0, OSError(errno.EPERM, "Connect call failed"), "Operation not permitted"),
        (0, socket.gaierror(-2, "Name or service not known"), "Name or service not known"),
        (4.1, OSError(errno.EHOSTUNREACH, "Connect call failed"), "no answer"),
    ],
)
async def test_why_a_serial_server_cannot_be_reached(monkeypatch, seconds, error, reason):
    async def connect(*_):
        await asyncio.sleep(seconds)
        raise error

    monkeypatch.setattr(asyncio.get_running_loop(), "create_connection", connect)
    with pytest.raises(PortError) as caught:
        await open_port(WireSpec("b", "tcp://127.0.0.1:4001", 9600), asyncio.Protocol())
    fix = "check the serial server's address, and that it is in raw TCP server mode"
    assert str(caught.value) == f"cannot connect to tcp://127.0.0.1:4001 ({reason}): {fix}"


@pytest.mark.parametrize(
    ("soft", "hard", "error", "in_force"),
    [
        (1024, 4096, None, 4096),
        (1024, 524_288, None, 65_536),
        (1024, resource.RLIM_INFINITY, None, 65_536),
        (100_000, 524_288, None, 100_000),
        (1024, 4096, ValueError("not allowed to raise maximum limit"), 1024),
        (1024, 4096, OSError(errno.ENOSYS, "Function not implemented"), 1024),
    ],
)
def test_the_limit_of_open_files_is_raised_as_far_as_it_may_be(monkeypatch, soft, hard, error, in_force):
    limits = {resource.RLIMIT_NOFILE: (soft, hard)}

    def set_limit(which, values):
        if error:
            raise error
        limits[which] = values

    monkeypatch.setattr(resource, "getrlimit", limits.get)
    monkeypatch.setattr(resource, "setrlimit", set_limit)
    assert (raise_descriptor_limit(), limits) == (in_force, {resource.RLIMIT_NOFILE: (in_force, hard)})
