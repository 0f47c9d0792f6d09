"""The manual's samples that need a pipeline, with our addresses and prefix in place of its own."""

import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
import textwrap
import time
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import pytest

from jmabus.bus.headers import Arrival
from jmabus.bus.kafka import KafkaBus
from jmabus.bus.settings import KafkaSettings
from jmabus_cli.demo import script
from tests.docs.pages import blocks, commands
from tests.support.corpus import ROOT
from tests.support.pipeline import STAGES, MemoryPipeline, environment
from tests.support.waiting import until

pytestmark = [pytest.mark.acceptance, pytest.mark.kafka]

READERS = (
    r"jmabus (tail(?!.*--count)|dead-letters list)",
    r"kcat -C ",
    r"curl (-N )?'localhost:8080/",
    r"python examples/",
)


@contextmanager
def started(shell_text, output, **settings):
    """Run it with no source set, and end it together with its children."""
    assert "SOURCE" not in shell_text.upper()
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    with output.open("wb") as out, output.with_suffix(".err").open("wb") as err:
        process = subprocess.Popen(
            ["bash", "-ec", shell_text],
            cwd=ROOT,
            env=environment(**settings) | {"PATH": path, "PYTHONUNBUFFERED": "1"},
            stdout=out,
            stderr=err,
            start_new_session=True,
        )
    try:
        yield process
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def test_the_trial_on_your_own_kafka(kafka, prefix, tmp_path):
    (trial,) = [text for _, text in blocks("sh") if "JMABUS_TOPIC_PREFIX=trial." in text]
    trial = trial.replace("127.0.0.1:9092", kafka.bootstrap).replace("=trial.", f"={prefix}")
    with started(trial, tmp_path / "trial.out") as process:
        assert process.wait(200) == 0, (tmp_path / "trial.err").read_text()
    assert (tmp_path / "trial.out").read_text().count("架空のデモ") == len(script())


def as_command(python):
    if re.search("^async ", python, re.MULTILINE):
        body = textwrap.indent(python, "    ")
        python = f"import asyncio\nasync def main():\n{body}\nasyncio.run(main())"
    return shlex.join(["python", "-c", python])


async def test_every_way_to_read_prints_something(kafka, prefix, tmp_path):
    for name in ("kcat", "curl"):
        if not shutil.which(name):
            pytest.skip(f"{name} is not installed")
    readers = {command.text for pattern in READERS for command in commands(pattern)}
    readers |= {as_command(text) for _, text in blocks("python") if "with " in text}
    readers |= {text for _, text in blocks("sh") if "ConsoleConsumer" in text}
    settings = {"kafka_bootstrap": kafka.bootstrap, "topic_prefix": prefix}
    bus = KafkaBus(KafkaSettings.load(settings))

    async with MemoryPipeline(bus, prefix, heartbeat_interval=1) as pipeline:
        gateway = await pipeline.start(*STAGES, "eew", "tracker", "gateway")
        await pipeline.intake.give_up(b"?", Arrival("send", time.time()), "one to list")
        with ExitStack() as stack:
            waiting = {}
            for number, reader in enumerate(sorted(readers)):
                ours = reader.replace("127.0.0.1:9092", kafka.bootstrap)
                ours = ours.replace("localhost:8080", gateway.url).replace(" jma.", f" {prefix}")
                ours = ours.replace("kcat ", "kcat -u ").replace("curl ", "curl --fail ")
                output = tmp_path / f"{number}.out"
                waiting[reader] = output, stack.enter_context(started(ours, output, **settings))
            next_demo = 0

            async def all_have_printed():
                nonlocal next_demo
                if time.monotonic() > next_demo:  # some readers show only what is new
                    await pipeline.send(*(cue.xml for cue in script()))
                    next_demo = time.monotonic() + 5
                for reader, (output, process) in list(waiting.items()):
                    assert not process.poll(), output.with_suffix(".err").read_text()
                    if output.stat().st_size:
                        del waiting[reader]
                return not waiting

            await until(all_have_printed, lambda: f"output from {list(waiting)}")
