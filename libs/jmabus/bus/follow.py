"""Reading topics for as long as it takes, through outages."""

import asyncio
from collections.abc import AsyncGenerator, Callable

from jmabus.bus.interface import Bus, BusError, Offsets, Record

RETRY_S = 1


async def follow(
    bus: Bus, start: Offsets, on_outage: Callable[[BusError], None]
) -> AsyncGenerator[Record, None]:
    """Every record from `start` on. `on_outage` is called once for each outage."""
    position, working = dict(start), True
    while True:
        try:
            async with bus.reader(position, low_latency=True) as reader:
                working = True
                while True:
                    for record in await reader.poll(1):
                        position[record.partition] = record.offset + 1
                        yield record
        except BusError as error:
            if working:
                on_outage(error)
            working = False
            await asyncio.sleep(RETRY_S)
