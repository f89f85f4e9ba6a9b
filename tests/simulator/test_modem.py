"""The simulated modem, spoken to as a terminal would."""

import asyncio

import pytest

from acbridge.dialects.catalog import Catalog
from acbridge.protocol.daikin import DaikinFrame
from acbridge.simulator.modem import SimulatedModem
from acbridge.simulator.modem_faults import ModemConsole
from acbridge.simulator.modem_interface import DialledInterface

pytestmark = pytest.mark.looptime
OK, CONNECT, NO_CARRIER = b"\r\nOK\r\n", b"\r\nCONNECT 9600\r\n", b"\r\nNO CARRIER\r\n"


class Terminal:
    def __init__(self):
        self.interface = DialledInterface(Catalog(), 1, "555", "77", "1234", room=False)
        self.modem, self.screen = SimulatedModem([self.interface], longest_call=30), bytearray()
        self.modem.send = self.screen.extend

    async def type(self, data, wait=1.5):
        self.screen.clear()
        self.modem.receive(data)
        chatter = asyncio.create_task(self.modem.chatter())
        await asyncio.sleep(wait)
        chatter.cancel()
        return bytes(self.screen)

    async def ask(self, text):
        return (await self.type(DaikinFrame(text[:3], text[3:]).encode()))[1:-2].decode()


@pytest.fixture
async def terminal():
    terminal = Terminal()
    assert await terminal.type(b"ATV1E0&C1\r") == b"ATV1E0&C1\r" + OK
    return terminal


async def test_z_restores_the_echo_and_ignores_the_rest_of_its_line(terminal):
    assert await terminal.type(b"ATZE0\r") == OK
    assert await terminal.type(b"AT\r") == b"AT\r" + OK


async def test_a_strange_number_or_a_byte_too_soon_gives_no_carrier(terminal):
    assert await terminal.type(b"ATD999\r") == NO_CARRIER
    assert await terminal.type(b"ATDT555\r", wait=0.5) == b""
    assert await terminal.type(b"\n", wait=5) == NO_CARRIER


async def test_frames_pass_only_in_a_call_with_a_login_in_each_and_a_long_call_is_cut(terminal):
    assert await terminal.ask("100") == ""
    for _ in range(2):
        assert await terminal.type(b"ATD555\r") == CONNECT
        replies = [await terminal.ask(text) for text in ("100", "410", "1101234FFFF", "410")]
        assert replies == ["10077FFFFFFFFFFFFFF", "F30", "1101", "4100000"]
        await terminal.type(b"", wait=0)
        await asyncio.sleep(30)
        assert terminal.screen == NO_CARRIER


async def test_the_escape_needs_a_second_of_silence_on_both_sides(terminal):
    await terminal.type(b"ATD555\r")
    assert await terminal.type(b"x", wait=0.9) + await terminal.type(b"+++") == b""
    assert await terminal.type(b"+++", wait=0.9) + await terminal.type(b"\r") == b""
    assert await terminal.type(b"+++") + await terminal.type(b"ATH\r") == OK + OK
    assert not terminal.modem.off_hook


async def test_only_a_cause_that_the_mask_allows_rings_and_it_is_redialled(terminal):
    terminal.interface.values["settings"] |= {"report_mask": 0x02, "redial_count": 1}
    terminal.interface.lines[0].set("alarm", "filter", "fault")
    assert await terminal.type(b"", wait=10) == b""
    terminal.interface.lines[0].set("alarm", "malfunction", "fault")
    assert await terminal.type(b"", wait=200) == b"\r\nRING\r\n" * 20
    assert terminal.interface.causes == 0x0200


async def test_s0_answers_by_itself(terminal):
    await terminal.type(b"ATS0=2\r")
    terminal.interface.report(0x0100)
    assert await terminal.type(b"", wait=10) == b"\r\nRING\r\n" * 2 + CONNECT


async def test_the_console_takes_the_modems_faults_beside_the_wires(terminal):
    console = ModemConsole(terminal.modem, None)
    assert [console.obey(f"fault {text}") for text in ("busy/2@1", "flip", "busy@9")] == [
        "done",
        "done",
        "there is no unit 9",
    ]
    assert await terminal.type(b"ATD555\r") == CONNECT
    terminal.modem.drop_dtr()
    assert await terminal.type(b"ATD555\r") == b"\r\nBUSY\r\n"


@pytest.mark.looptime(False)
@pytest.mark.parametrize(
    ("arguments", "error"),
    [
        ("--fault busy", "--fault busy needs --modem"),
        ("--interface 555:1", "--interface needs --modem"),
        ("--modem v30", "--modem takes no dialects"),
        ("--modem --interface 555", "write it like 5550101:0878793131"),
        ("--modem --report-mask 64", "from 0 to 0x3F"),
    ],
)
def test_wrong_usage(cli, arguments, error):
    status, _, err = cli("simulate", *arguments.split())
    assert (status, error in err) == (2, True)
