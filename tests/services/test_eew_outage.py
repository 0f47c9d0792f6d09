"""The EEW lane while its topic cannot be written."""

import asyncio
import time
from contextlib import asynccontextmanager

import pytest
from prometheus_client import REGISTRY

import jmabus
from jmabus.bus.headers import Arrival
from jmabus.bus.interface import BusError
from jmabus.runtime.service import Context
from jmabus_eew.publisher import Publisher
from tests.support.pipeline import MemoryPipeline
from tests.support.telegrams import telegram


class Unreliable:
    def __init__(self, bus):
        self.bus = bus
        self.down = True

    async def send(self, records):
        if self.down:
            raise BusError("away")
        return await self.bus.send(records)

    async def connect(self):
        await self.send([])


@asynccontextmanager
async def publishing(capacity):
    async with MemoryPipeline() as pipeline:
        producer = Unreliable(pipeline.bus)
        publisher = Publisher(Context.load("eew", pipeline.bus), producer, capacity)
        task = asyncio.create_task(publisher.run())
        yield pipeline, producer, publisher
        task.cancel()
        await asyncio.wait([task])


def submit(publisher, serial):
    xml = telegram("緊急地震速報（地震動予報）", serial=serial, sent_at="2020-01-01T00:00:00Z")
    event = jmabus.convert(xml)
    publisher.submit(event, Arrival("dmdata", time.time()))
    return event["id"]


def dropped():
    return REGISTRY.get_sample_value("jmabus_eew_dropped_total", {"lane": "eew"})


async def test_the_queue_is_bounded_sends_the_newest_first_and_counts_what_it_drops():
    async with publishing(capacity=3) as (pipeline, producer, publisher):
        before = dropped()
        ids = [submit(publisher, serial) for serial in range(1, 6)]
        with pytest.raises(BusError, match="away"):
            await publisher.acknowledged(ids[-1])
        producer.down = False

        events = await pipeline.events(3)

        assert [(x["serial"], x["superseded"]) for x in events] == [
            (5, False),
            (4, True),
            (3, True),
        ]
        assert dropped() - before == 2
        submit(publisher, 1)
        assert (await pipeline.events(4))[-1]["serial"] == 1, "what was dropped may come again"


async def test_a_repeat_is_not_acknowledged_before_its_original_nor_is_a_heartbeat_sent():
    async with publishing(capacity=3) as (_, _, publisher):
        submit(publisher, 1)
        with pytest.raises(BusError):
            await publisher.acknowledged(submit(publisher, 1))
        with pytest.raises(BusError):
            await publisher.settle()
