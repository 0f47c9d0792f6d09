"""Filling the journal. Each topic has its own connection, so that none waits for another."""

import asyncio
import logging
import time
from functools import partial
from typing import NoReturn

from jmabus.bus.headers import Arrival
from jmabus.bus.heartbeats import read_heartbeat
from jmabus.bus.interface import Offsets, Record
from jmabus.runtime.service import Context, Job
from jmabus_gateway.entries import read_entry
from jmabus_gateway.journal import Journal, Log
from jmabus_gateway.lanes import Lanes
from jmabus_gateway.settings import GatewaySettings
from jmabus_gateway.streams import Streams
from jmabus_gateway.worker import Worker

POLL_S = 0.5
RECALLED_HEARTBEATS = 64
RECALLED_BULK = 4
"""They are megabytes each."""

logger = logging.getLogger(__name__)


class Readers:
    def __init__(
        self,
        context: Context,
        settings: GatewaySettings,
        journal: Journal,
        lanes: Lanes,
        worker: Worker,
        streams: Streams,
    ) -> None:
        self._context = context
        self._journal = journal
        self._lanes = lanes
        self._worker = worker
        self._streams = streams
        recall = settings.gateway_recall
        self._recalled: dict[str, int | None] = {
            **dict.fromkeys(journal.kinds, recall),
            "weather-bulk": min(recall, RECALLED_BULK),
            "changes": 10 * recall,
            "state": None,
            "heartbeat": RECALLED_HEARTBEATS,
        }
        self._loaded_at: dict[str, Offsets] = {}

    def jobs(self) -> list[Job]:
        attempts: dict[str, Job] = {name: partial(self._read, name) for name in self._journal.kinds}
        attempts["heartbeat"] = self._hear_heartbeats
        return [partial(self._context.keep_trying, *each) for each in attempts.items()]

    async def _start_of(self, name: str) -> Offsets:
        bus, topics = self._context.bus, [self._context.topics.named(name)]
        start, end = await bus.start_offsets(topics), await bus.end_offsets(topics)
        self._loaded_at[name] = end
        if (count := self._recalled[name]) is None:
            return start
        return {each: max(at, end[each] - count) for each, at in start.items()}

    async def _read(self, name: str) -> NoReturn:
        if name not in self._journal.logs:
            self._journal.open(name, await self._start_of(name))
        logs = {log.partition: log for log in self._journal.logs[name]}
        start = {partition: log.end for partition, log in logs.items()}
        async with self._context.bus.reader(start, low_latency=True) as reader:
            while True:
                self._context.health.pulse(name)
                if all(log.end >= self._loaded_at[name][each] for each, log in logs.items()):
                    self._journal.loading.discard(name)
                    self._context.health.ready(name)
                records = await reader.poll(POLL_S)
                for record in records:
                    await self._add(logs[record.partition], record)
                    self._context.health.pulse(name)
                    await asyncio.sleep(0)  # a long batch must not hold up an early warning
                if not records:
                    # Compaction and retention leave gaps that no record tells of.
                    for partition, offset in (await reader.positions()).items():
                        _skip_to(logs[partition], offset)

    async def _add(self, log: Log, record: Record) -> None:
        kind = self._journal.kinds[log.name]
        if log.is_urgent or kind != "event":  # an early warning may be next on the same topic
            entry = read_entry(kind, record)
        else:
            size = len(record.value or b"")
            entry = await self._worker.run(size, partial(read_entry, kind, record))
        if entry and not log.is_urgent and (leaving := log.pushed_out_by(entry)):
            await self._streams.let_pass(log, leaving[-1])
        _skip_to(log, record.offset)
        if entry is None:
            logger.warning("%s: skipped offset %d, which is not ours", record.topic, record.offset)
        else:
            self._journal.add(log, entry, Arrival.of(record.headers, record.written_at).received_at)
        log.end = record.offset + 1
        self._streams.wake(log.name)

    async def _hear_heartbeats(self) -> NoReturn:
        start = await self._start_of("heartbeat")
        async with self._context.bus.reader(start, low_latency=True) as reader:
            while True:
                self._context.health.pulse("heartbeat")
                for record in await reader.poll(POLL_S):
                    if beat := read_heartbeat(record):
                        self._lanes.hear(beat, time.time())
                self._context.health.ready("heartbeat")


def _skip_to(log: Log, offset: int) -> None:
    """Records that Kafka deleted before they were read are a gap, except in the compacted state."""
    if offset < log.end:
        # Every stream would wait at an offset that is far off, and call itself up to date.
        raise RuntimeError(f"{log.partition.topic} has been cut back or made anew: start again")
    if offset > log.end and log.name != "state":
        log.floor = offset
    log.end = offset
