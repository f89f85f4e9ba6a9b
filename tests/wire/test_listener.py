"""A listen:// port, on real sockets."""

import asyncio
import contextlib
import json
import socket

import pytest

from acbridge.protocol.frame import Frame
from acbridge.protocol.messages import Addressed, Request
from acbridge.simulator.broker import LOOPBACK
from acbridge.simulator.faults import Fault
from acbridge.wire import caller, dtu
from acbridge.wire.port import expect_dtus
from acbridge.wire.spec import WireSpec
from acbridge.wire.wire import Wire
from tests.dtus import Centre
from tests.site import until


@pytest.fixture
async def centre():
    async with Centre() as centre:
        yield centre


@pytest.fixture
def logged(capsys):
    lines = []

    def logged(event):
        lines.extend(map(json.loads, capsys.readouterr().err.splitlines()))
        return [line for line in lines if event in line["event"]]

    return logged


async def all_that_comes(reader):
    with contextlib.suppress(ConnectionResetError):
        return await asyncio.wait_for(reader.read(), 15)
    return b""


async def test_each_dtu_gets_its_own_bus(centre):
    await centre.serve("site1", "site10")
    for hello, temperature in ("site1", 21), ("site10", 30):
        port = await centre.dtu(hello, hello_always=True, heartbeat=b"\xfe", heartbeat_every=0.05)
        port.wire.units[0].set("analog", "return_temperature", temperature)
    await centre.online("site1-1", "site10-1")
    read = [
        centre.unit(id).documents["analog"].points["return_temperature"] for id in ("site1-1", "site10-1")
    ]
    assert read == [21, 30]


async def test_heartbeats_between_the_pieces_of_every_reply_cost_no_frame(centre):
    await centre.serve("a1")
    port = await centre.dtu("a1", heartbeat=b"www.usr.cn", heartbeat_every=0.02)
    port.wire.faults.append(Fault("pieces", 0.05))
    counters = centre.buses.by_id["a1"].wire.counters
    await until(lambda: counters.requests > 12)
    assert (centre.unit("a1-1").online, counters.bad_frames) == (True, 0)


async def test_a_hello_comes_in_pieces_and_glued_to_a_heartbeat(centre, logged):
    await centre.serve("hilltop")
    reader, writer = await centre.call(b"hi")
    for piece in b"llt", b"opPING":
        await asyncio.sleep(0.3)
        writer.write(piece)
    assert (await reader.readuntil(b"\r"))[3:7] == b"0160"


async def test_strangers_are_asked_nothing_displace_nobody_and_are_closed(centre, logged, monkeypatch):
    monkeypatch.setattr(caller, "HELLO_WITHIN", 1)
    await centre.serve("site1")
    port = await centre.dtu("site1")
    await centre.online("site1-1")
    calls = [await centre.call(first) for first in (b"", b"sit", b"site12", b"\x1b[2J\xff", b"x" * 100_000)]
    assert [await all_that_comes(reader) for reader, _ in calls] == [b""] * 5
    assert (port.connections, centre.offline) == (1, [])
    assert {line["text"]: line["hex"] for line in logged("unknown hello")} == {
        "sit": "hex:736974",
        "site12": "hex:736974653132",
        "\\x1b[2J\\xff": "hex:1B5B324AFF",
        "x" * 257: "hex:" + "78" * 257,
    }


async def test_silent_connections_are_bounded_lock_no_dtu_out_and_flood_no_log(centre, logged):
    await centre.serve("a")
    readers = [(await centre.call())[0] for _ in range(100)]
    await until(lambda: sum(reader.at_eof() for reader in readers) >= 35, within=5)
    await centre.dtu("a")
    await centre.online("a-1")
    assert len(logged("too many connections")) == 1


async def test_an_address_outside_allow_is_closed_whatever_it_says(centre, logged):
    await centre.serve("a", allow=["127.0.0.1"])
    port = await centre.dtu("a")
    await centre.online("a-1")
    await centre.serve("a", allow=["10.0.0.0/8"])
    assert await all_that_comes((await centre.call(b"a"))[0]) == b""
    await until(lambda: port.connections > 1)
    assert logged("not in allow")[0]["address"] == "127.0.0.1"


async def test_a_new_connection_replaces_the_old_and_no_reply_crosses(centre):
    await centre.serve("a", timeout=2)
    await centre.call()  # it listens
    port = await centre.dtu("a", retry=60)
    await centre.online("a-1")
    sim, held = port.wire.units[0], []
    sim.set("analog", "return_temperature", 55)
    port.wire.send = held.append
    await until(lambda: b"".join(held).endswith(b"\r"))
    late = b"".join(held)
    sim.set("analog", "return_temperature", 23)
    reader, writer = await centre.call(b"a" + late)
    await asyncio.sleep(1.6)
    writer.write(late)
    port.wire.send, temperatures = writer.write, set()
    for _ in range(8):
        port.wire.receive(await reader.readuntil(b"\r"))
        temperatures.add(centre.unit("a-1").documents["analog"].points["return_temperature"])
    assert (23 in temperatures, 55 in temperatures, centre.offline) == (True, False, [])


async def test_a_reply_that_lay_unread_when_a_request_left_is_not_its_answer(centre):
    spec = WireSpec("a", f"listen://{LOOPBACK}:{centre.port}", 9600, timeout=0.2, hello=b"a")
    wire = Wire(spec)
    opening = asyncio.create_task(wire.open())
    _, writer = await centre.call(b"a")
    await opening
    writer.write(Frame(0x20, 1, 0x60, 0, "00DC").encode())
    outcome = await wire.exchange(Addressed(1, 0x20, Request("42")))
    expect_dtus((), instead_of=[spec])
    assert outcome.problem == "no_reply"


async def test_two_dtus_with_one_hello_are_named(centre, logged):
    await centre.serve("a")
    await centre.dtu("a"), await centre.dtu("a")
    assert "give each its own" in (await until(lambda: logged("keep replacing")))[0]["hint"]


async def test_a_bus_waits_for_its_dtu_at_no_cost_and_refuses_commands(centre, logged):
    await centre.serve("a", "b", wait=0.1)
    link = await until(lambda: centre.unit("a-1").link)
    assert link.problem == "port_unavailable"
    assert link.hint.startswith(f"no DTU with the hello a is connected to listen://127.0.0.1:{centre.port}")
    result = await centre.set("a-1", setpoint=27)
    assert (result.status, result.code, centre.buses.making_progress) == ("rejected", "unit_offline", True)
    assert [line["event"] for line in logged("")] == ["listening for DTUs"]
    port = await centre.dtu("a")
    await centre.online("a-1")
    assert [raw for raw in port.wire.heard if raw[7:9] == b"49"] == []


async def test_a_port_that_is_taken_is_named_and_tried_again(centre):
    with socket.create_server((LOOPBACK, centre.port)):
        await centre.serve("a")
        assert "Address already in use" in (await until(lambda: centre.unit("a-1").link)).hint
    await centre.dtu("a")
    await centre.online("a-1")


async def test_a_deaf_connection_is_closed_once_and_silent_units_close_no_more(centre, monkeypatch):
    monkeypatch.setattr(dtu, "_DEAF_AFTER", (1, 300, 3600))
    monkeypatch.setattr("acbridge.bus.polling._DEAF_AFTER", 0.1)
    await centre.serve("a", timeout=0.1)
    port = await centre.dtu("a")
    await centre.online("a-1")
    port.wire.faults.append(Fault("silent"))
    await until(lambda: port.connections == 2)
    port.wire.heard.clear()
    await until(lambda: len(port.wire.heard) >= 2)
    assert (port.connections, centre.unit("a-1").link.problem) == (2, "no_reply")


async def test_a_reload_keeps_connections_and_gives_no_unit_to_another_dtu(centre):
    await centre.serve("a", "b")
    a, b = await centre.dtu("a"), await centre.dtu("b")
    await centre.online("a-1", "b-1")
    await centre.serve("a", "b", timeout=0.6)
    assert (await centre.set("a-1", setpoint=27)).status == "confirmed"
    assert (a.connections, b.connections, centre.offline) == (1, 1, [])
    await centre.serve("a", hello="c")
    assert centre.unit("a-1").documents == {}
    await until(lambda: a.connections > 1 and b.connections > 1)
    await centre.buses.apply([])
    socket.create_server((LOOPBACK, centre.port)).close()


async def test_one_line_tells_of_all_absent_dtus_and_one_of_too_few_descriptors(centre, logged, monkeypatch):
    monkeypatch.setattr("acbridge.wire.listener._FIRST_ROLL_CALL", 0.2)
    monkeypatch.setattr("acbridge.wire.listener.raise_descriptor_limit", lambda: 256)
    await centre.serve(*(f"site{number}" for number in range(50)), wait=0.1)
    (line,) = await until(lambda: logged("DTUs are not connected"))
    assert (line["count"], len(line["buses"]), len(logged(""))) == (50, 10, 3)
    assert logged("too few open files")[0]["hint"] == "set LimitNOFILE=300 for the service, or ulimit -n 300"
