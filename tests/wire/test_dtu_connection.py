"""When a DTU's connection is lent to its bus, what passes through it, and when it is given up."""

import asyncio
import socket

import pytest

from acbridge.protocol.daikin import DaikinFrame
from tests.frames import frame
from tests.wire.cellular import PORT, Cellular, Log, bus

pytestmark = pytest.mark.looptime
ASKED, ANSWER = frame("20016042"), frame("20016000", "1234")


@pytest.fixture
async def net():
    async with Cellular() as net:
        yield net


def later(seconds, action, *arguments):
    asyncio.get_running_loop().call_later(seconds, action, *arguments)


@pytest.mark.parametrize(("keys", "took"), [({}, 0.5), ({"timeout": 3}, 1), ({"listen_only": True}, 0)])
async def test_what_a_dtu_kept_while_away_is_dropped_before_its_port_opens(net, keys, took):
    await net.serve(bus(None, **keys))
    call = net.call(ANSWER)
    port = await net.open()
    assert (port.took, port.heard) == (took, b"")
    port.transport.write(ASKED)
    call.say(ANSWER)
    assert (call.got, port.heard) == (ASKED, ANSWER)


@pytest.mark.parametrize(("hello", "which"), [("a", "with the hello a "), (None, "")])
async def test_a_dtu_is_waited_for_once_and_its_bus_is_woken_when_it_comes(net, hello, which):
    await net.serve(bus(hello))
    first, second, woken = await net.open(), await net.open(), []
    assert (first.took, second.took) == (5, 0)
    assert str(first.away).startswith(f"no DTU {which}is connected to {PORT}: check its power")
    first.away.dtu.on_change = lambda: woken.append(True)
    net.call(b"a")
    await asyncio.sleep(1)
    port = await net.open()
    assert (woken, port.away, port.took) == ([True], None, 0)


async def test_the_wait_begins_anew_when_a_connection_is_lost(net):
    await net.serve(bus("a"))
    call, port = await net.connect()
    await asyncio.sleep(60)
    call.abort()
    await asyncio.sleep(1)
    assert (port.losses, port.transport.is_closing(), (await net.open()).took) == (1, True, 4)


async def test_a_dtu_that_comes_at_the_last_moment_may_still_settle(net):
    await net.serve(bus(None, timeout=3))
    later(4.9, net.call)
    port = await net.open()
    assert (port.away, port.took) == (None, 5.9)


async def test_connections_that_replace_each_other_before_they_settle_open_no_port(net):
    await net.serve(bus(None))
    for n in range(25):
        later(n * 0.3, net.call)
    port = await net.open()
    assert (port.transport, port.took) == (None, 7)
    assert (await net.open()).took == 0.7


async def test_a_new_connection_ends_the_old_one_and_must_settle_too(net, capsys):
    await net.serve(bus(None))
    old, port = await net.connect(b"hi")
    new = net.call()
    old.say(ANSWER)
    port.transport.write(ASKED)
    assert (await net.open()).took == 0.5
    assert (old.is_closing(), new.is_closing(), port.losses) == (True, False, 1)
    assert (port.heard, old.got, new.got, Log(capsys)("lost")) == (b"", b"", b"", [])


async def test_a_closed_port_neither_sends_nor_hears_and_costs_no_connection(net):
    await net.serve(bus("a"))
    call, first = await net.connect()
    first.transport.close()
    first.transport.write(ASKED)
    call.say(ANSWER)
    second, third = await net.open(), await net.open()
    second.transport.write(ASKED)
    call.say(ANSWER)
    await asyncio.sleep(1)
    assert [(port.heard, port.losses) for port in (first, second, third)] == [(b"", 1), (b"", 1), (ANSWER, 0)]
    assert (call.got, call.is_closing()) == (b"", False)


async def asked_until_closed(call, port):
    """Asks every 7 s, and gives the time from the first request."""
    for seconds in range(0, 4000, 7):
        port.transport.write(ASKED)
        if call.is_closing():
            return seconds
        await asyncio.sleep(7)
    return None


async def test_each_connection_that_stays_silent_is_kept_for_longer_until_a_unit_answers(net, capsys):
    await net.serve(bus("a"))
    kept = []
    for says in b"PING", b"PING", b"PING", ANSWER, b"PING":
        call, port = await net.connect()
        call.say(says)
        kept.append(await asked_until_closed(call, port))
    assert kept == [301, 3605, 3605, 35, 301]
    assert [line["reason"] for line in Log(capsys)("lost")] == ["it fell silent, so it was closed"] * 5


async def test_a_new_connection_that_says_nothing_at_all_is_closed_too(net):
    await net.serve(bus("a"))
    call, port = await net.connect()
    await asyncio.sleep(1000)
    assert await asked_until_closed(call, port) == 301


async def test_heartbeats_keep_a_connection_whose_units_are_silent(net):
    await net.serve(bus("a"))
    call, port = await net.connect()
    call.say(ANSWER)
    for _ in range(10):
        port.transport.write(ASKED)
        await asyncio.sleep(20)
        call.say(b"PING")
    assert (call.is_closing(), call.got, port.heard) == (False, ASKED * 10, ANSWER)


async def test_a_dtu_that_takes_no_more_bytes_is_closed(net, capsys):
    await net.serve(bus("a"))
    call, port = await net.connect()
    for call.unsent in (65_536, 65_537):
        port.transport.write(ASKED)
    assert (call.got, call.is_closing()) == (ASKED, True)
    assert [line["reason"] for line in Log(capsys)("lost")] == ["it takes no more bytes, so it was closed"]


@pytest.mark.parametrize(
    ("error", "reason"),
    [
        (None, "the DTU closed it"),
        (TimeoutError(110, "Connection timed out"), "Connection timed out"),
    ],
)
async def test_a_lost_connection_takes_no_request_and_is_logged_with_its_reason(net, capsys, error, reason):
    await net.serve(bus("a"))
    call, port = await net.connect()
    call.abort(error)
    port.transport.write(ASKED)
    await asyncio.sleep(1)
    line = {"event": "DTU connection lost", "level": "warning", "port": PORT, "bus": "a", "reason": reason}
    assert (call.got, port.losses, Log(capsys)("lost")) == (b"", 1, [line])


async def test_a_dead_connection_is_probed_for_seldom_and_noticed_20_s_after_a_request(net):
    await net.serve(bus("a"))
    call, _ = await net.connect()
    assert call.options[socket.IPPROTO_TCP, socket.TCP_KEEPIDLE] == 120
    assert call.options[socket.IPPROTO_TCP, socket.TCP_USER_TIMEOUT] == 20_000


async def test_nothing_answers_a_request_that_left_while_a_reply_lay_unread(net):
    await net.serve(bus("a"))
    call, port = await net.connect()
    with call.unread(ANSWER[:5]):
        port.transport.write(ASKED)
    call.say(ANSWER[:5], ANSWER[5:], ANSWER)
    assert port.heard == b""
    port.transport.write(ASKED)
    call.say(ANSWER)
    assert port.heard == ANSWER


async def test_a_heartbeat_that_lay_unread_costs_no_reply(net):
    await net.serve(bus("a"))
    call, port = await net.connect()
    for packets in [b"PING" + ANSWER], [b"PING", ANSWER]:
        with call.unread(b"PING"):
            port.transport.write(ASKED)
        call.say(*packets)
    assert port.heard == ANSWER * 2


async def test_a_frame_that_began_before_a_request_is_not_completed_after_it(net):
    await net.serve(bus("a"))
    call, port = await net.connect()
    call.say(ANSWER[:9])
    port.transport.write(ASKED)
    call.say(ANSWER[9:])
    assert port.heard == b"~"


@pytest.mark.parametrize("added", [b"hilltop", b"PING"])
async def test_the_hello_and_the_heartbeat_that_came_with_it_are_taken_out_of_the_first_reply(net, added):
    await net.serve(bus("hilltop"))
    call, port = await net.connect(b"hilltopPING")
    call.say(ANSWER[:9] + added + ANSWER[9:])
    assert port.heard == ANSWER


async def test_without_a_hello_no_unknown_bytes_are_taken_out_of_a_reply(net):
    await net.serve(bus(None))
    call, port = await net.connect(b"PING")
    call.say(spoilt := ANSWER[:9] + b"XXXX" + ANSWER[9:])
    assert port.heard == spoilt


async def test_in_daikins_framing_a_tilde_may_be_a_heartbeat(net):
    await net.serve(bus("hilltop", direct=True))
    call, port = await net.connect(b"hilltop~")
    reply = DaikinFrame("400", "0123").encode()
    call.say(reply[:4] + b"~" + reply[4:])
    assert port.heard == reply


async def test_a_reload_may_change_the_framing_of_a_connection_that_stays(net):
    await net.serve(bus("a"))
    call, _ = await net.connect()
    await net.serve(bus("a", direct=True))
    port, reply = await net.open(), DaikinFrame("400", "0123").encode()
    call.say(reply)
    assert port.heard == reply
