"""One suite for both buses, so that the one in memory can stand in for Kafka in other tests."""

import asyncio
import time

import pytest

from jmabus.bus.interface import BusError, Outgoing, Partition, RecordsRefusedError, TopicSpec
from jmabus.bus.kafka import KafkaBus
from jmabus.bus.memory import MemoryBus
from jmabus.bus.settings import MIB, KafkaSettings
from jmabus.bus.window import read_between, read_window
from jmabus_cli.broker import free_port
from tests.support.waiting import until


@pytest.fixture(params=["memory", pytest.param("kafka", marks=pytest.mark.kafka)])
def unconnected_bus(request):
    if request.param == "memory":
        return MemoryBus()
    return KafkaBus(KafkaSettings(kafka_bootstrap=request.getfixturevalue("kafka").bootstrap))


@pytest.fixture
async def bus(unconnected_bus):
    yield unconnected_bus
    await unconnected_bus.close()


async def create(bus, name, partitions=1):
    await bus.create_topics([TopicSpec(name, partitions, -1, {"max.message.bytes": str(MIB)})])
    return name


async def write(bus, topic, *values, key=None):
    async with bus.producer([topic]) as producer:
        return await producer.send([Outgoing(topic, key, value) for value in values])


async def everything(bus, topic):
    start, end = await bus.start_offsets([topic]), await bus.end_offsets([topic])
    return [record async for record in read_between(bus, start, end)]


async def test_a_record_comes_back_whole(bus, prefix):
    topic = await create(bus, prefix + "a")
    async with bus.producer([topic]) as producer:
        written = await producer.send(
            [Outgoing(topic, "津波", b"\xff\x00", {"why": "理由"}), Outgoing(topic, "gone", None)]
        )

    first, tombstone = await everything(bus, topic)

    assert written == {Partition(topic, 0): 2}
    assert (first.key, first.value, first.headers) == ("津波", b"\xff\x00", {"why": "理由"})
    assert (tombstone.offset, tombstone.key, tombstone.value) == (1, "gone", None)


async def test_one_key_stays_on_one_partition_in_order(bus, prefix):
    topic = await create(bus, prefix + "a", partitions=3)
    values = [str(number).encode() * 50_000 for number in range(30)]
    await write(bus, topic, *values, key="series")

    records = await everything(bus, topic)

    assert [record.value for record in records] == values
    assert len({record.partition for record in records}) == 1


async def test_a_group_resumes_from_its_commit(bus, prefix):
    topic = await create(bus, prefix + "a")
    await write(bus, topic, b"one", b"two")
    async with bus.consumer([topic], prefix + "group") as consumer:
        await until(lambda: consumer.poll(1))
        await consumer.commit({Partition(topic, 0): 1})

    async with bus.consumer([topic], prefix + "group") as consumer:
        records = await until(lambda: consumer.poll(1))

    assert [record.value for record in records] == [b"two"]


async def test_an_oversized_record_is_refused_alone_and_the_producer_lives_on(bus, prefix):
    topic = await create(bus, prefix + "a")
    values = [b"before", bytes(2 * MIB), b"after"]
    async with bus.producer([topic]) as producer:
        with pytest.raises(RecordsRefusedError) as refusal:
            await producer.send([Outgoing(topic, None, value) for value in values])
        await producer.send([Outgoing(topic, None, b"later")])

    assert refusal.value.indexes == [1]
    assert [each.value for each in await everything(bus, topic)] == [b"before", b"after", b"later"]


async def test_a_window_counts_back_from_the_last_record_and_not_from_now(bus, prefix):
    topic = await create(bus, prefix + "a")
    await write(bus, topic, b"old")
    await asyncio.sleep(0.3)
    await write(bus, topic, b"last")
    await asyncio.sleep(0.3)

    assert [record.value async for record in read_window(bus, [topic], 0.2)] == [b"last"]
    assert await bus.offsets_at([topic], time.time()) == {Partition(topic, 0): 2}


async def test_creating_twice_changes_nothing(bus, prefix):
    topic = await create(bus, prefix + "a", partitions=2)
    await create(bus, topic, partitions=5)

    (spec,) = (await bus.describe_topics([topic, prefix + "absent"])).values()

    assert (spec.name, spec.partitions, spec.config["max.message.bytes"]) == (topic, 2, "1048576")


async def test_a_missing_topic_is_named(bus, prefix):
    with pytest.raises(BusError, match=f"topic {prefix}absent does not exist"):
        await write(bus, prefix + "absent", b"x")


async def test_an_unreachable_broker_is_named():
    address = f"127.0.0.1:{free_port()}"
    with pytest.raises(BusError, match=f"^cannot reach Kafka at {address}$"):
        await write(KafkaBus(KafkaSettings(kafka_bootstrap=address)), "a", b"x")


@pytest.mark.kafka
@pytest.mark.parametrize("unconnected_bus", ["kafka"], indirect=True)
@pytest.mark.parametrize("codec", ["lz4", "snappy", "zstd"])
async def test_records_that_the_broker_compressed_are_read(bus, prefix, codec):
    await bus.create_topics([TopicSpec(prefix + "a", 1, -1, {"compression.type": codec})])
    await write(bus, prefix + "a", b"tsunami" * 100)

    assert [record.value for record in await everything(bus, prefix + "a")] == [b"tsunami" * 100]
