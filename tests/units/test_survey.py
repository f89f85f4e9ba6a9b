"""What it takes for an offline unit to come online, and what it is asked on the way."""

import asyncio

import pytest

from acbridge.monotonic import now
from acbridge.wire.port import PortError
from tests.dial_rig import DialRig
from tests.field import LINE, alter, seen
from tests.rig import SLOW, Rig
from tests.units.scripts import TENTHS_47, ZERO_47, another_client, commands, gaps, get, next_replies

pytestmark = pytest.mark.looptime
NO_PROOF_47 = "001C" + "2020" * 6 + "00"


class Unpluggable(Rig):
    plugged_in = True

    async def open(self, spec, protocol):
        if not self.plugged_in:
            raise PortError("the adapter is unplugged")
        return await super().open(spec, protocol)


@pytest.mark.parametrize("was_online", [False, True])
@pytest.mark.parametrize(
    ("settings", "online"),
    [("lost", False), ("zeros", False), ("lacking", True), ("without either proof", True), ("right", True)],
)
async def test_a_wrong_scale_is_not_forgotten_for_want_of_a_reply(was_online, settings, online):
    async with Rig("tower2021", poll=SLOW | {"setpoint": 1}) as rig:
        if was_online:
            await rig.online()
        respond = rig.sim.respond
        alter(rig, "47", lambda _: TENTHS_47)
        await rig.until(lambda: rig.unit.link and rig.unit.link.problem == "dialect_mismatch")
        rig.sim.respond = respond
        if settings == "lost":
            rig.fault("silent", command="47")
        elif settings == "lacking":
            rig.sim.lacking.add("47")
        elif settings != "right":
            alter(rig, "47", lambda _: ZERO_47 if settings == "zeros" else NO_PROOF_47)
        await asyncio.sleep(16 if online else 25)
        assert rig.unit.online is online


async def test_a_unit_whose_settings_are_zeros_comes_online_at_first_and_after_each_silence():
    async with Rig("tower2021", poll=SLOW | {"switch": 1}) as rig:
        alter(rig, "47", lambda _: ZERO_47)
        assert not rig.unit.scale_proven
        await rig.online(within=1)
        rig.fault("silent")
        await rig.until(lambda: not rig.unit.online)
        rig.wire.faults.clear()
        await rig.online(within=8)
        assert not rig.unit.scale_proven


async def test_no_measurement_is_published_before_the_settings_that_the_survey_missed():
    async with Rig("tower2021", poll=SLOW) as rig:
        rig.fault("silent", command="47", times=2)
        await rig.online()
        assert seen(rig, "analog", "return_temperature") == {None}
        await asyncio.sleep(5)
        assert rig.doc("analog")["return_temperature"] == 27


async def test_on_a_shared_wire_the_model_waits_whenever_the_port_has_just_opened_but_not_for_a_revisit():
    async def survey():
        await rig.until(lambda: not rig.unit.online)
        rig.wire.faults.clear()
        await rig.online()
        return had_model[-1]

    rig, had_model = Unpluggable("tower2021", "tower2021", poll=SLOW | {"switch": 1}), []
    rig.on_status = lambda unit: unit is rig.unit and had_model.append("info" in unit.documents)
    async with rig:
        assert await survey() is False
        rig.fault("silent", address=1)
        assert await survey() is True
        rig.plugged_in = False
        rig.cables[-1].abort()
        await asyncio.sleep(1)
        rig.plugged_in = True
        assert await survey() is False


async def test_each_line_is_read_through_before_it_comes_online():
    async with Rig(LINE, LINE | {"line": 1}) as rig:
        await rig.online()
        assert [rig.published("info", id)[0]["indoor_units"] for id in ("ac1", "ac2")] == [1, 1]


async def test_a_dialled_interface_is_read_through_before_it_comes_online():
    async with DialRig({"dialect": "daikin", "phone": "5550102", "interface_id": "22"}) as rig:
        await rig.until(lambda: rig.unit.online)
        assert rig.published("settings")[0]["ring_count"] is not None


async def test_a_unit_that_has_answered_only_the_first_read_of_its_survey_stays_offline():
    async with Rig("tower2021") as rig:
        await asyncio.sleep(0.05)
        rig.fault("silent")
        await asyncio.sleep(40)
        assert (rig.documents, rig.unit.settled) == ([], True)


async def test_a_unit_that_needs_pauses_comes_online_before_its_model_is_read():
    async with Rig("tower2021", poll=SLOW) as rig:
        rig.fault("deaf_after_reply", 0.15)
        await rig.online()
        assert "4D" not in commands(rig)


async def test_a_line_whose_state_never_comes_is_declared_offline_and_then_only_revisited():
    async with Rig(LINE) as rig:
        rig.fault("silent", command="400")
        await rig.until(lambda: rig.unit.settled)
        assert (rig.unit.online, rig.unit.link.problem) == (False, "no_reply")
        began = now()
        await asyncio.sleep(30)
        assert sum(gap >= 5 for gap in gaps(time for time, _ in rig.requests if time >= began)) >= 2
        rig.wire.faults.clear()
        await rig.online(within=12)


async def test_nothing_is_published_from_a_survey_that_failed():
    async with Rig(LINE) as rig:
        rig.fault("silent", command="400")
        alter(rig, "410", lambda info: "4101001")
        await rig.until(lambda: "300" in commands(rig))
        rig.wire.faults.clear()
        rig.fault("silent", command="410")
        await rig.online()
        assert rig.doc("alarm")["connection"] is None


async def test_an_odd_reply_is_asked_for_again_once_the_true_one_can_no_longer_come():
    async with Rig("tower2021", poll=SLOW) as rig:
        next_replies(rig, "43", "0")
        await rig.online()
        assert (commands(rig), gaps(rig.asked("43"))) == ("42 43 43 44 47 4D 51", [2])


async def test_beside_another_client_each_odd_reply_is_asked_for_again_and_the_dialect_is_not_blamed():
    async with Rig("tower2021", poll=SLOW) as rig:
        for command in ("43", "47"):
            alter(rig, command, lambda _: "0")
        await rig.until(lambda: rig.asked("43"))
        await asyncio.sleep(0.5)
        another_client(rig)
        another_client(rig)
        await rig.until(lambda: rig.unit.settled)
        assert (commands(rig), rig.unit.link.problem) == ("42 43 43 44 47 47", "other_master")


async def test_a_reply_that_came_just_before_another_client_was_noticed_is_doubted_too():
    async with Rig("v30", poll=SLOW) as rig:
        rig.fault("silent", command="47", times=1)
        await rig.until(lambda: rig.asked("47"))
        await asyncio.sleep(1)
        another_client(rig)
        another_client(rig)
        await asyncio.sleep(8)
        assert (seen(rig, "switch", "raw"), rig.doc("settings")["setpoint"]) == ({None}, 25)


async def test_while_a_unit_starts_its_measurements_bring_a_read_of_the_settings_until_the_scale_is_proven():
    async with Rig("tower2021", poll=SLOW) as rig:
        rig.fault("starting", 100)
        await rig.online()
        assert await get(rig, "analog", 0.5) == "42 47"
        assert await get(rig, "clock", 0.3) == "4D"


async def test_other_measurements_bring_no_read_of_the_settings():
    async with Rig("tower2021", poll=SLOW) as rig:
        rig.sim.lacking.add("47")
        await rig.online()
        assert await get(rig, "analog") == "42"
        rig.sim.lacking.clear()
        await get(rig, "settings")
        rig.fault("starting", 100)
        assert await get(rig, "analog") == "42"
