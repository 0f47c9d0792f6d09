"""What the fold costs beside converting, and how a restart grows with history.

Run from the project's root: `python -m benchmarks.state`.
"""

import asyncio
import statistics
import time

import jmabus
from benchmarks.rounds import cpu_seconds
from jmabus.bus.memory import MemoryBus
from jmabus.bus.settings import TopicSettings
from jmabus.bus.topics import Topics, topic_specs
from jmabus.state import Fold
from jmabus_tracker.tracked import group_record, recover
from tests.support.episodes import at, sent
from tests.support.snapshot import national_snapshot

ROUNDS = 5
SNAPSHOTS_IN_SIX_HOURS = 36


def snapshots(fold: Fold) -> None:
    ratios = []
    for number in range(ROUNDS):
        sent_at = f"2030-09-01T03:{number}0:30Z"
        xml = national_snapshot(sent_at=sent_at)
        folding = cpu_seconds(fold.apply, jmabus.convert(xml), sent_at)
        ratios.append(folding / cpu_seconds(jmabus.convert, xml))
    print(f"Folding a snapshot: {statistics.median(ratios):.2f} times converting it")


def earthquakes(count: int = 30_000, block: int = 3000) -> None:
    """One every five minutes, for over three months."""
    fold, seconds, groups = Fold(), [0.0] * (count // block), []
    for number in range(count):
        xml = sent(number * 5, "intensity/flash", ("<EventID>[^<]*", f"<EventID>{number}"))
        now = at(number * 5)
        seconds[number // block] += cpu_seconds(fold.apply, jmabus.convert(xml), now)
        seconds[number // block] += cpu_seconds(fold.advance, now)
        groups.append(len(fold.groups()))
    growth = seconds[-1] / seconds[1]
    print(f"The last {block} of {count} earthquakes: {growth:.2f} times the second {block}")
    print(f"Groups held: {groups[block]} after {block}, {groups[-1]} at the end")


async def restart_seconds(fold: Fold, snapshots: int) -> float:
    bus, topic = MemoryBus(), Topics().tracked
    await bus.create_topics(topic_specs(TopicSettings.load()))
    records = [group_record(topic, 1, group, fold.facts(group), []) for group in fold.groups()]
    await bus.send(records * snapshots)
    times = []
    for _ in range(ROUNDS):
        started = time.process_time()
        await recover(bus, topic)
        times.append(time.process_time() - started)
    return statistics.median(times)


def main() -> None:
    fold = Fold()
    snapshots(fold)
    short, long = (
        asyncio.run(restart_seconds(fold, SNAPSHOTS_IN_SIX_HOURS * times)) for times in (1, 10)
    )
    print(f"Recovery with ten times the history, without Kafka's part: {long / short:.2f} times")
    earthquakes()


if __name__ == "__main__":
    main()
