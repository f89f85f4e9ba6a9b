import pytest

from acbridge.commissioning.scan import Scanner
from acbridge.monotonic import now
from tests.dialects.test_every_profile import PROFILES
from tests.rig import DIALECTS, Rig

pytestmark = pytest.mark.looptime
SCATTERED = [
    {"dialect": name, "address": at} for name, at in zip(DIALECTS, (3, 17, 64, 130, 254), strict=True)
]


async def scan(rig, rates=(9600,), addresses=range(1, 255)):
    async def open_at_the_right_rate(spec, protocol):
        cable = await rig.open(spec, protocol)
        if spec.baudrate != rig.wire.baudrate:
            cable.write = lambda _: None
        return cable

    scanner = Scanner(rig.bus.spec, rig.catalog, opener=open_at_the_right_rate)
    began, scanner.shown_after = now(), []
    scanner.on_found = lambda _: scanner.shown_after.append(now() - began)
    scanner.warned_after = []
    scanner.on_other_master = lambda: scanner.warned_after.append(now() - began)
    await scanner.run(rates, list(addresses))
    assert rig.writes == []
    return scanner


def named(scanner):
    return {address: finding.dialects for address, finding in scanner.findings.items()}


@pytest.mark.parametrize("latency", [0.005, 0.045, 0.3])
async def test_five_dialects_at_scattered_addresses(latency):
    rig = Rig(*SCATTERED)
    rig.wire.latency = latency
    assert named(await scan(rig)) == {unit["address"]: [unit["dialect"]] for unit in SCATTERED}


@pytest.mark.parametrize("baudrate", [9600, 19200, 2400, 1200])
@pytest.mark.parametrize("dialect", ["tower2021", "emerson"])
async def test_a_lone_unit_is_shown_within_five_seconds(dialect, baudrate):
    rig = Rig({"dialect": dialect, "address": 201}, baudrate=baudrate)
    scanner = await scan(rig, (9600, 19200, 2400, 4800, 38400, 1200))
    assert (named(scanner), scanner.findings[201].baudrate) == ({201: [dialect]}, baudrate)
    assert scanner.shown_after[0] < 4.2


async def test_a_unit_that_ignores_50h_is_found_by_the_sweep():
    rig = Rig({"dialect": "v30", "address": 9}, baudrate=19200)
    rig.fault("silent", command="50")
    assert named(await scan(rig, (9600, 19200), range(1, 17))) == {9: ["v30"]}


async def test_a_user_profile_is_named_and_a_tie_is_not_guessed(tmp_path):
    rig = Rig("acme", "tower2021", top={"profiles_dir": str(PROFILES)})
    assert named(await scan(rig, addresses=(1, 2))) == {1: ["acme"], 2: ["tower2021"]}
    (tmp_path / "twin.yaml").write_text(
        "{extends: tower2021, change: {switch.power: {values: {0: off, 1: on}}}}"
    )
    rig = Rig("twin", top={"profiles_dir": str(tmp_path)})
    assert named(await scan(rig, addresses=(1,))) == {1: ["tower2021", "twin"]}


async def test_an_interface_in_its_own_framing():
    finding = (await scan(Rig("daikin", framing="daikin"))).findings[1]
    assert (finding.dialects, finding.direct, finding.lines) == (["daikin"], True, [0, 1])


async def test_an_echo_is_reported():
    rig = Rig({"dialect": "v30", "really": None})
    rig.fault("echo")
    scanner = await scan(rig, addresses=(1, 2))
    assert (scanner.findings, scanner.heard) == ({}, {"echo"})


async def test_another_master_is_reported_at_once_and_only_once():
    rig = Rig("tower2021")
    rig.fault("other_master")
    (warned_after,) = (await scan(rig, addresses=(1, 2))).warned_after
    assert warned_after < 0.1
