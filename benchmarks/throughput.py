"""The whole pipeline's throughput on the corpus, against `jmabus.convert` in one process.

Run from the project's root: `python -m benchmarks.throughput`.

In a round the whole corpus, dated now and shuffled, is sent down DMDATA.JP's sockets at once. The
time runs until the last event is on its public topic. Kafka, the tracker and the gateway share the
machine all the while. The baseline runs when they are all at rest.
"""

import itertools
import random
import statistics
import time
from collections import defaultdict

import jmabus
from benchmarks import rig, rounds

ROUNDS = 5
WARM_UP_ROUNDS = 1
MUST_REACH, AIM = 0.4, 0.7
JMA_WEEK = {"telegrams": 15_000, "MB": 3050}
"""What JMA's busiest feeds carry in a week."""


class Trial:
    def __init__(self, telegrams: list[bytes]) -> None:
        self.telegrams = telegrams
        self.cpu_seconds: dict[str, list[float]] = defaultdict(list)
        self.until_at_rest: list[float] = []
        self._moments = itertools.count(time.time())

    async def measure(self, services: rig.Rig) -> dict[str, list[float]]:
        contenders = {"pipeline": lambda: self._pipeline(services), "convert": self._convert}
        return await rounds.interleaved_async(contenders, ROUNDS, warm_up=WARM_UP_ROUNDS)

    async def _convert(self) -> float:
        started = time.perf_counter()
        for xml in self.telegrams:
            jmabus.convert(xml)
        return time.perf_counter() - started

    async def _pipeline(self, services: rig.Rig) -> float:
        moment = next(self._moments)
        frames = [rig.Frame(rig.sent_again(xml, moment)) for xml in self.telegrams]
        expected = await services.published() + len(frames)
        before, started = services.cpu_seconds(), time.perf_counter()
        await services.send(frames)
        await services.wait_for(expected)
        seconds = time.perf_counter() - started
        await services.settle()
        self.until_at_rest.append(time.perf_counter() - started)
        for name, used in services.cpu_seconds().items():
            self.cpu_seconds[name].append(used - before[name])
        return seconds


def distinct_telegrams() -> list[bytes]:
    """A duplicate would give no event to wait for."""
    now = time.time()
    dated = (
        rig.sent_again(rig.dated_now(path.read_bytes()), now) for path in rounds.corpus_paths()
    )
    telegrams = list({jmabus.convert(xml)["id"]: xml for xml in dated}.values())
    random.Random(0).shuffle(telegrams)
    return telegrams


def main() -> bool:
    trial = Trial(distinct_telegrams())
    seconds = rig.run(trial.measure)
    amounts = {"telegrams": len(trial.telegrams), "MB": sum(map(len, trial.telegrams)) / 1e6}
    medians = {name: statistics.median(each) for name, each in seconds.items()}
    rows = [
        [label, f"{medians[name]:.2f}", *(f"{x / medians[name]:.0f}" for x in amounts.values())]
        for name, label in (("convert", "`jmabus.convert`"), ("pipeline", "The pipeline"))
    ]
    print(f"{amounts['telegrams']} telegrams, {amounts['MB']:.0f} MB: median of {ROUNDS} rounds.\n")
    print(rounds.table(["", "Seconds", "Telegrams a second", "MB a second"], rows), end="\n\n")
    cpu = {
        name: statistics.median(each[WARM_UP_ROUNDS:]) for name, each in trial.cpu_seconds.items()
    }
    print(rounds.table(["", *cpu], [["CPU seconds", *(f"{used:.2f}" for used in cpu.values())]]))
    at_rest = statistics.median(trial.until_at_rest[WARM_UP_ROUNDS:])
    headroom = min(amounts[unit] / at_rest / (JMA_WEEK[unit] / (7 * 86400)) for unit in amounts)
    share = rounds.ratio(seconds["convert"], seconds["pipeline"])
    holds = share.median >= MUST_REACH
    print(
        f"\nEvery service is at rest again after {at_rest:.1f} s, which is {headroom:,.0f} times "
        f"JMA's average traffic.\nThe pipeline reaches {share} of the throughput of `convert`. It "
        f"must reach {MUST_REACH}; the aim is {AIM}: "
        f"{rounds.verdict(must=holds, aim=share.median >= AIM)}."
    )
    return holds


if __name__ == "__main__":
    rounds.run_alone(main)
