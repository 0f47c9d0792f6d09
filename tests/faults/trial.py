"""One run: traffic, faults, and the checker's verdict."""

import time
from collections import Counter
from typing import NamedTuple

from tests.faults.rig import SERVICES, Rig
from tests.faults.schedule import Injector


class Result(NamedTuple):
    telegrams: int
    faults: Counter
    repeats: Counter
    """Records beyond the first of their id, by topic."""
    violations: dict
    seconds: float


async def trial(cluster, directory, faults, *, seed, partitions, rate, at_least=0, spares=()):
    """Repeats are a violation if the faults are kills alone."""
    started = time.monotonic()
    async with Rig(cluster, directory, seed=seed, partitions=partitions) as rig:
        await rig.start(*SERVICES, *spares)
        await rig.subscribe()
        injector = Injector(rig)
        await rig.flow(rig.by_any_source, injector.run(faults), rate=rate, at_least=at_least)
        violations = await rig.verdict(repeats_allowed=set(injector.done) != {"kill"})
        for name, service in rig.services.items():
            if not service.running and service.process.returncode != 0:
                violations.setdefault("crashed", []).append(name)
        copies = Counter((topic, event["id"]) for topic, event in (await rig.outputs()).published)
    repeats = Counter(topic for (topic, _), count in copies.items() for _ in range(count - 1))
    seconds = time.monotonic() - started
    return Result(len(rig.traffic.sent), injector.done, repeats, violations, seconds)
