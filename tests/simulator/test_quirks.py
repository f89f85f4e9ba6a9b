"""What each fault of a unit puts on the wire, with no bus to read it."""

import asyncio
import re

import pytest

from acbridge.dialects.catalog import Catalog
from acbridge.simulator.console import Console, to_fault
from acbridge.simulator.interface import new_unit
from acbridge.simulator.wire import SimulatedWire
from tests.frames import frame

pytestmark = pytest.mark.looptime
CATALOG = Catalog()


class Bench:
    def __init__(self, dialect, *faults, address=1, direct=False):
        self.sim = new_unit(CATALOG, dialect, address, room=False)
        self.wire, self.received = SimulatedWire([self.sim], 38400, direct=direct), bytearray()
        self.wire.send = self.received.extend
        self.wire.faults += map(to_fault, faults)

    async def ask(self, command, info="", before=b""):
        """RTN and INFO of each frame that comes back in 0.1 s."""
        self.received.clear()
        self.wire.receive(before + frame(f"{self.sim.version:02X}{self.sim.address:02X}60{command}", info))
        await asyncio.sleep(0.1)
        return " ".join(f"{raw[7:9]}:{raw[13:-4]}" for raw in self.received.decode().split("\r")[:-1])

    async def listen(self, seconds):
        self.received.clear()
        chatter = asyncio.create_task(self.wire.chatter())
        await asyncio.sleep(seconds)
        chatter.cancel()
        return bytes(self.received)


async def test_scale():
    bench = Bench("ver03", "scale", address=0)
    assert (await bench.ask("47"))[27:31] == "00FA"
    assert await bench.ask("49", "8600E1") == "00:"
    assert bench.sim.values["settings"]["setpoint"] == 22.5


async def test_sentinel():
    bench = Bench("emerson", "sentinel")
    words = [re.findall("....", (await bench.ask("42"))[3:]) for _ in range(60)]
    assert [set(column) for column in zip(*words, strict=True)] == [
        {"010E", "7FFF", "8000"},
        {"01C2", "7FFF", "8000", "FFFF"},
        {"014A", "7FFF", "8000"},
    ]


async def test_starting_is_one_power_cut():
    bench = Bench("emerson", "starting")
    bench.sim.set("alarm", "filter", "fault")
    assert [await bench.ask("42"), await bench.ask("82")] == ["00:000000000000", "00:01000400000000"]
    await asyncio.sleep(3)
    assert [await bench.ask("42"), await bench.ask("82")] == ["00:010E01C2014A", "00:01000400100000"]


@pytest.mark.parametrize(
    ("fault", "writes", "shown"),
    [
        ("mode_needs_power", ["45 1F", "49 C00004"], {"mode": "cool"}),
        ("mode_needs_power", ["49 C00004"], {"mode": "heat"}),
        ("drop_settings", ["49 C00004", "49 860016"], {"mode": "heat", "setpoint": 25}),
        ("drop_settings=0.05", ["45 10", "49 860016"], {"setpoint": 22}),
        ("reset_setpoint", ["45 1F", "45 10"], {"setpoint": 24}),
        ("reset_setpoint", ["45 10"], {"setpoint": 25}),
        ("coupled", ["49 860016", "49 C60015"], {"setpoint": 23, "heat_setpoint": 21}),
        ("coupled=3", ["49 81001B"], {"start_temperature": 30}),
    ],
)
async def test_what_acknowledged_writes_leave(fault, writes, shown):
    bench = Bench("tower2021", fault)
    assert {await bench.ask(*write.split()) for write in writes} == {"00:"}
    assert shown.items() <= bench.sim.values["settings"].items()


@pytest.mark.parametrize(("fault", "heard"), [("deaf_after_reply", False), ("deaf_after_write=0.15", True)])
async def test_deafness(fault, heard):
    bench = Bench("tower2021", fault)
    assert [await bench.ask("45", "10") for _ in range(3)] == ["00:", "", "00:"]
    await asyncio.sleep(1)
    assert [bool(await bench.ask("4F")) for _ in range(2)] == [True, heard]


async def test_a_second_clients_reply_comes_without_its_request():
    assert await Bench("emerson", "second_client").ask("43") == "00:010E01C2014A 00:0120"


async def test_a_partners_call():
    assert await Bench("tower2021", "partner_call").listen(2.5) == b"~200160810000FDAE\r" * 3


async def test_until_cr():
    bench = Bench("tower2021", "until_cr")
    bench.wire.receive(b"\x02100\x030")
    assert [await bench.ask("4F"), await bench.ask("4F"), await bench.ask("4F", before=b"x\r")] == [
        "",
        "00:",
        "00:",
    ]


async def test_no_register():
    bench = Bench("v30", "no_register")
    asked = [("CB", "007F"), ("CA", "007F0005"), ("CB", "007E")]
    assert [await bench.ask(*request) for request in asked] == ["04:", "04:", "00:007E000F"]


@pytest.mark.parametrize(("stale", "afterwards"), [([], "00:4100000"), (["stale_410"], "00:4100820")])
async def test_a_lost_line(stale, afterwards):
    bench = Bench("daikin", *stale, "lost_line=1")
    bench.sim.logged_in = True
    remembered = await bench.ask("E0", "400100")
    bench.sim.lines[1].set("analog", "return_temperature", 31)
    assert [await bench.ask("E0", "410"), await bench.ask("E0", "400100")] == ["00:4100820", remembered]
    bench.wire.faults.pop()
    assert (await bench.ask("E0", "410"), (await bench.ask("E0", "400100"))[-5:-2]) == (afterwards, "031")


async def test_a_lost_lines_notice_stops():
    assert re.findall(b"AT.!", await Bench("daikin", "lost_line", direct=True).listen(5)) == [b"AT1!"] * 2


@pytest.mark.parametrize(
    ("typed", "answer"),
    [
        ("fault scale=100@1", "done"),
        ("fault scale=7", "scale takes one of 1, 10, 100"),
        ("fault until_cr/2", "until_cr holds all the time, and takes no EVERY"),
        ("fault starting@2", "there is no unit 2"),
        ("fault starting@255", "ADDRESS is from 0 to 254"),
    ],
)
async def test_the_console(typed, answer):
    assert Console(Bench("v30").wire, None).obey(typed) == answer
