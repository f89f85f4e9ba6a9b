"""Which documents a unit has, their times, and when they are news."""

import asyncio
import time

import pytest

from acbridge.monotonic import now
from acbridge.protocol.messages import Reply, Request
from acbridge.simulator.unit import SimulatedUnit
from tests.field import LINE, alter
from tests.frames import frame
from tests.rig import SLOW, Rig
from tests.units.scripts import NO_ALARM, get, own_profile

pytestmark = pytest.mark.looptime
NOON = 1_780_315_200  # 2026-06-01, UTC
UTC = {"timezone": "UTC"}


@pytest.fixture
def noon(monkeypatch):
    """The wall clock follows virtual time."""
    monkeypatch.setattr(time, "time", lambda: NOON + now())


def times(unit):
    return {group: round(document.time - NOON) for group, document in unit.documents.items()}


async def test_a_document_has_the_time_of_its_latest_reply_or_else_that_of_coming_online(noon):
    async with Rig("emerson", poll=SLOW, timeout=5) as rig:
        rig.sim.lacking |= {"83", "4D", "51"}
        for command in ("82", "47", "4D"):
            rig.fault("late", 1.9, command=command)
        await rig.online()
        assert times(rig.unit) == {"analog": 0, "switch": 2, "alarm": 2, "settings": 4, "clock": 6, "info": 6}
        assert round(rig.unit.link.time - NOON) == 6
        assert rig.statuses == [("ac1", True, None)]


async def test_a_reading_that_is_taken_late_keeps_its_time(noon):
    async with Rig("tower2021", poll=SLOW) as rig:
        await rig.online()
        read = rig.unit.profile.by_request[Request("44")]
        reading = rig.unit.readings.decode(read, Reply(1, 0x20, 0, NO_ALARM))
        await asyncio.sleep(5)
        rig.unit.take(read, reading)
        assert times(rig.unit)["alarm"] == 1


async def test_a_clocks_offset_is_from_the_time_of_its_reply_even_if_the_clock_stands_still(noon):
    async with Rig("tower2021", poll=SLOW, timeout=5, top=UTC) as rig:
        alter(rig, "4D", lambda _: "07EA06010C0001")
        rig.fault("late", 3, command="51")
        await rig.online()
        assert rig.doc("clock") == {"clock": "2026-06-01T12:00:01", "offset": 1}
        await asyncio.sleep(11 - now())
        await get(rig, "clock")
        assert rig.doc("clock")["offset"] == -10


async def test_a_dialect_without_a_model_still_has_an_info_document(tmp_path, noon):
    async with Rig("own", top=own_profile(tmp_path, "extends: tower2021\nwithout: [51]")) as rig:
        await rig.online()
        assert (rig.doc("info")["dialect"], times(rig.unit)["info"]) == ("own", 0)


async def test_of_the_documents_of_one_reply_only_the_changed_one_is_news():
    async with Rig(LINE, poll=SLOW) as rig:
        await asyncio.sleep(5)
        rig.sim.lines[0].set("analog", "return_temperature", 28)
        await get(rig, "analog")
        news = []
        rig.on_document = lambda _, group, is_news: is_news and news.append(group)
        rig.sim.lines[0].set("analog", "return_temperature", 29)
        await get(rig, "analog")
        assert set(news) == {"analog"}


async def test_a_reply_that_repeats_the_last_is_neither_decoded_nor_a_change():
    unit = Rig("tower2021").unit
    read, reply = unit.profile.by_request[Request("44")], Reply(1, 0x20, 0, NO_ALARM)
    assert unit.readings.store(read, first := unit.readings.decode(read, reply))
    second = unit.readings.decode(read, reply)
    assert (second.decoded is first.decoded, unit.readings.store(read, second)) == (True, False)


async def test_in_the_tunnel_a_changed_state_shows_that_a_line_is_there():
    async with Rig(LINE, poll=SLOW) as rig:
        await rig.online()
        rig.sim.lines[0].set("analog", "return_temperature", 28)
        await get(rig, "analog")
        assert rig.doc("alarm")["communication"] == "ok"


async def test_an_alarm_whose_reply_is_illegible_is_not_said_to_be_unmeasured():
    async with Rig("acm03u1", poll=SLOW) as rig:
        alter(rig, "85", lambda _: "00")
        await rig.online()
        assert (rig.doc("alarm")["smoke"], rig.unit.readings.says_not_measured("smoke")) == (None, False)


async def test_an_alarm_is_unmeasured_by_the_word_of_its_own_read():
    async with Rig("emerson", poll=SLOW) as rig:
        alter(rig, "83", lambda _: "01--")
        await rig.online()
        assert list(map(rig.unit.readings.says_not_measured, ("filter", "discharge_lock"))) == [False, True]


@pytest.mark.parametrize(("keys", "name"), [({}, None), ({"name": "North"}, "North 2")])
async def test_a_submodule_is_named_after_its_unit(keys, name):
    assert Rig({"dialect": "ver03"} | keys).unit.submodule(2).spec.name == name


async def test_a_submodule_has_only_the_documents_of_replies_that_name_it_and_its_info():
    async with Rig("ver03") as rig:
        rig.sim.submodules = [SimulatedUnit(rig.sim.profile, 1, room=False)]
        await asyncio.sleep(12)
        assert set(rig.unit.subs[1].documents) == {"analog", "switch", "alarm", "info"}


async def test_a_submodule_goes_offline_five_minutes_after_it_was_last_heard():
    async with Rig("ver03", poll=SLOW) as rig:
        await asyncio.sleep(100)
        rig.sim.submodules = [SimulatedUnit(rig.sim.profile, 1, room=False)]
        await get(rig, "analog", 298)
        assert rig.unit.subs[1].online
        await asyncio.sleep(5)
        assert not rig.unit.subs[1].online


async def test_another_master_is_named_before_anything_else_is_known():
    async with Rig("tower2021") as rig:
        await asyncio.sleep(0.01)
        rig.wire.send(frame("20096042"))
        assert rig.unit.link.problem == "other_master"


async def test_of_two_dialects_that_fit_the_hint_names_the_one_with_the_units_version(tmp_path):
    top = own_profile(tmp_path, "extends: tower2021\nversion: 2.5")
    async with Rig({"dialect": "emerson", "really": "own"}, top=top) as rig:
        await rig.until(lambda: rig.unit.settled)
        assert rig.unit.link.hint.endswith("try dialect: own")


async def test_a_line_whose_dialect_has_no_alarms_is_never_taken_for_lost(tmp_path):
    read = "{group: settings, fields: [setpoint]}"
    top = own_profile(tmp_path, "extends: daikin\nline:\n  reads:\n    400 L00: " + read)
    assert not Rig(LINE | {"dialect": "own", "really": None}, top=top).unit.readings.may_be_from_memory
