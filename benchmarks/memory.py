"""Each service's resident memory after 100,000 ordinary telegrams, against its own at 10,000.

Run from the project's root: `python -m benchmarks.memory`. It needs no corpus.

The traffic is the fault suite's: every lane and category, dated now, each telegram new. The
earthquakes that they tell of recur. The tracker has to remember each one for days, which a run of
minutes cannot let pass: `benchmarks.state` shows it forgetting them. A service's memory includes
that of its child processes.
"""

import argparse
import random
from functools import partial

from benchmarks import rig, rounds
from jmabus_cli.services import SERVICES
from tests.faults.traffic import KINDS, QUAKE, numbered

TELEGRAMS = 100_000
EARTHQUAKES = 150
BATCH = 500
FLAT = 1.15
"""The most that memory may grow from a tenth of the telegrams to all of them."""
MUST_REACH_MB, AIM_MB = 150, 80

Sizes = dict[str, float]


async def measure(marks: list[int], services: rig.Rig) -> list[Sizes]:
    kinds = [
        kind._replace(subjects=kind.subjects or EARTHQUAKES) if kind.subject == QUAKE else kind
        for kind in KINDS
    ]
    choose, sizes, sent = random.Random(0).choice, [], 0
    for mark in marks:
        while sent < mark:
            numbers = range(sent + 1, min(sent + BATCH, mark) + 1)
            frames = [rig.Frame(numbered(number, choose(kinds)).xml) for number in numbers]
            await services.wait_for(sent - BATCH)
            await services.send(frames)
            sent += len(frames)
        await services.wait_for(sent)
        await services.settle()
        sizes.append(
            {
                name: sum(each.memory_info().rss for each in services.processes(name)) / 1e6
                for name in SERVICES
            }
        )
    return sizes


def main() -> bool:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--telegrams", type=int, default=TELEGRAMS)
    total = parser.parse_args().telegrams
    marks = [0, total // 10, total // 2, total]
    sizes = rig.run(partial(measure, marks))
    rows, holds = [], True
    for name in SERVICES:
        megabytes = [each[name] for each in sizes]
        growth = max(megabytes[2:]) / megabytes[1]  # the system may take shared pages back
        must = growth <= FLAT and max(megabytes) < MUST_REACH_MB
        holds = holds and must
        verdict = rounds.verdict(must=must, aim=max(megabytes) <= AIM_MB)
        rows.append([name, *(f"{size:.0f}" for size in megabytes), f"{growth:.2f}", verdict])
    print(
        f"Resident MB after so many telegrams. Growth from {marks[1]:,} must be within {FLAT}, and "
        f"the size under {MUST_REACH_MB}; the aim is {AIM_MB}.\n"
    )
    print(rounds.table(["Service", *(f"{mark:,}" for mark in marks), "Growth", "Target"], rows))
    return holds


if __name__ == "__main__":
    rounds.run_alone(main)
