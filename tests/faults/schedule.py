"""The faults, and a schedule of them drawn from a seed.

The seed fixes which faults come, in what order, on what and how long apart. What each process is
doing at that moment is up to the machine.
"""

import asyncio
import random
from collections import Counter, defaultdict
from contextlib import suppress
from typing import NamedTuple

from aiokafka.errors import KafkaError

from tests.faults.rig import PATIENCE_S, SERVICES
from tests.support.pipeline import QUICK
from tests.support.waiting import until

NETWORK_FAULTS = ("cut", "stall", "hold_replies", "strand")
PAST_THE_SESSION_S = QUICK["kafka_session_timeout"] + 2


class Fault(NamedTuple):
    kind: str
    target: str
    """A service, `network`, `broker`, or the topic whose leader is meant."""
    pause_s: float
    """The wait before it."""


def kills(names):
    return [("kill", name) for name in names]


def mixed(brokers=1):
    """Every kind of fault. The fetcher runs singly, so it gets no replica."""
    leaders = [("kill_leader", topic) for topic in ("eew", "raw.urgent", "tsunami", "tracked")]
    return [
        *kills(SERVICES),
        *(("freeze", name) for name in SERVICES),
        *(("replica", f"{name}#2") for name in SERVICES if name != "fetcher"),
        *((kind, "network") for kind in NETWORK_FAULTS),
        *([("kill_broker", "broker"), ("restart_broker", "broker")] if brokers == 1 else leaders),
    ]


def schedule(seed, deck, count, mean_pause_s):
    """The deck is shuffled and dealt out whole, again and again, so that no fault is missed."""
    draw, faults = random.Random(seed), []
    while len(faults) < count:
        for kind, target in draw.sample(deck, len(deck)):
            faults.append(Fault(kind, target, draw.uniform(0, 2 * mean_pause_s)))
    return faults[:count]


class Injector:
    """Faults overlap, but each target has one at a time."""

    def __init__(self, rig):
        self.done = Counter()
        self._rig = rig

    async def run(self, faults):
        turns = defaultdict(asyncio.Lock)

        async def inject(fault, turn):
            try:
                if fault.kind in NETWORK_FAULTS:
                    await self._disturb_network(fault.kind)
                else:
                    await getattr(self, f"_{fault.kind}")(fault.target)
                self.done[fault.kind] += 1
            finally:
                turn.release()

        async with asyncio.TaskGroup() as tasks:
            for fault in faults:
                turn = turns["broker" if fault.kind == "kill_leader" else fault.target]
                await turn.acquire()
                await asyncio.sleep(fault.pause_s)
                tasks.create_task(inject(fault, turn))

    async def _kill(self, name):
        """It ends when the service is ready again, so that the next kill finds it at work."""
        assert self._rig.services[name].running, f"{name} has ended by itself"
        await self._rig.services[name].kill()
        await self._rig.start(name)

    async def _freeze(self, name):
        self._rig.services[name].freeze()
        await asyncio.sleep(PAST_THE_SESSION_S)
        self._rig.services[name].thaw()

    async def _replica(self, name):
        """Add it, or remove it if it is there."""
        replica = self._rig.services.get(name)
        if replica is not None and replica.running:
            assert await replica.stop() == 0
        else:
            assert replica is None or replica.process.returncode == 0, f"{name} has crashed"
            await self._rig.start(name)

    async def _disturb_network(self, kind):
        for proxy in self._rig.proxies:
            getattr(proxy, kind)()
        if kind != "cut":
            await asyncio.sleep(PAST_THE_SESSION_S + 1)
            for proxy in self._rig.proxies:
                proxy.resume()

    async def _kill_broker(self, _):
        (node,) = self._rig.cluster.nodes
        await node.kill()
        await node.start()

    async def _restart_broker(self, _):
        (node,) = self._rig.cluster.nodes
        await node.stop()
        await node.start()

    async def _kill_leader(self, topic):
        async def leader():
            with suppress(KafkaError):
                return await self._rig.cluster.leader_of(self._rig.pipeline.topics.named(topic))

        node = await until(leader, "every replica to be in sync", PATIENCE_S)
        await node.kill()
        await asyncio.sleep(8)  # past its session, so that another must take over
        await node.start()
