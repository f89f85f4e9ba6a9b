"""Whom a listen:// port lets in and what it logs, in virtual time."""

import asyncio
import errno
import socket

import pytest

from acbridge import logs
from tests.wire.cellular import PORT, Cellular, Log, bus

pytestmark = pytest.mark.looptime


@pytest.fixture
async def net():
    async with Cellular() as net:
        yield net


@pytest.fixture
def log(capsys):
    return Log(capsys)


def line(level, event, **details):
    return {"level": level, "event": event, "port": PORT, **details}


def closed(calls):
    return [number for number, call in enumerate(calls) if call.is_closing()]


async def test_buses_share_one_socket_with_room_for_a_thousand_dtus_that_call_at_once(net, log):
    await net.serve(bus("a"), bus("b"))
    net.call(b"b", address="10.0.0.7")
    await asyncio.sleep(5)
    assert net.attempts == [("127.0.0.1", 4001, 1024)]
    assert log() == [
        line("info", "listening for DTUs", buses=2),
        line("info", "DTU connected", bus="b", address="10.0.0.7"),
    ]


@pytest.mark.parametrize(
    ("error", "reason"),
    [
        (OSError(errno.EADDRINUSE, "error while attempting to bind"), "Address already in use"),
        (socket.gaierror(-2, "Name or service not known"), "Name or service not known"),
        (OSError("could not bind on any address"), "no such address"),
    ],
)
async def test_a_port_that_cannot_be_had_is_logged_once_and_tried_every_two_seconds(net, log, error, reason):
    net.error, woken = error, []
    await net.serve(bus("a"))
    port = await net.open()
    port.away.dtu.on_change = lambda: woken.append(len(net.attempts))
    await asyncio.sleep(9)
    assert (port.took, len(net.attempts), woken) == (0, 5, [])
    assert str(port.away).startswith(f"cannot listen on {PORT} ({reason}): check that the address")
    assert log() == [line("error", "port unavailable; retrying", hint=str(port.away))]
    net.error = None
    await asyncio.sleep(9)
    assert (woken, log()) == ([6], [line("info", "listening for DTUs", buses=1)])
    assert (await net.connect())[1].away is None


async def test_the_first_opening_already_knows_that_the_port_cannot_be_had(net):
    net.error, net.specs = OSError(errno.EADDRINUSE, ""), [bus("a")]
    port = await net.open()
    assert (port.took, "Address already in use" in str(port.away)) == (0, True)


async def test_a_port_that_no_bus_names_is_tried_no_more(net):
    net.error = OSError(errno.EADDRINUSE, "")
    await net.serve(bus("a"))
    await net.serve()
    await asyncio.sleep(60)
    assert len(net.attempts) == 1


async def test_absent_dtus_are_named_after_ten_seconds_and_then_each_minute_if_it_is_news(net, log):
    await net.serve(bus("a"), bus("b"))
    told = []
    for second in range(1, 320):
        if hello := {80: b"a", 140: b"b"}.get(second):
            net.call(hello)
        await asyncio.sleep(1)
        told += [(second, each) for each in log("connected") if "count" in each]
    assert dict(told) == {
        10: line("warning", "DTUs are not connected", count=2, buses=["a", "b"]),
        130: line("warning", "DTUs are not connected", count=1, buses=["b"]),
        190: line("info", "every DTU is connected", count=2),
    }


async def test_dtus_that_were_never_missed_are_not_reported(net, log):
    await net.serve(bus("a"))
    net.call(b"a")
    await asyncio.sleep(200)
    assert [each["event"] for each in log()] == ["listening for DTUs", "DTU connected"]


async def test_too_few_descriptors_are_told_once_and_again_when_more_are_needed(net, log, monkeypatch):
    monkeypatch.setattr("acbridge.wire.listener.raise_descriptor_limit", lambda: 202)
    told = []
    for hellos in "a", "ab", "abc":
        await net.serve(*map(bus, hellos))
        await asyncio.sleep(200)
        told.append([(each["limit"], each["hint"].split()[-1]) for each in log("too few open files")])
    assert told == [[], [(202, "204")], [(202, "206")]]
    assert len(net.attempts) == 1


async def test_an_address_that_no_bus_allows_is_closed_at_once(net, log):
    await net.serve(bus(None, allow=["10.1.0.0/16", "10.2.0.0/16"]))
    calls = [net.call(address=address) for address in ("10.2.0.1", "10.3.0.1")]
    await asyncio.sleep(20)
    event = "a connection from an address that is not in allow was closed"
    assert (closed(calls), log("connection")) == ([1], [line("warning", event, address="10.3.0.1")])


async def test_an_address_that_only_another_bus_allows_displaces_nobody(net, log):
    await net.serve(bus("a", allow=["10.1.0.0/16"]), bus("b", allow=["10.2.0.0/16"]))
    await net.connect(address="10.1.0.1")
    await net.connect(address="10.2.0.1")
    event = "a DTU's address is not in its bus's allow"
    assert closed(net.calls) == [1]
    assert log("allow") == [line("warning", event, address="10.2.0.1", text="a", hex="hex:61")]


async def test_a_connection_that_says_nothing_is_told_from_an_unknown_hello(net, log):
    await net.serve(bus("a"))
    calls = net.call(), net.call(b"z\xff")
    await asyncio.sleep(11)
    assert closed(calls) == [0, 1]
    assert log("hello") == [
        line("warning", "unknown hello", address="10.0.0.1", text="z\\xff", hex="hex:7AFF"),
        line("warning", "a connection sent no hello within 10 s, or before its end", address="10.0.0.1"),
    ]


async def test_a_connection_that_ends_after_its_hello_displaces_nobody_and_leaves_its_place(net, log):
    await net.serve(bus("a"))
    _, port = await net.connect()
    waiting = net.call()
    log()
    for _ in range(70):
        net.call(b"a").abort()
        await asyncio.sleep(0.01)
    assert (port.losses, waiting.is_closing(), log()) == (0, False, [])


async def test_in_a_crowd_the_oldest_stranger_goes_and_a_dtu_that_has_said_hello_stays(net, log):
    await net.serve(bus("a"), bus("b"))
    calls = [net.call(b"a"), *(net.call() for _ in range(65))]
    assert closed(calls) == []
    calls += net.call(), net.call()
    assert closed(calls) == [1, 2]
    assert len(log("too many connections have not said hello")) == 1
    await asyncio.sleep(1)
    calls.append(net.call())
    assert closed(calls) == [1, 2]


async def test_a_crowd_that_all_say_hello_is_bounded_too(net):
    await net.serve(bus("a"))
    assert closed([net.call(b"a") for _ in range(67)]) == [0, 1]


async def test_only_a_second_replacement_within_a_minute_shows_two_dtus_with_one_hello(net, log):
    await net.serve(bus(None))
    told = []
    for pause, address in (0, "10.0.0.1"), (1, "10.0.0.2"), (61, "10.0.0.2"), (59, "10.0.0.1"):
        await asyncio.sleep(pause)
        net.call(address=address)
        told.append(log("replacing"))
    hint = "if two DTUs have this hello, their units are mixed up: give each its own"
    details = {"bus": "only", "address": "10.0.0.1 and 10.0.0.2", "hint": hint}
    assert told == [[], [], [], [line("warning", "connections keep replacing each other", **details)]]


async def test_a_reload_hangs_up_on_those_it_drops_or_bars_and_lets_in_those_it_adds(net, log):
    await net.serve(bus("a"), bus("b"), bus("c"))
    calls = [net.call(hello) for hello in (b"a", b"b", b"c")]
    await asyncio.sleep(1)
    await net.serve(bus("a", allow=["10.0.0.0/8"]), bus("b", allow=["10.9.0.0/16"]))
    calls.append(net.call(b"c"))
    await asyncio.sleep(1)
    assert (closed(calls), [each["text"] for each in log("unknown hello")]) == ([1, 2, 3], ["c"])
    await net.serve(bus("a"), bus("d"), bus("b"))
    calls.append(net.call(b"d"))
    await asyncio.sleep(1)
    assert (closed(calls), len(net.attempts)) == ([1, 2, 3], 1)


async def test_without_its_last_bus_the_port_closes_with_all_who_wait_and_can_be_had_again(net, log):
    await net.serve(bus("a"), bus("b"))
    calls = [net.call(hello) for hello in (b"a", b"z", b"z")] + [net.call()]
    await asyncio.sleep(1)
    log()
    await net.serve()
    assert (closed(calls), net.accept) == ([0, 1, 2, 3], None)
    assert log() == [line("info", "more of the same", message="unknown hello", times=1)]
    await asyncio.sleep(200)
    assert log() == []
    await net.serve(bus("a"))
    assert (await net.connect())[1].away is None


async def test_when_its_tasks_are_cancelled_the_port_closes_and_can_be_had_again(net):
    others = asyncio.all_tasks()
    await net.serve(bus("a"))
    call, port = await net.connect()
    for task in asyncio.all_tasks() - others:
        task.cancel()
    await asyncio.sleep(1)
    assert (call.is_closing(), port.losses, net.accept) == (True, 1, None)
    await net.serve(bus("a"))
    assert (await net.connect())[1].away is None


async def test_the_log_has_ten_lines_a_minute_of_a_kind_and_a_count_of_the_rest(net, log):
    await net.serve(bus("a"))
    for _ in range(2):
        for number in (0, 0, 0, *range(1, 13)):
            net.call(b"z%d" % number)
            await asyncio.sleep(1)
        await asyncio.sleep(45)
        assert [each.get("text") for each in log("unknown")] == [f"z{number}" for number in range(10)]
        await asyncio.sleep(1)
        assert log() == [line("info", "more of the same", message="unknown hello", times=5)]


async def test_at_debug_level_the_rest_are_there_too(net, log):
    logs.configure("debug", "json")
    await net.serve(bus(None))
    for number in range(12):
        net.call(address=f"10.0.0.{number}")
    told = [(each["level"], each["address"]) for each in log("DTU connected")]
    assert told[9:] == [("info", "10.0.0.9"), ("debug", "10.0.0.10"), ("debug", "10.0.0.11")]


@pytest.mark.parametrize(("hello", "which"), [("a", "with the hello a "), (None, "")])
async def test_once_the_port_is_had_the_hint_turns_to_the_absent_dtu(net, hello, which):
    net.error = OSError(errno.EADDRINUSE, "")
    await net.serve(bus(hello))
    assert str((await net.open()).away).startswith("cannot listen")
    net.error = None
    await asyncio.sleep(3)
    assert str((await net.open()).away).startswith(f"no DTU {which}is connected")
