"""When a unit's reads fall due. Times are counted from its coming online."""

import asyncio
import math

import pytest

from acbridge.dialects.catalog import Catalog
from acbridge.dialects.layout import Decoded
from acbridge.monotonic import now
from acbridge.protocol.messages import Request
from acbridge.units.schedule import Schedule
from acbridge.units.spec import DEFAULT_POLL, UnitSpec

pytestmark = pytest.mark.looptime
CATALOG = Catalog()
RARE = dict.fromkeys(DEFAULT_POLL, 1000)


class Polls:
    def __init__(self, dialect="tower2021", place=0, among=1, line=None, catalog=CATALOG, **poll):
        profile = catalog.get(dialect, line)
        self.schedule = Schedule(UnitSpec("ac1", 1, profile, catalog, poll=DEFAULT_POLL | poll), place, among)
        self.read, self.began, self.made = lambda *request: profile.by_request[Request(*request)], now(), []
        self.schedule.restart()

    async def run(self, until, each_takes=0):
        while self.schedule.due < self.began + until:
            await asyncio.sleep(max(0, self.schedule.due - now()))
            read = self.schedule.next
            self.made.append((read.request.command, round(now() - self.began, 2)))
            await asyncio.sleep(each_takes)
            self.schedule.done(read)
        await asyncio.sleep(self.began + until - now())
        return self

    def times(self, command):
        return [time for made, time in self.made if made == command]


async def test_each_read_has_its_groups_interval_and_the_alarms_go_first():
    polls = await Polls(alarm=100, switch=120, analog=140, setpoint=160).run(301)
    assert polls.made[0] == ("44", 0)
    assert [polls.times(command)[1] for command in ("44", "43", "42", "47", "4D", "51")] == [
        100,
        120,
        140,
        160,
        300,
        300,
    ]


async def test_a_read_of_several_groups_has_the_shortest_interval():
    assert (await Polls("emerson", **RARE | {"switch": 7}).run(15)).times("82") == [0, 7, 14]


async def test_polls_keep_to_their_grid_although_each_takes_time():
    assert (await Polls(**RARE | {"alarm": 5}).run(16, each_takes=0.3)).times("44") == [0, 5, 10, 15]


@pytest.mark.parametrize(
    ("interval", "late", "then"), [(10, 1.5, 20), (10, 2, 22), (1, 0.5, 2), (1, 1.5, 3.5)]
)
async def test_a_poll_that_ran_far_behind_is_not_made_up_for(interval, late, then):
    polls = await Polls(**RARE | {"alarm": interval}).run(0.5)
    await asyncio.sleep(interval + late - 0.5)
    assert (await polls.run(25)).times("44")[1:3] == [interval + late, then]


async def test_a_read_made_early_starts_its_interval_anew():
    polls = await Polls(**RARE | {"alarm": 10}).run(9)
    polls.schedule.done(polls.read("44"))
    assert (await polls.run(20)).times("44") == [0, 19]


async def test_many_optional_reads_do_not_hold_up_an_alarm():
    polls = await Polls("v30", **RARE | {"alarm": 2}).run(20, each_takes=0.5)
    assert polls.times("44")[2:6] == [6, 8, 10, 12]
    assert len(polls.times("CB")) == 17


async def test_the_model_is_read_before_the_registers():
    polls = await Polls("v30", **RARE).run(1)
    assert [command for command, _ in polls.made[5:8]] == ["C7", "51", "CB"]


async def test_after_a_write_that_did_not_show_its_read_is_watched_for_a_minute():
    polls = await Polls(**RARE).run(10)
    polls.schedule.watch([polls.read("47")])
    assert (await polls.run(500)).times("47") == [0, *range(13, 71, 3)]


async def test_a_retry_is_no_later_than_the_next_poll_would_be():
    polls = await Polls(**RARE | {"alarm": 2}).run(1)
    for command in ("44", "42"):
        polls.schedule.retry(polls.read(command), 10)
    await polls.run(12)
    assert (polls.times("44")[1], polls.times("42")[1]) == (3, 11)


@pytest.mark.parametrize(
    ("command", "flag", "pulled"),
    [("42", 0x01, ["44"]), ("42", 0x10, ["43"]), ("43", 0x11, ["44"]), ("44", 0x01, []), ("42", 0, [])],
)
async def test_a_flag_pulls_forward_the_read_that_it_names(command, flag, pulled):
    polls = await Polls(**RARE).run(10)
    polls.schedule.follow(polls.read(command), Decoded(flag, {}, {}), None)
    assert [made for made, time in (await polls.run(20)).made if time] == pulled


async def test_a_flag_that_stays_set_pulls_once_a_second():
    polls = await Polls(**RARE).run(10)
    for quarter in range(41, 50):
        polls.schedule.pull("alarm")
        await polls.run(quarter / 4 + 0.01)
    assert (await polls.run(20)).times("44") == [0, 10, 11, 12, 13]


@pytest.mark.parametrize(
    ("change", "pulled"), [({"mode": "heat"}, ["47"]), ({"power": False}, ["47"]), ({"compressor": True}, [])]
)
async def test_the_setpoint_is_read_when_the_mode_or_the_power_changes(change, pulled):
    polls, before = await Polls("v30", **RARE).run(10), {"mode": "cool", "power": True, "compressor": False}
    new, old = (Decoded(0, {"switch": switch}, {}) for switch in (before | change, before))
    polls.schedule.follow(polls.read("43"), new, old)
    assert [made for made, time in (await polls.run(20)).made if time] == pulled


async def test_a_read_does_not_pull_itself():
    unit, line = Polls("daikin", **RARE), Polls("daikin", line=0, **RARE)
    await asyncio.gather(unit.run(10), line.run(10))
    unit.schedule.follow(unit.read("43"), Decoded(0x01, {}, {}), None)
    new, old = (Decoded(0, {"switch": {"power": power}}, {}) for power in (True, False))
    line.schedule.follow(line.read("400", "000"), new, old)
    await asyncio.gather(unit.run(20), line.run(20))
    assert [made for made, time in unit.made + line.made if time] == ["44"]


async def test_only_the_read_with_the_setpoint_has_its_interval():
    polls = await Polls("v30", **RARE | {"setpoint": 30}).run(40)
    assert [made for made in polls.made if made[1]] == [("47", 30)]


async def test_a_read_without_points_is_made_once_an_hour(tmp_path):
    (tmp_path / "own.yaml").write_text("extends: emerson\nreads: {A0: {group: info, fields: [reserved]}}")
    assert (await Polls("own", catalog=Catalog(tmp_path), **RARE).run(4000)).times("A0") == [0, 3600]


async def test_nothing_is_due_before_the_unit_is_online():
    profile = CATALOG.get("tower2021")
    schedule = Schedule(UnitSpec("ac1", 1, profile, CATALOG), 0, 1)
    schedule.pull("alarm")
    schedule.watch(profile.reads)
    assert schedule.due == math.inf


@pytest.mark.parametrize(
    ("place", "among", "second_polls"),
    [
        (0, 1, [100, 100, 100, 100]),
        (0, 2, [100, 50, 100, 100]),
        (1, 2, [50, 100, 100, 100]),
        (2, 9, [100, 50, 100, 100]),
        (3, 10, [50, 100, 70, 100]),
    ],
)
async def test_the_polls_of_units_that_share_a_wire_are_spread(place, among, second_polls):
    polls = await Polls(place=place, among=among, **dict.fromkeys(RARE, 100)).run(101)
    assert [polls.times(command)[1] for command in ("44", "43", "42", "4D")] == second_polls


async def test_the_polls_are_spread_again_after_an_outage():
    polls = await Polls(place=3, among=10, **dict.fromkeys(RARE, 100)).run(10)
    polls.schedule.restart()
    await polls.run(111)
    assert [polls.times(command)[2] for command in ("44", "43", "42", "4D")] == [60, 110, 80, 110]


@pytest.mark.parametrize(
    ("dialect", "command", "looks"),
    [
        ("tower2021", "42", True),
        ("tower2021", "47", False),
        ("emerson", "82", True),
        ("emerson", "42", False),
    ],
)
async def test_a_reply_with_alarms_or_their_flag_is_a_look_at_them(dialect, command, looks):
    polls = await Polls(dialect, **RARE).run(10)
    polls.schedule.done(polls.read(command))
    assert (polls.schedule.looked_at == now()) is looks


@pytest.mark.parametrize(
    ("dialect", "command", "flag", "first", "looked_ago"),
    [
        ("tower2021", "42", 0x01, "44", 10),
        ("tower2021", "42", 0x10, "47", 0),
        ("daikin", "43", 0x01, "47", 0),
    ],
)
async def test_a_flag_of_changed_alarms_puts_them_first_unless_the_reply_has_alarms_itself(
    dialect, command, flag, first, looked_ago
):
    polls = await Polls(dialect, **RARE | {"settings": 5, "alarm": 8}).run(1)
    await asyncio.sleep(9)
    polls.schedule.done(polls.read(command))
    polls.schedule.follow(polls.read(command), Decoded(flag, {}, {}), None)
    assert (polls.schedule.next, now() - polls.schedule.looked_at) == (polls.read(first), looked_ago)


async def test_alarms_that_a_flag_has_just_pulled_go_before_a_read_that_is_overdue():
    polls = await Polls(**RARE | {"setpoint": 5}).run(1)
    await asyncio.sleep(9)
    polls.schedule.follow(polls.read("42"), Decoded(0x01, {}, {}), None)
    assert polls.schedule.next is polls.read("44")


@pytest.mark.parametrize(
    ("poll", "may_go", "chosen"),
    [
        ({"setpoint": 30, "analog": 40}, True, "47"),
        ({"setpoint": 30, "analog": 40}, False, "42"),
        ({"setpoint": 29, "analog": 40}, False, "47"),
        ({"setpoint": 30, "analog": 41}, False, "47"),
    ],
    ids=range(4),
)
async def test_a_seldom_read_gives_way_to_another_that_is_due_unless_it_may_go(poll, may_go, chosen):
    polls = await Polls(**RARE | poll).run(1)
    await asyncio.sleep(39)
    assert polls.schedule.choose(lambda: may_go) is polls.read(chosen)
