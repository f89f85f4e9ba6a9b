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
