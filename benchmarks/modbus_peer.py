"""The peer: pymodbus's async serial client, polling as fast as it can."""

import asyncio
import itertools
import sys

from pymodbus.client import AsyncModbusSerialClient

REGISTERS = (44, 19, 44)
"""Replies of 93, 43 and 93 bytes; a Tower unit's have 94, 42 and 94."""


async def poll(port):
    async with AsyncModbusSerialClient(port, baudrate=9600, timeout=1) as client:
        for count in itertools.cycle(REGISTERS):
            assert len((await client.read_holding_registers(0, count=count)).registers) == count


if __name__ == "__main__":
    asyncio.run(poll(sys.argv[1]))
