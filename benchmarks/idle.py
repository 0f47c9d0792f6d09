"""The first early warning after ten idle minutes, by when Kafka has closed any idle connection.

Run from the project's root: `python -m benchmarks.idle`.

The lane must send it on a connection from before the wait, and meanwhile open none. aiokafka
reopens a closed connection to a lone broker at once, which would hide a lane that lets it close: in
a cluster it picks any one broker.

Nor may it ask for metadata. The health checks and the heartbeat ask by the clock, about once a
second between them, so theirs are counted apart.

The delay is one measurement, not a median. The relays sit out the same wait, for comparison.
"""

import argparse
import asyncio
import signal
import statistics
import sys
import time
from functools import partial
from typing import NamedTuple

from benchmarks import race, rig, rounds
from benchmarks.race import LANE
from benchmarks.traced import CONNECT
from tests.support.waiting import until

IDLE_S = 610
WAITING = "Idling"
"""Starts the line that is printed once the wait has begun."""
BROKER_IDLE_LIMIT_S = 20
"""With the usual 600, aiokafka's metadata refresh would keep a lone broker's connection open."""
AIM = 1.5
ROUNDS = 3
GAP_S = 2


class Request(NamedTuple):
    name: str
    connected_at: float
    is_routine: bool


class Figures(NamedTuple):
    idle_since: float
    idle_s: float
    first: dict[str, float]
    usual: dict[str, float]
    requests: list[Request]
    """What the lane asked of Kafka while that warning was on its way."""


async def requests_between(services: rig.Rig, start: float, end: float) -> list[Request]:
    lane = services.pipeline.services["eew"]
    lane.process.send_signal(signal.SIGUSR1)
    (trace,) = await until(lambda: [line for line in lane.logs if line["message"] == "trace"])
    return [Request(*request) for at, *request in trace["notes"] if start <= at <= end]


async def measure(seconds: float, hold: bool, services: rig.Rig) -> Figures:
    async with race.open_race(services) as track:
        print(f"{WAITING} for {seconds:g} s.\n", flush=True)
        idle_since = time.time()
        await asyncio.sleep(seconds)
        if hold:
            await asyncio.to_thread(sys.stdin.read)
        frame, first = max(track.frames(), key=lambda frame: len(frame.text)), {}
        await asyncio.sleep(GAP_S)
        start = time.time()
        first[LANE] = await track.delay(LANE, frame)
        requests = await requests_between(services, start, time.time())
        for name in track.contenders[1:]:
            await asyncio.sleep(GAP_S)
            first[name] = await track.delay(name, frame)
        contenders = {name: partial(track.one_pass, name) for name in track.contenders}
        passes = await rounds.interleaved_async(contenders, ROUNDS, warm_up=0)
    usual = {name: statistics.median(race.pooled(each)) for name, each in passes.items()}
    return Figures(idle_since, start - idle_since, first, usual, requests)


def main() -> bool:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=IDLE_S)
    parser.add_argument("--hold", action="store_true", help="also wait until stdin is closed")
    options = parser.parse_args()
    race.sample_paths()  # before Kafka is started in vain
    idle_since, idle_s, first, usual, requests = rig.run(
        partial(measure, options.seconds, options.hold),
        eew_program=(sys.executable, "-m", "benchmarks.traced"),
        broker_properties={"connections.max.idle.ms": BROKER_IDLE_LIMIT_S * 1000},
    )
    sends = [request for request in requests if request.name.startswith("Produce")]
    assert sends, "the trace saw no send"
    connections = sum(request.name == CONNECT for request in requests)
    connections += sum(send.connected_at > idle_since for send in sends)
    asked = [request for request in requests if request.name.startswith("Metadata")]
    metadata = sum(not request.is_routine for request in asked)
    holds = not connections and not metadata
    rows = [
        [name, f"{first[name]:.2f}", f"{usual[name]:.2f}", f"{first[name] / usual[name]:.2f}"]
        for name in first
    ]
    print(f"The first EEW after {idle_s:.0f} idle seconds.\n")
    print(rounds.table(["", "First, ms", "Its own p50, ms", "Ratio"], rows))
    print(
        f"\nThe lane needed {connections} new connections and {metadata} metadata requests. Both "
        f"must be 0; the aim for the ratio is {AIM}: "
        f"{rounds.verdict(must=holds, aim=first[LANE] / usual[LANE] <= AIM)}. "
        f"Its routine jobs made {len(asked) - metadata} metadata requests meanwhile."
    )
    return holds


if __name__ == "__main__":
    rounds.run_alone(main)
