"""How long a connection to a listen:// port is heard before it is judged."""

import asyncio

import pytest

from acbridge.monotonic import now
from acbridge.wire.caller import Caller
from acbridge.wire.hello import Hellos

pytestmark = pytest.mark.looptime


class Connection(asyncio.Transport):
    aborted = False

    def abort(self):
        self.aborted = True


class Door:
    """Notes when each caller is judged, and on what."""

    hellos = Hellos([b"site1", b"site10", b"hilltop"])

    def __init__(self, peer=("127.0.0.1", 5000)):
        self.admitted, self.judged, self.began = [], [], now()
        self.connection, self.caller = Connection({"peername": peer}), Caller(self)
        self.caller.connection_made(self.connection)

    def admit(self, caller):
        self.admitted.append(str(caller.address))

    def identify(self, caller):
        caller.stop_waiting()
        self.judged.append((round(now() - self.began, 2), caller.received))


@pytest.mark.parametrize(
    ("pieces", "judged_at"),
    [
        pytest.param({}, 10, id="silence"),
        pytest.param({1: b"hilltop"}, 1.25, id="a hello"),
        pytest.param({1: b"hilltop", 1.1: b"PING"}, 1.1, id="a hello and a heartbeat"),
        pytest.param({1: b"hill", 8: b"top"}, 8.25, id="a hello in slow pieces"),
        pytest.param({1: b"hi", 9: b"ll"}, 10, id="a hello that never ends"),
        pytest.param({1: b"site1"}, 3, id="a hello that begins another"),
        pytest.param({1: b"site1", 2.9: b"0"}, 3.15, id="the longer of the two"),
        pytest.param({1: b"who", 1.5: b"ever"}, 2.1, id="a stranger"),
        pytest.param({1: b"x" * 256}, 1.6, id="the longest stranger"),
        pytest.param({1: b"x" * 257}, 1, id="too long for a hello"),
    ],
)
async def test_a_caller_is_judged_once_when_no_more_can_change_who_it_is(pieces, judged_at):
    door = Door()
    for after, piece in pieces.items():
        asyncio.get_running_loop().call_later(after, door.caller.data_received, piece)
    await asyncio.sleep(30)
    door.caller.connection_lost(None)
    assert (door.admitted, door.judged) == (["127.0.0.1"], [(judged_at, b"".join(pieces.values()))])


async def test_no_more_of_a_flood_is_kept_than_shows_it_too_long():
    door = Door()
    door.caller.data_received(b"x" * 100_000)
    assert door.judged == [(0, b"x" * 257)]


async def test_a_caller_that_hangs_up_is_judged_at_once():
    door = Door()
    door.caller.data_received(b"hill")
    await asyncio.sleep(1)
    door.caller.connection_lost(None)
    await asyncio.sleep(30)
    assert door.judged == [(1, b"hill")]


async def test_a_connection_that_has_gone_already_is_closed_without_a_word():
    door = Door(peer=None)
    door.caller.connection_lost(None)
    await asyncio.sleep(30)
    assert (door.connection.aborted, door.admitted, door.judged) == (True, [], [])
