import argparse
import asyncio
import contextlib
import shlex
import shutil
import sys
import tempfile
from datetime import timedelta
from pathlib import Path

from acbridge.cli.common import Failed, add_seconds, stop_signal
from acbridge.cli.demo_history import make_up_a_day
from acbridge.cli.tables import console
from acbridge.cli.view import SiteView
from acbridge.config.load import Site, load
from acbridge.simulator.broker import (
    LOOPBACK,
    BrokerError,
    child,
    free_port,
    is_available,
    local_broker,
    mosquitto,
)
from acbridge.simulator.interface import new_unit
from acbridge.simulator.ports import PtyPort
from acbridge.simulator.unit import SimulatedUnit
from acbridge.simulator.wire import SimulatedWire

EXAMPLE = "  acbridge demo\n  acbridge demo --seconds 10"
_SITE = """\
site: demo
state_dir: .
profiles_dir: profiles
log: {{format: console}}
mqtt: {{url: "mqtt://{host}:{port}", version: {version}}}
poll: {{analog: 4}}
web: {{listen: "{host}:{page_port}", password: {password}}}
history: {{every: 10}}
buses:
  - id: rs485
    port: rs485
    baudrate: 9600
    units:
      - {{id: tower, address: 1, dialect: tower2021, sync_clock: true}}
      - {{id: ver03, address: 2, dialect: ver03}}
      - {{id: v30, address: 3, dialect: v30}}
      - {{id: emerson, address: 4, dialect: emerson}}
      - {{id: daikin, address: 5, dialect: daikin}}
      - {{id: daikin-line0, address: 5, dialect: daikin, line: 0}}
      - {{id: own-profile, address: 6, dialect: acme}}
      - {{id: ydt1363, address: 7, dialect: ydt1363}}
      - {{id: acm03u1, address: 8, dialect: acm03u1}}
  - id: rs232
    port: rs232
    framing: daikin
    units:
      - {{id: daikin-direct, address: 1, dialect: daikin, line: 1}}
"""
_OWN_PROFILE = "extends: tower2021\nversion: 1.0\nscale: 10\n"
_ALARM_PERIOD = 20
_PASSWORD = "demo"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_seconds(parser)


def run(options: argparse.Namespace) -> int:
    if not is_available():
        raise Failed("there is no broker to start: install Mosquitto, or acbridge with its demo extra", 2)
    with tempfile.TemporaryDirectory(prefix="acbridge-demo-") as folder:
        try:
            asyncio.run(_demo(Path(folder), options.seconds))
        except BrokerError as error:
            raise Failed(str(error)) from None
    return 0


async def _demo(folder: Path, seconds: float | None) -> None:
    stop, port, page_port = stop_signal(seconds), free_port(), free_port()
    file, log = folder / "site.yaml", folder / "daemon.log"
    (folder / "profiles").mkdir()
    (folder / "profiles" / "acme.yaml").write_text(_OWN_PROFILE)
    version = "auto" if mosquitto() else "3.1.1"
    file.write_text(
        _SITE.format(host=LOOPBACK, port=port, version=version, page_port=page_port, password=_PASSWORD)
    )
    site = load(file)
    make_up_a_day(site, troubled="tower")
    view = SiteView(site)
    async with contextlib.AsyncExitStack() as stack:
        await stack.enter_async_context(local_broker(folder, port))
        wires = _simulated_wires(site)
        for bus, wire in zip(site.buses, wires, strict=True):
            await stack.enter_async_context(PtyPort(wire, Path(bus.port)))
        stack.callback(asyncio.create_task(_trouble(wires[0].units[0])).cancel)
        daemon = await stack.enter_async_context(
            child(sys.executable, "-m", "acbridge", "run", "-c", file, log=log)
        )
        await stack.enter_async_context(view.connected())
        ended = asyncio.create_task(daemon.wait())
        ended.add_done_callback(lambda _: stop.set())
        broker = "Mosquitto" if mosquitto() else "amqtt"
        print(f"Simulated units, the real daemon and {broker} on {LOOPBACK}:{port}.")
        print(f"The page is at http://{LOOPBACK}:{page_port}/ (any user name; the password is {_PASSWORD}).")
        print("Ctrl-C ends it. To change a setpoint, paste this into another terminal:")
        print(f"\n  {_command(port)}\n")
        if sys.stdout.isatty():
            await view.show_live(stop)
        else:
            while not stop.is_set() and (seconds or not view.all_online):
                await asyncio.sleep(0.1)
            console().print(view.render())
            await stop.wait()
        if ended.done():
            raise Failed(f"the daemon ended:\n{log.read_text()}")


def _simulated_wires(site: Site) -> list[SimulatedWire]:
    wires = []
    for bus in site.buses:
        dialects = {unit.address: unit.profile.name for unit in bus.units}
        units = [new_unit(site.catalog, name, address, submodules=1) for address, name in dialects.items()]
        units[0].clock_offset = timedelta(minutes=-7)
        wires.append(SimulatedWire(units, bus.baudrate, direct=bus.direct))
    return wires


async def _trouble(unit: SimulatedUnit) -> None:
    await asyncio.sleep(_ALARM_PERIOD / 4)
    while True:
        for state in ("fault", "ok"):
            unit.set("alarm", "high_pressure", state)
            await asyncio.sleep(_ALARM_PERIOD)


def _command(port: int) -> str:
    topic = "acbridge/demo/tower/set/setpoint"
    if shutil.which("mosquitto_pub"):
        # At QoS 0, amqtt drops the message of a client that leaves at once.
        return f"mosquitto_pub -h {LOOPBACK} -p {port} -q 1 -t {topic} -m 22"
    code = f"import paho.mqtt.publish as p; p.single('{topic}', '22', 1, hostname='{LOOPBACK}', port={port})"
    return f'{shlex.quote(sys.executable)} -c "{code}"'
