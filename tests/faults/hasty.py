"""`jmabus` with a planted bug: a stage commits its offsets before it has written anything."""

import asyncio

from jmabus.bus.interface import offsets_after
from jmabus.bus.kafka.consumer import KafkaConsumer
from jmabus_cli.main import main

poll = KafkaConsumer.poll


async def poll_and_commit(consumer, timeout):
    records = await poll(consumer, timeout)
    await consumer.commit(offsets_after(records))
    await asyncio.sleep(0.5)  # slow work, so that a few kills are sure to fall in the gap
    return records


if __name__ == "__main__":
    KafkaConsumer.poll = poll_and_commit
    main()
