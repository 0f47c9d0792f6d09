"""A tsunami warning sent behind 200 large routine telegrams, against the time that they take.

Run from the project's root: `python -m benchmarks.backlog`. It needs no corpus.

All go down one socket, and every time runs from the first frame. More warnings follow while the
backlog lasts, each timed from its own frame, so that they meet the later stages at their busiest.
"""

import asyncio
import itertools
import time
from typing import NamedTuple

from benchmarks import rig, rounds
from tests.support.snapshot import national_snapshot
from tests.support.telegrams import fixture

BACKLOG = 200
QUIET_DAY = 0.15
"""The share of municipalities with a warning that makes a national snapshot about 1 MB."""
MUST_REACH, AIM = 0.1, 0.02
PAUSE_S = 0.5


class Figures(NamedTuple):
    megabytes: float
    backlog_s: float
    first_s: float
    later_s: list[float]


async def measure(services: rig.Rig) -> Figures:
    snapshot = rig.dated_now(national_snapshot(share_warned=QUIET_DAY))
    warning, moments = rig.dated_now(fixture("tsunami/warning")), itertools.count(time.time() - 600)
    backlog = [rig.Frame(rig.sent_again(snapshot, next(moments))) for _ in range(BACKLOG)]
    start = await services.bus.end_offsets([services.topics.named("tsunami")])
    async with services.bus.reader(start, low_latency=True) as reader:

        async def warn(ahead: list[rig.Frame]) -> float:
            frames = [*ahead, rig.Frame(rig.sent_again(warning, next(moments)))]
            started = time.perf_counter()
            await services.send(frames)
            (_,) = await reader.poll(rig.DEADLINE_S)
            return time.perf_counter() - started

        await warn([])
        await services.settle()
        started = time.perf_counter()
        first_s, later_s = await warn(backlog), []
        done = asyncio.create_task(
            services.wait_for(BACKLOG, [services.topics.named("weather-bulk")])
        )
        while not (await asyncio.wait([done], timeout=PAUSE_S))[0]:
            later_s.append(await warn([]))
        done.result()
        return Figures(len(snapshot) / 1e6, time.perf_counter() - started, first_s, later_s)


def main() -> bool:
    megabytes, backlog_s, first_s, later_s = rig.run(measure)
    delays = {
        "The warning right behind it": first_s,
        f"The slowest of {len(later_s)} more, sent while it lasts": max(later_s),
    }
    rows = [
        [label, f"{seconds:.2f}", f"{seconds / backlog_s:.1%}"]
        for label, seconds in {"The backlog": backlog_s, **delays}.items()
    ]
    share = max(delays.values()) / backlog_s
    print(f"A tsunami warning behind {BACKLOG} routine telegrams of {megabytes:.1f} MB.\n")
    print(rounds.table(["", "Seconds", "Share"], rows))
    verdict = rounds.verdict(must=share <= MUST_REACH, aim=share <= AIM)
    print(f"\nEach must be out within {MUST_REACH:.0%}; the aim is {AIM:.0%}: {verdict}.")
    return share <= MUST_REACH


if __name__ == "__main__":
    rounds.run_alone(main)
