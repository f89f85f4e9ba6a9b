import asyncio

import pytest

from acbridge.commissioning.captures import Capture
from acbridge.commissioning.explain import explained
from acbridge.commissioning.replaying import replayed_units
from acbridge.dialects.catalog import Catalog
from acbridge.simulator.wire import SimulatedWire
from tests.frames import frame
from tests.rig import Rig

pytestmark = pytest.mark.looptime
CATALOG = Catalog()


async def answers(capture, *requests):
    units = replayed_units(explained(Capture().of_lines([b"".join(capture)]), CATALOG))
    wire, heard = SimulatedWire(units, direct=units[0].direct), []
    wire.send = lambda data: heard[-1].extend(data)
    for request in requests:
        heard.append(bytearray())
        wire.receive(request)
        await asyncio.sleep(1)
    return heard


async def test_replies_come_in_their_order_and_the_last_stays():
    ask, first, second = frame("20076042"), frame("10076000", "001C"), frame("10076000", "00 -")
    assert await answers([ask, first, ask, second], ask, ask, ask) == [first, second, second]


async def test_silence_refusals_and_what_was_never_asked():
    silent, refused, write = frame("20016043"), frame("20016044"), frame("20016045", "10")
    capture = [frame("20016042"), frame("20016000", "001C"), refused, frame("200160E2"), silent]
    assert await answers(capture, silent, refused, write, frame("0001604F"), frame("20026042")) == [
        *(b"", frame("200160E2"), frame("20016004"), frame("20016000"), b"")
    ]


async def test_a_unit_that_minds_the_version():
    wrong, right, reply = frame("20016042"), frame("21016042"), frame("21016000", "001C")
    capture = [wrong, frame("21016001"), right, reply]
    assert await answers(capture, wrong, right) == [frame("21016001"), reply]


async def test_daikins_own_framing():
    ask, reply = b"\x027C0\x03E", b"\x027C018\x03L"
    assert await answers([ask, reply], ask) == [reply]


async def test_a_vendors_read_that_looks_like_a_refusal(tmp_path):
    ask, reply = frame("200160A4"), frame("20016000", "001C")
    assert await answers([ask, reply], ask) == [reply]
    (tmp_path / "mine.yaml").write_text("reads: {A4: {group: analog, fields: [return_temperature]}}")
    async with Rig("mine", top={"profiles_dir": str(tmp_path)}) as rig:
        await rig.online()
        assert rig.doc("analog") == {"return_temperature": 27}
