"""Trackers as processes on a real broker."""

import asyncio
import json

import pytest

from tests.support.episodes import Story, kind, tsunami, weather
from tests.support.pipeline import ProcessPipeline
from tests.support.tracker import publish, read_changes, settled
from tests.support.waiting import until

pytestmark = pytest.mark.kafka


def episode(steps):
    for minute in range(steps):
        yield tsunami(minute, {"100": ("62", "51", "50")[minute % 3], f"{200 + minute}": "62"})
        yield weather(minute, "rain", kind(("10", "03", "43", "33")[minute % 4]))


def in_order_by_key(changes):
    return sorted(changes, key=lambda change: change["key"])


async def test_the_live_state_equals_the_offline_one_after_kills(kafka, prefix, tmp_path):
    telegrams = list(episode(41))
    (inbox := tmp_path / "inbox").mkdir()
    for number, xml in enumerate(telegrams):
        (inbox / f"{number:03}.xml").write_bytes(xml)

    async with ProcessPipeline(kafka.bootstrap, prefix, tmp_path, topic_partitions=3) as pipeline:
        await pipeline.start("tracker", "tracker#2")

        async def trickle(part):
            for start in range(0, len(part), 6):
                await publish(pipeline, *part[start : start + 6])

        for part, victim in ((telegrams[:36], "tracker"), (telegrams[36:72], "tracker#2")):
            seen = len(await pipeline.records("changes"))
            sending = asyncio.create_task(trickle(part))
            await pipeline.wait_for_records(seen + 1, "changes")
            await pipeline.services[victim].kill()
            await sending
            if victim == "tracker":
                await pipeline.start(victim, ready=False)
        await publish(pipeline, *telegrams[72:])
        await settled(pipeline)

        live, offline = await asyncio.gather(
            pipeline.command("state"), pipeline.command("state", inbox)
        )
        assert (offline.returncode, live.stdout) == (0, offline.stdout)
        keys = [json.loads(line)["key"] for line in live.stdout.splitlines()]
        assert keys == ["tsunami/100", "tsunami/240", "weather/1790100"]
        changes = {change["id"]: change for change in await read_changes(pipeline)}
        assert in_order_by_key(changes.values()) == in_order_by_key(Story(*telegrams).changes)

        assert await pipeline.services["tracker"].stop() == 0

        async def doubted():
            stale = await pipeline.command("state")
            return stale if stale.returncode else None

        stale = await until(doubted, "the last heartbeat to go stale")
        assert stale.stdout == live.stdout
        assert "no tracker is running" in stale.stderr
