"""The slowest early warnings while the other lanes are flooded, beside the bare relay's.

Run from the project's root: `python -m benchmarks.flood`.

Before each contender's turn the routine lane's backlog of national snapshots is topped up, and the
urgent lane is sent the largest urgent telegram of the corpus.
"""

import itertools
import time
from functools import partial

from benchmarks import race, rig, rounds
from benchmarks.race import BARE, LANE
from jmabus.telegram import peek
from jmabus.telegram.catalogue import look_up
from tests.support.snapshot import national_snapshot

ROUNDS = 12
AIM = 1.5
BACKLOG = 24


class Flood:
    def __init__(self, services: rig.Rig) -> None:
        telegrams = (path.read_bytes() for path in rounds.corpus_paths())
        urgent = (xml for xml in telegrams if look_up(peek(xml).title).lane == "urgent")
        self.urgent = rig.dated_now(max(urgent, key=len))
        self.snapshot = rig.dated_now(national_snapshot())
        self._services = services
        self._moments = itertools.count(time.time() - 600)
        self._sent = 0

    async def waiting(self) -> int:
        bulk = self._services.topics.named("weather-bulk")
        return self._sent - await self._services.published([bulk])

    async def top_up(self) -> None:
        snapshots = [self.snapshot] * (BACKLOG - await self.waiting())
        self._sent += len(snapshots)
        telegrams = [rig.sent_again(xml, next(self._moments)) for xml in [self.urgent, *snapshots]]
        await self._services.send([rig.Frame(xml) for xml in telegrams])


async def measure(services: rig.Rig) -> tuple[Flood, dict[str, list[list[float]]]]:
    flood = Flood(services)
    async with race.open_race(services) as track:

        async def flooded_pass(contender: str) -> list[float]:
            await flood.top_up()
            delays = await track.one_pass(contender)
            assert await flood.waiting(), "the flood ran dry: raise BACKLOG"
            return delays

        contenders = {name: partial(flooded_pass, name) for name in (LANE, BARE)}
        return flood, await rounds.interleaved_async(contenders, ROUNDS)


def main() -> bool:
    race.sample_paths()  # before Kafka is started in vain
    flood, passes = rig.run(measure)
    ours, bare = (race.percentile(race.pooled(passes[name]), 99) for name in (LANE, BARE))
    print(
        f"EEW during a flood of {len(flood.snapshot) / 1e6:.1f} MB routine and "
        f"{len(flood.urgent) / 1e6:.1f} MB urgent telegrams, over {ROUNDS} rounds.\n"
    )
    print(race.delay_table(passes))
    verdict = rounds.verdict(must=True, aim=ours / bare <= AIM)
    print(f"\nThe lane's p99 is {ours / bare:.2f} times the relay's; the aim is {AIM}: {verdict}.")
    return True


if __name__ == "__main__":
    rounds.run_alone(main)
