"""One source in front of the real intake, on a memory bus that a test can take away."""

import asyncio
from contextlib import asynccontextmanager

from prometheus_client import REGISTRY

from jmabus.bus.interface import BusError
from jmabus.bus.memory import MemoryBus
from jmabus.bus.settings import TopicSettings
from jmabus.bus.topics import LANES, topic_specs
from jmabus.runtime.service import Context
from jmabus.sources.intake import open_intake
from tests.support.telegrams import telegram
from tests.support.waiting import until

QUAKE = "震源・震度に関する情報"
TSUNAMI = "津波警報・注意報・予報a"
RAIN = "気象警報・注意報（Ｒ０６）（大雨）"
FORECAST = "府県天気予報（Ｒ１）"


def numbered(count, title=QUAKE, start=0):
    return [telegram(title, event_id=str(number)) for number in range(start, start + count)]


class BreakableBus(MemoryBus):
    away = False

    async def partitions(self, topics):
        if self.away:
            raise BusError("the bus is away")
        return await super().partitions(topics)


class Rig:
    def __init__(self, source_type, **settings):
        self.bus = BreakableBus()
        self._source_type = source_type
        self._settings = settings

    @asynccontextmanager
    async def running(self, **settings):
        """One life of the source. The bus outlives it."""
        await self.bus.create_topics(topic_specs(TopicSettings.load()))
        self.context = Context.load("fetcher", self.bus, **self._settings | settings)
        async with open_intake(self.bus, self.context.topics, "fetcher") as self.intake:
            self.source = self._source_type(self.context, self.intake)
            self._task = asyncio.create_task(self.source.run())
            try:
                yield self.source
            finally:
                self._task.cancel()
                await asyncio.wait([self._task])
                if not self._task.cancelled():
                    self._task.result()

    def records(self, name):
        return [r for key, log in self.bus.logs.items() if key.topic == f"jma.{name}" for r in log]

    def raw(self, *lanes):
        return [record.value for lane in lanes or LANES for record in self.records(f"raw.{lane}")]

    def dead_letters(self):
        return self.records("dead-letter")

    def is_ok(self, lane="urgent"):
        return self.source.status(lane)["ok"]

    async def until(self, condition):
        await until(lambda: self._task.done() or condition())
        assert not self._task.done(), self._task.exception()

    async def caught_up(self, count=0):
        """Wait for this many telegrams, and for the source to say that it has no more."""
        await self.until(
            lambda: len(self.raw()) >= count and self.is_ok() and self.is_ok("routine")
        )


def sample(name, **labels):
    return REGISTRY.get_sample_value(f"jmabus_source_{name}", labels) or 0
