"""The schedule and each unit's state, in virtual time."""

import asyncio
import itertools

import pytest

from acbridge.monotonic import now
from acbridge.simulator.interface import new_unit
from acbridge.wire.port import PortError
from tests.frames import ODD_UNIT, frame
from tests.rig import DIALECTS, FULL, SLOW, Rig

pytestmark = pytest.mark.looptime
DEAD = {"dialect": "tower2021", "really": None}


async def test_polls_do_not_drift():
    async with Rig("tower2021", {"dialect": "tower2021", "poll": {"alarm": 5}}) as rig:
        await asyncio.sleep(601.5)
    assert [len(rig.asked(command)) for command in ("44", "43", "42", "47")] == [301, 302, 61, 21]
    assert len(rig.asked("44", address=2)) == 121


async def test_an_overloaded_bus_slows_everything_fairly():
    async with Rig(*["tower2021"] * 32) as rig:
        await rig.online()
        began = now()
        await asyncio.sleep(120)
    counts = {
        command: [len(rig.asked(command, at, began)) for at in range(1, 33)] for command in ("44", "42")
    }
    assert all(max(found) - min(found) <= 1 for found in counts.values())
    assert 60 > min(counts["44"]) > max(counts["42"]) >= 7


async def test_the_flag_pulls_a_poll_forward():
    async with Rig("tower2021", poll=SLOW | {"analog": 1}) as rig:
        await rig.online()
        rig.sim.set("alarm", "smoke", "fault")
        rig.sim.set("switch", "heater", True)
        await asyncio.sleep(1.5)
        assert (rig.doc("alarm")["active"], rig.doc("switch")["heater"]) == (["smoke"], True)


async def test_a_flag_that_stays_set_starves_nothing():
    stuck = {"43": frame("10016000", "110000"), "44": frame("10016000", "11" + "00" * 12)}
    async with Rig("tower2021", poll={"analog": 1}) as rig:
        rig.script(ODD_UNIT | stuck)
        await asyncio.sleep(60)
    assert len(rig.asked("42")) == 60
    assert len(rig.requests) < 200


async def test_a_mode_changed_at_the_panel_brings_its_setpoint():
    async with Rig("tower2021") as rig:
        await rig.online()
        rig.sim.values["switch"]["mode"] = rig.sim.values["settings"]["mode"] = "heat"
        await asyncio.sleep(3)
        assert rig.doc("settings")["target_temperature"] == 18


async def test_offline_after_three_failures_and_back_by_itself():
    async with Rig("tower2021") as rig:
        await rig.online()
        rig.fault("silent", times=2)
        await asyncio.sleep(10)
        assert rig.statuses == [("ac1", True, None)]
        rig.fault("silent", times=3)
        await asyncio.sleep(20)
        assert rig.statuses[1:] == [("ac1", False, "no_reply"), ("ac1", True, None)]


async def test_link_names_the_first_failure():
    async with Rig(DEAD) as rig:
        await asyncio.sleep(0.6)
        assert (rig.statuses, rig.unit.settled) == ([("ac1", False, "no_reply")], False)


async def test_dead_units_cost_the_live_ones_little():
    rates = []
    for dead in (0, 12):
        async with Rig(*["tower2021"] * 4, *[DEAD] * dead, poll=FULL) as rig:
            await asyncio.sleep(10)
            before = len(rig.documents)
            await asyncio.sleep(100)
            rates.append(len(rig.documents) - before)
    assert rates[1] >= 0.95 * rates[0] > 800


async def test_a_dead_unit_returns_soon_on_a_bus_with_room():
    async with Rig(*["tower2021"] * 4, *[DEAD] * 12) as rig:
        await asyncio.sleep(60)
        rig.wire.units.append(new_unit(rig.catalog, "tower2021", 9))
        await rig.until(lambda: rig.bus.units["ac9"].online, within=15)
        assert rig.doc("info", "ac9")["address"] == 9


@pytest.mark.parametrize(("configured", "real"), list(itertools.permutations(DIALECTS, 2)))
async def test_the_wrong_dialect_gets_no_documents_and_no_writes(configured, real):
    async with Rig({"dialect": configured, "really": real}) as rig:
        await asyncio.sleep(40)
        assert await rig.set(power=False) == ("rejected", "dialect_mismatch")
    assert (rig.documents, rig.writes) == ([], [])
    assert rig.unit.link.problem == "dialect_mismatch"
    assert rig.unit.link.hint.endswith(f"try dialect: {real}")


async def test_a_unit_swapped_for_another_kind_is_noticed():
    async with Rig("tower2021") as rig:
        await rig.online()
        rig.wire.units[0], swapped = new_unit(rig.catalog, "emerson", 1), now()
        await rig.until(lambda: rig.unit.link.problem == "dialect_mismatch")
        assert rig.published("switch", since=swapped) == []


async def test_with_no_proof_of_scale_only_power_is_written():
    async with Rig("tower2021") as rig:
        rig.sim.values["settings"] |= {"setpoint": 0, "return_temperature_high": None}
        rig.sim.values["analog"]["return_temperature"] = None
        await rig.online()
        assert await rig.set(setpoint=26) == ("rejected", "dialect_mismatch")
        assert await rig.set(hvac_mode="heat") == ("rejected", "dialect_mismatch")
        assert await rig.set(power=False) == ("confirmed", {"power": False})


@pytest.mark.parametrize("silent", [False, True])
async def test_commands_that_a_unit_lacks_are_null_and_rarely_asked(silent):
    async with Rig("v30", poll={"settings": 5}) as rig:
        for command in ("CB", "C7", "51"):
            rig.fault("silent", command=command) if silent else rig.sim.lacking.add(command)
        await asyncio.sleep(120)
        settings = rig.doc("settings")
        assert (settings["setpoint"], settings["rotation_hours"], settings["temperature_band_low"]) == (
            25,
            None,
            None,
        )
        assert rig.doc("info")["model"] is None
        assert len(rig.asked("CB")) <= (19 if silent else 17)  # each of the 17 registers may be there alone
        assert [online for _, online, _ in rig.statuses] == [True]


async def test_values_of_a_read_that_alone_keeps_failing_do_not_stand():
    async with Rig("v30") as rig:
        await rig.online()
        rig.fault("silent", command="C2")
        await asyncio.sleep(60)
        assert (rig.doc("analog")["water_temperature"], rig.doc("analog")["voltage_a"]) == (None, 221)
        assert (rig.unit.online, rig.unit.link.problem) == (True, "no_reply")
        rig.wire.faults.clear()
        await asyncio.sleep(15)
        assert (rig.doc("analog")["water_temperature"], rig.unit.link.problem) == (22, None)


async def test_an_inferred_reply_that_does_not_fit_costs_its_own_points_and_one_log_line(capsys):
    async with Rig("v30") as rig:
        respond = rig.sim.respond
        rig.sim.respond = lambda request: (0, "1234", None) if request.command == "42" else respond(request)
        await asyncio.sleep(40)
        assert (rig.doc("analog")["voltage_a"], rig.doc("analog")["water_temperature"]) == (None, 22)
    assert capsys.readouterr().err.count("~30016000C0041234FCD5") == 1


async def test_an_unphysical_value_is_null_and_logged_once(capsys):
    async with Rig("tower2021") as rig:
        await rig.online()
        for value in (300, 301):
            rig.sim.set("analog", "outdoor_temperature", value)
            await asyncio.sleep(11)
            assert rig.doc("analog")["outdoor_temperature"] is None
    assert capsys.readouterr().err.count("cannot be physical") == 1


async def test_sub_modules_are_units_of_their_own():
    async with Rig("ver03") as rig:
        rig.wire.units[0] = sim = new_unit(rig.catalog, "ver03", 1, room=False, submodules=2)
        sim.submodules[1].set("analog", "return_temperature", 31.5)
        await asyncio.sleep(15)
        assert {doc["return_temperature"] for doc in rig.published("analog")} == {27}
        assert rig.doc("analog", "ac1-sub2")["return_temperature"] == 31.5
        assert rig.unit.subs[2].spec.permissions.access == "read_only"
        sim.submodules.pop()
        await asyncio.sleep(310)
        assert [unit.online for unit in rig.bus.all_units()] == [True, True, False]


async def test_a_port_that_has_gone_deaf_is_reopened():
    async with Rig("tower2021") as rig:
        await rig.online()
        rig.wire.send = lambda _: None
        await asyncio.sleep(20)
        assert (len(rig.cables), rig.unit.online) == (2, True)


async def test_a_port_on_which_a_unit_only_refuses_is_not_deaf():
    async with Rig("tower2021") as rig:
        rig.fault("refuse", 0x82)
        await asyncio.sleep(60)
        assert (len(rig.cables), rig.unit.online) == (1, False)


async def test_a_missing_port_is_logged_once_retried_and_no_hang(capsys):
    rig = Rig("tower2021")

    async def missing(*_):
        raise PortError("it is not there")

    rig.bus.wire._opener = missing
    async with rig:
        await asyncio.sleep(100)
        assert (rig.unit.link.problem, rig.bus.making_progress) == ("port_unavailable", True)
        rig.bus.wire._opener = rig.open
        await rig.online(within=5)
    assert capsys.readouterr().err.count("it is not there") == 1


async def test_a_bug_restarts_its_own_bus_and_no_other():
    async with Rig("tower2021") as buggy, Rig("tower2021") as other:
        await buggy.online()
        buggy.on_document = lambda *_: 1 / 0
        await asyncio.sleep(20)
        assert len(other.asked("44", since=now() - 18)) == 9
        del buggy.on_document
        await buggy.online(within=10)


async def test_an_idle_bus_sleeps():
    async with Rig("tower2021", poll=SLOW) as rig:
        await rig.online()
        turns, running = [], rig.bus._running
        rig.bus._running = lambda: turns.append(1) or running()
        await asyncio.sleep(100)
        assert len(turns) == 20


async def test_a_document_of_two_replies_has_the_time_of_the_later(monkeypatch):
    monkeypatch.setattr("time.time", now)
    async with Rig("v30", poll=SLOW) as rig:
        rig.fault("silent", command="C2", times=1)
        await rig.online()
        assert rig.unit.documents["analog"].time > rig.asked("C2")[-1] > rig.asked("42")[-1] + 2


async def test_alarms_never_wait_for_their_own_units_other_polls():
    async with Rig("tower2021") as rig:
        await rig.online()
        began = now()
        await asyncio.sleep(22)
        asked = rig.asked("44", since=began)
        assert {round(after - before, 2) for before, after in itertools.pairwise(asked)} == {2.0}
