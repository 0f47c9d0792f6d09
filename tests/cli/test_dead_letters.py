import base64
import gzip
import json

import pytest

from jmabus.bus.dead_letters import dead_letter
from jmabus.bus.headers import Arrival
from tests.support.pipeline import STAGES, MemoryPipeline, ProcessPipeline
from tests.support.telegrams import telegram


@pytest.mark.kafka
async def test_list_and_retry(kafka, prefix, tmp_path):
    truncated = telegram(event_id="1")[:-30]
    async with (
        ProcessPipeline(kafka.bootstrap, prefix, tmp_path) as shell,
        MemoryPipeline(shell.bus, prefix) as pipeline,
    ):
        await pipeline.start(*STAGES)
        await pipeline.send(truncated)
        await pipeline.wait_for_records(1, "dead-letter")
        # As an older release would have left them: sound telegrams that it could not read.
        arrival = Arrival("directory", 0, "inbox/\x1b[2J.xml.gz")
        await pipeline.intake.give_up(gzip.compress(telegram(event_id="2")), arrival, "no reader")
        staged = dead_letter(
            prefix + "dead-letter",
            telegram(event_id="3"),
            stage="parser",
            reason="?",
            arrival=arrival,
        )
        await pipeline.write(
            staged._replace(headers={**staged.headers, "topic": prefix + "raw.urgent"})
        )
        await pipeline.intake.give_up(b"", Arrival("feed", 0, "a link"), "404 for too long")

        listed = (await shell.command("dead-letters", "list")).stdout.splitlines()
        assert "parser" in listed[0]
        assert "truncated" in listed[0]
        assert listed[1].endswith("inbox/\\x1b[2J.xml.gz: no reader")
        first = json.loads(
            (await shell.command("dead-letters", "list", "--json")).stdout.split("\n")[0]
        )
        assert base64.b64decode(first["body_base64"]) == truncated

        retried = await shell.command("dead-letters", "retry")
        assert (retried.returncode, retried.stderr.splitlines()) == (
            1,
            ["dead letter 3: it has no bytes: nothing was ever received", "Sent 3 again."],
        )
        assert sorted(event["event_ids"] for event in await pipeline.events(2)) == [["2"], ["3"]]
        assert (await pipeline.wait_for_records(5, "dead-letter"))[-1].value == truncated

        again = await shell.command("dead-letters", "retry")
        assert (again.returncode, again.stderr) == (0, "Sent 1 again.\n")
        chosen = await shell.command("dead-letters", "retry", 1, 99)
        assert chosen.stderr == "dead letter 99: there is none with that number\nSent 1 again.\n"
