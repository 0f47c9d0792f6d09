import json

from jmabus.bus.memory import MemoryBus
from jmabus.runtime import health
from jmabus.runtime.health import Health
from jmabus.runtime.service import Context
from tests.support.pipeline import MemoryPipeline, Task
from tests.support.waiting import until


def test_one_cause_is_logged_once_however_many_parts_meet_it(caplog):
    state = Health()
    for part in ("a", "b", "a"):
        state.failing(part, "cannot reach Kafka")

    assert [record.getMessage() for record in caplog.records] == [
        "cannot reach Kafka; trying again until it works"
    ]


async def test_without_its_topics_a_service_is_alive_and_says_why_it_is_not_ready():
    parser = Task("parser", Context.load("parser", MemoryBus()))
    await parser.wait(ready=False)

    status, body = await parser.get("/readyz")

    assert status == 503
    assert json.loads(body)["reasons"]["parser/urgent"] == "topic jma.raw.urgent does not exist"
    assert (await parser.get("/healthz"))[0] == 200
    await parser.stop()


async def test_a_stuck_loop_fails_the_liveness_probe(monkeypatch):
    async with MemoryPipeline(lanes="urgent") as pipeline:
        parser = await pipeline.start("parser")
        assert (await parser.get("/healthz"))[0] == 200
        monkeypatch.setattr(health, "STUCK_AFTER_S", 0.2)
        parser.context.health.pulse("a loop that then hangs")

        async def stuck():
            status, body = await parser.get("/healthz")
            return status == 503 and "a loop that then hangs" in json.loads(body)["stuck"]

        assert await until(stuck)
