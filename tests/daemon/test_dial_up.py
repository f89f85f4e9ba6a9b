"""The real daemon and a real broker, with the simulated modem on a pty or a TCP port."""

import asyncio
import os
import signal
import termios

import pytest

from acbridge.dialects.catalog import Catalog
from acbridge.simulator.modem import SimulatedModem
from acbridge.simulator.modem_faults import ModemFault
from acbridge.simulator.modem_interface import DialledInterface
from acbridge.simulator.ports import PtyPort, TcpPort
from tests.dial_rig import NORTH, SOUTH, as_text
from tests.site import Site


class DialUpSite(Site):
    def __init__(self, folder, *units, tcp=False, **modem):
        super().__init__(folder)
        self.north = DialledInterface(Catalog(), 1, "5550101", "0878793131", "1234", room=False)
        self.north.values["settings"]["report_mask"] = 0x02
        south = DialledInterface(Catalog(), 2, "5550102", "22", None, room=False)
        self.wire = SimulatedModem([self.north, south], 38400, connect_after=0.1)
        self.serial = TcpPort(self.wire) if tcp else PtyPort(self.wire, folder / "modem")
        self.units += [{"id": f"ac{n}", "address": 1} | unit for n, unit in enumerate(units, 1)]
        self.bus |= {"framing": "daikin", "modem": modem}

    def fault(self, name, value=None, **when):
        self.wire.faults.append(ModemFault(name, value, **when))

    def count(self, start):
        return sum(as_text(raw).startswith(start) for raw in self.wire.heard)

    async def on_hook(self):
        await self.until(lambda: not self.wire.off_hook)

    async def link(self, problem):
        await self.until(lambda: self.get("ac1/link", {}).get("problem") == problem, 60)
        return self.get("ac1/link")["hint"]


@pytest.mark.parametrize("tcp", [False, True])
async def test_two_interfaces_are_read_an_alarm_rings_in_and_a_command_dials(tmp_path, tcp):
    async with DialUpSite(tmp_path, NORTH, SOUTH, tcp=tcp) as site:
        site.config["log"], site.bus["rtscts"] = {"level": "debug"}, True
        site.fault("connect_junk")
        await site.start()
        assert site.get("ac2/info")["interface_id"] == "22"
        if not tcp:
            assert termios.tcgetattr(site.serial._open[1])[2] & termios.CRTSCTS
        await site.on_hook()
        site.north.lines[0].set("alarm", "malfunction", "fault")
        (event,) = await site.until(site.events)
        assert (event["point"], event["state"], site.count("ATA")) == ("malfunction", "fault", 1)
        result = await site.result_of("ac2/set", {"setpoint": 22})
        assert (result["status"], site.get("ac2/settings")["setpoint"]) == ("confirmed", 22)
    assert "1234FFFF" not in site.log


@pytest.mark.parametrize(
    "faults",
    [
        {"busy": "BUSY", "no_answer": "NO ANSWER", "no_dial_tone": "NO DIALTONE"},
        {"carrier_lost": "NO CARRIER", "ring_at_dial": "NO DIALTONE"},
    ],
)
async def test_each_failed_call_is_named_and_its_command_is_never_written(tmp_path, faults):
    async with DialUpSite(tmp_path, NORTH) as site:
        await site.start()
        await site.on_hook()
        for fault, word in faults.items():
            site.fault(fault, times=1)
            error = (await site.result_of("ac1/set/power", "off"))["error"]
            assert (error["code"], word in error["message"]) == ("call_failed", True)
            await site.until(
                lambda word=word: any(word in (link["hint"] or "") for link in site.all("ac1/link"))
            )
        assert (await site.result_of("ac1/set/setpoint", "22"))["status"] == "confirmed"
        await site.link(None)
        await site.online()
        assert [event["state"] for event in site.events()] == ["offline", "online"] * (len(faults) == 3)
        assert not site.count("600")


async def test_an_unknown_caller_gets_no_password(tmp_path):
    async with DialUpSite(tmp_path, NORTH) as site:
        await site.start()
        await site.on_hook()
        site.fault("unknown_caller")
        await site.until(lambda: "0123456789" in site.log and site.count("000") == 2)
        assert site.count("110") == 1


async def test_a_dead_modem_is_named(tmp_path):
    async with DialUpSite(tmp_path, NORTH) as site:
        site.fault("dead_modem")
        await site.daemon.start()
        assert "does not answer ATZ" in await site.link("port_unavailable")
        site.wire.faults.clear()
        await site.online()


async def test_sigterm_hangs_up_although_000_is_ignored(tmp_path):
    async with DialUpSite(tmp_path, NORTH) as site:
        site.fault("ignore_000")
        site.wire.latency = 0.5
        await site.daemon.start()
        await site.until(lambda: site.count("410") and site.get("bridge/status") == "online")
        site.daemon.it.send_signal(signal.SIGTERM)
        assert await asyncio.wait_for(site.daemon.it.wait(), 10) == 0
        assert (site.wire.off_hook, site.count("ATH")) == (False, 1)
        await site.until(lambda: site.get("bridge/status") == "offline")


async def test_a_reload_hangs_up_and_a_kill_does_not_reset_the_limit(tmp_path):
    async with DialUpSite(tmp_path, NORTH, calls_per_day=2) as site:
        site.wire.latency = 0.5
        await site.daemon.start()
        await site.until(lambda: site.count("410"))
        site.bus["timeout"] = 3
        await site.reload()
        assert site.count("000") == 1
        await site.until(lambda: site.count("410") == 2)
        os.kill(site.daemon.it.pid, signal.SIGKILL)
        await site.daemon.stop()
        await site.daemon.start()
        assert "2 times in 24 hours" in await site.link("call_limit")
        assert (site.wire.off_hook, site.count("ATD")) == (False, 2)
        assert (await site.result_of("ac1/set/power", "off"))["error"]["code"] == "call_limit"
