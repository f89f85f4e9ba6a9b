import argparse
import asyncio
import contextlib
import signal
import sys
import threading
from pathlib import Path

from acbridge.cli import simulate_modem
from acbridge.cli.common import Failed, add_profiles_dir, add_seconds, open_catalog, option, stop_signal
from acbridge.cli.dtu_options import add_simulated_dtu_options, simulated_dtu
from acbridge.cli.simulate_replay import replayed
from acbridge.config.model import to_password
from acbridge.config.web import to_listen_address
from acbridge.dialects.catalog import Catalog
from acbridge.files.scalars import to_integer, to_number
from acbridge.protocol.framing import shown
from acbridge.simulator.console import HELP, Console
from acbridge.simulator.faults import FAULTS
from acbridge.simulator.interface import SimulatedInterface, new_unit
from acbridge.simulator.modem import SimulatedModem
from acbridge.simulator.modem_faults import MODEM_FAULTS, ModemConsole, ModemFault, to_any_fault
from acbridge.simulator.ports import PtyPort, TcpPort
from acbridge.simulator.unit import SimulatedUnit
from acbridge.simulator.wire import SimulatedWire
from acbridge.text import printable

EXAMPLE = f"""\
  acbridge simulate --link /tmp/rs485
  acbridge simulate --tcp 127.0.0.1:4001 tower2021@1 emerson@7 --fault flip/3
  acbridge simulate --connect 127.0.0.1:4001 --hello hilltop tower2021@1
  acbridge simulate tower2021@0 v30@2 --fault scale=10@0 --fault deaf_after_write
  acbridge simulate --replay unit.txt --link /tmp/desk
  acbridge simulate --modem --interface 5550101:0878793131:1234 --report-mask 0x3F --fault busy/2

while it runs, type:
{HELP}

faults:
""" + "\n".join(f"  {name:<18}{meaning}" for name, meaning in FAULTS.items())
EXAMPLE += "\n\nwith --modem also:\n" + "\n".join(
    f"  {name:<18}{text}" for name, text in MODEM_FAULTS.items()
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "units", nargs="*", metavar="DIALECT[@ADDRESS]", help="one of each dialect if none is named"
    )
    parser.add_argument("--replay", type=Path, metavar="FILE", help="units that answer as a capture's did")
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--link", type=Path, metavar="PATH", help="a stable name for the pty")
    where.add_argument(
        "--tcp", type=option(to_listen_address), metavar="HOST:PORT", help="be a serial server"
    )
    add_simulated_dtu_options(parser, where)
    parser.add_argument(
        "--baudrate", type=option(to_integer), help="the dialects' default, or 9600 if they differ"
    )
    parser.add_argument("--framing", type=str.lower, choices=("ydt1363", "daikin"), default="ydt1363")
    parser.add_argument("--password", type=option(to_password), help="for the Daikin interfaces")
    parser.add_argument(
        "--submodules", type=int, choices=range(8), default=0, metavar="N", help="for ver03, 0-7"
    )
    parser.add_argument(
        "--latency", type=option(to_number), default=0.005, metavar="SECONDS", help="before a reply"
    )
    parser.add_argument(
        "--fault",
        type=option(to_any_fault),
        action="append",
        default=[],
        metavar="NAME[=VALUE][/EVERY][@ADDRESS]",
    )
    parser.add_argument("--frames", action="store_true", help="print each request")
    simulate_modem.add_arguments(parser)
    add_seconds(parser)
    add_profiles_dir(parser)


def run(options: argparse.Namespace) -> int:
    catalog = open_catalog(options)
    interfaces = simulate_modem.interfaces(options, catalog)
    if options.replay:
        units, direct, usual_rate = replayed(options, catalog)
    else:
        units = [*interfaces] or _units(options, catalog)
        direct = options.framing == "daikin" and not options.modem
        if direct and not (len(units) == 1 and isinstance(units[0], SimulatedInterface)):
            raise Failed("--framing daikin carries one daikin interface, and nothing else", 2)
        rates = {unit.profile.spec.baudrate for unit in units}
        usual_rate = rates.pop() if len(rates) == 1 else 9600
    baudrate = usual_rate if options.baudrate is None else options.baudrate
    if baudrate < 300:
        raise Failed("--baudrate must be at least 300", 2)
    for fault in options.fault:
        if isinstance(fault, ModemFault) and not options.modem:
            raise Failed(f"--fault {fault.name} needs --modem", 2)
        if fault.address not in (None, *(unit.address for unit in units)):
            raise Failed(f"--fault {fault.name}: there is no unit {fault.address}", 2)
    wire = SimulatedWire(units, baudrate, direct=direct, latency=options.latency)
    if options.modem:
        wire = simulate_modem.modem(options, interfaces, baudrate)
    wire.faults += options.fault
    if options.frames:
        wire.on_request = lambda raw: print(shown(raw))
    try:
        asyncio.run(_serve(wire, options))
    except OSError as error:
        raise Failed(f"the port cannot be made: {error}") from None
    return 0


def _units(options: argparse.Namespace, catalog: Catalog) -> list[SimulatedUnit]:
    units: dict[int, SimulatedUnit] = {}
    for text in options.units or (["daikin"] if options.framing == "daikin" else catalog.names):
        name, _, given = text.partition("@")
        try:
            address = to_integer(given) if given else max(units, default=0) + 1
            if address in units or not 0 <= address <= 254:
                raise ValueError("each unit needs its own address, from 0 to 254")
            units[address] = new_unit(
                catalog, name, address, password=options.password, submodules=options.submodules
            )
        except ValueError as error:
            raise Failed(f"{text}: {error}", 2) from None
    return list(units.values())


async def _serve(wire: SimulatedWire, options: argparse.Namespace) -> None:
    stop, loop = stop_signal(options.seconds), asyncio.get_running_loop()
    chosen = simulated_dtu(wire, options) or (
        TcpPort(wire, *options.tcp) if options.tcp else PtyPort(wire, options.link)
    )
    async with chosen as port:
        print(printable(f"port {port.name} at {wire.baudrate} baud"))
        for unit in wire.units:
            print(simulate_modem.describe(unit) or f"address {unit.address}: {unit.profile.name}")
        console = (ModemConsole if isinstance(wire, SimulatedModem) else Console)(wire, port)

        def obey(text: str) -> None:
            print(console.obey(text), file=sys.stderr)

        def read_commands() -> None:
            # In the background, a read of the terminal fails instead of stopping the process.
            with (
                contextlib.suppress(OSError, RuntimeError),
                open(0, "rb", buffering=0, closefd=False) as stdin,
            ):
                for text in stdin:
                    loop.call_soon_threadsafe(obey, text.decode(errors="replace"))

        signal.signal(signal.SIGTTIN, signal.SIG_IGN)
        threading.Thread(target=read_commands, daemon=True).start()
        if sys.stdin and sys.stdin.isatty():
            print("Type help for what can be changed; Ctrl-C ends it.", file=sys.stderr)
        await stop.wait()
