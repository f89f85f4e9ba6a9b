import asyncio
from itertools import pairwise

from acbridge.bus.crowd import give_way


async def test_a_crowd_of_buses_passes_in_order_and_leaves_each_round_short():
    passed, seen = [], [0]

    async def bus(number):
        await give_way()
        passed.append(number)

    buses = [asyncio.create_task(bus(number)) for number in range(100)]
    await asyncio.sleep(0)
    buses[50].cancel()
    while len(passed) < 99:
        seen.append(len(passed))
        await asyncio.sleep(0)
    assert passed == [number for number in range(100) if number != 50]
    assert max(after - before for before, after in pairwise(seen)) == 8


async def test_eight_buses_pass_at_once_in_any_round():
    passed = []

    async def bus():
        await give_way()
        passed.append(True)

    for count in (7, 7, 8, 9):
        passed.clear()
        buses = [asyncio.create_task(bus()) for _ in range(count)]
        await asyncio.sleep(0)
        assert len(passed) == min(count, 8)
        await asyncio.gather(*buses)
        for _ in range(3):
            await asyncio.sleep(0)
