"""Commands from a dial or a slider, and numbers that a float has blurred."""

import asyncio

import pytest

from acbridge.units.payloads import parse
from tests.field import LINE, sent
from tests.rig import Rig

pytestmark = pytest.mark.looptime


def send(rig, payload, unit="ac1"):
    command, result = parse(payload.encode(), None), asyncio.get_running_loop().create_future()
    assert command.rejection is None
    command.on_result = result.set_result
    rig.bus.submit(rig.bus.units[unit], command)
    return result


@pytest.mark.parametrize(
    ("unit", "payload", "write"),
    [
        ("emerson", '{"setpoint": 22.200000000000003}', "49 8200DE"),
        ("emerson", '{"setpoint": 22.299999999999997}', "49 8200DF"),
        ("emerson", '{"setpoint": "22.200000000000003"}', "49 8200DE"),
        ("tower2021", '{"setpoint": 21.999999999999996}', "49 860016"),
        ("tower2021", '{"setpoint": 45.00000000000001}', "49 86002D"),
        ("tower2021", '{"setpoint": 22.222, "dial": true}', "49 860016"),
        ("tower2021", '{"target_temperature": 22.778, "dial": true}', "49 860017"),
        ("tower2021", '{"setpoint": 45.2, "dial": true}', "49 86002D"),
        ("tower2021", '{"return_temperature_low": -3.6, "dial": true}', "49 83FFFC"),
        ("emerson", '{"setpoint": 22.222, "dial": true}', "49 8200DE"),
        ("v30", '{"setpoint": 22.222, "dial": true}', "49 8608AE"),
        (LINE, '{"setpoint": 22.222, "dial": true}', "6300022022"),
        ({"dialect": "v30", "access": "service"}, '{"undervoltage_percent": 9, "dial": true}', "CA 007E000A"),
    ],
    ids=str,
)
async def test_what_is_written(unit, payload, write):
    async with Rig(unit) as rig:
        await rig.online()
        assert ((await send(rig, payload)).status, sent(rig)) == ("confirmed", [write])


@pytest.mark.parametrize(
    ("payload", "code"),
    [
        ('{"setpoint": 22.222}', "bad_value"),
        ('{"setpoint": 22.001}', "bad_value"),
        ('{"setpoint": 22.222, "dial": false}', "bad_value"),
        ('{"setpoint": 30.6, "dial": true}', "out_of_range"),
        ('{"setpoint": "warm", "dial": true}', "bad_value"),
        ('{"dial": true}', "bad_payload"),
    ],
)
async def test_what_is_rejected(payload, code):
    async with Rig({"dialect": "tower2021", "limits": {"setpoint": [20, 30]}}) as rig:
        await rig.online()
        result = await send(rig, payload)
        assert (result.status, result.code, rig.writes) == ("rejected", code, [])


def test_dial_is_true_or_false():
    assert parse(b'{"setpoint": 22, "dial": "maybe"}', None).rejection.code == "bad_payload"


@pytest.mark.parametrize(("dialect", "count"), [("tower2021", 15), ("emerson", 15), ("v30", 60)])
async def test_a_slider_ends_at_its_last_value_in_a_few_writes(dialect, count):
    async with Rig(dialect) as rig:
        await rig.online()
        results = []
        for step in range(count):
            results.append(send(rig, f'{{"setpoint": {24 - (count - 1 - step) % 14}, "dial": true}}'))
            await asyncio.sleep(1 / count)
        results = await asyncio.gather(*results)
        assert (results[-1].status, rig.sim.values["settings"]["setpoint"]) == ("confirmed", 24)
        assert {(r.status, r.code) for r in results} == {("confirmed", None), ("rejected", "superseded")}
        assert len(rig.writes) <= 5


async def test_only_a_dial_command_for_the_same_names_and_unit_is_superseded():
    async with Rig("tower2021", "tower2021") as rig:
        await rig.online()
        results = [
            send(rig, '{"cool_band": 3}'),
            send(rig, '{"setpoint": 20}'),
            send(rig, '{"setpoint": 21, "dial": true}'),
            send(rig, '{"setpoint": 22, "dial": true}', "ac2"),
            send(rig, '{"heat_band": 4, "dial": true}'),
            send(rig, '{"setpoint": 23, "swing": true, "dial": true}'),
            send(rig, '{"setpoint": 24, "dial": true}'),
        ]
        codes = [result.code for result in await asyncio.gather(*results)]
        assert codes == [None, None, "superseded", None, None, None, None]
        assert [sim.values["settings"]["setpoint"] for sim in rig.wire.units] == [24, 22]


async def test_a_bad_dial_command_supersedes_nothing():
    async with Rig("tower2021") as rig:
        await rig.online()
        payloads = '{"cool_band": 3}', '{"setpoint": 21, "dial": true}', '{"setpoint": 99, "dial": true}'
        results = await asyncio.gather(*(send(rig, payload) for payload in payloads))
        assert [result.code for result in results] == [None, None, "out_of_range"]


async def test_a_dial_command_that_has_written_is_not_superseded():
    async with Rig("tower2021") as rig:
        await rig.online()
        rig.fault("slow_write", 2)
        first = send(rig, '{"setpoint": 21, "dial": true}')
        await rig.until(lambda: rig.writes)
        second = send(rig, '{"setpoint": 22, "dial": true}')
        assert [(await first).status, (await second).status] == ["confirmed", "confirmed"]
