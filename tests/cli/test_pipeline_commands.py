"""`run`, `topics`, `send`, `tail` and `demo`."""

import asyncio
import json
import socket
import subprocess
from datetime import UTC, datetime

import pytest
from click.testing import CliRunner

from jmabus_cli.broker import free_port
from jmabus_cli.main import main
from tests.support.pipeline import JMABUS, STAGES, Process, ProcessPipeline, environment, run_jmabus
from tests.support.telegrams import telegram
from tests.support.waiting import until


@pytest.fixture
def nowhere():
    return f"127.0.0.1:{free_port()}"


@pytest.mark.parametrize("name", main.list_commands(None))
def test_every_command_has_help(name):
    result = CliRunner().invoke(main, [name, "--help"])
    assert (result.exit_code, result.output.startswith("Usage:")) == (0, True)
    assert main.get_command(None, name).help


@pytest.mark.parametrize(
    "arguments", [["topics", "create"], ["tail"], ["send", "--allow-old", "-"]]
)
def test_an_unreachable_broker_gives_one_line(nowhere, arguments):
    done = run_jmabus(*arguments, stdin=telegram().decode(), kafka_bootstrap=nowhere)
    assert (done.returncode, done.stderr) == (1, f"Error: cannot reach Kafka at {nowhere}\n")


def test_a_wrong_setting_gives_one_line(nowhere):
    done = run_jmabus("run", "fetcher", kafka_bootstrap=nowhere, sources="carrier-pigeon")
    assert done.returncode == 1
    assert done.stderr.startswith("Error: JMABUS_SOURCES: ")
    assert done.stderr.count("\n") == 1


def test_a_port_in_use_names_its_setting(nowhere):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        done = run_jmabus("run", "parser", kafka_bootstrap=nowhere, http_port=port)
    assert done.returncode == 1
    assert "JMABUS_HTTP_PORT" in done.stderr.splitlines()[-1]
    assert "Traceback" not in done.stderr


async def test_a_service_without_kafka_says_so_once_and_stops_cleanly(nowhere, tmp_path):
    eew = Process("eew", {"kafka_bootstrap": nowhere}, tmp_path / "log")
    await eew.wait(ready=False)
    await until(lambda: len(eew.logs) > 1)

    assert (await eew.get("/healthz"))[0] == 200
    assert not await eew.is_ready()
    assert await eew.stop() == 0
    assert [line["message"] for line in eew.logs if line["level"] != "info"] == [
        f"cannot reach Kafka at {nowhere}; trying again until it works"
    ]


@pytest.mark.parametrize("command", ["up", "demo"])
def test_the_demo_refuses_a_configured_cluster(nowhere, command):
    result = CliRunner().invoke(main, [command], env={"JMABUS_KAFKA_BOOTSTRAP": nowhere})
    assert result.exit_code == 1
    assert "--allow-fiction" in result.output


@pytest.mark.kafka
async def test_send_and_tail(kafka, prefix, tmp_path):
    now = datetime.now(UTC).isoformat()
    inbox = tmp_path / "inbox"
    inbox.mkdir()
    (inbox / "1-old.xml").write_bytes(telegram(sent_at="2011-03-11T05:49:59Z", headline="古い"))
    (inbox / "2-page.xml").write_bytes(b"<html><body>404</body></html>")
    (inbox / "3-new.xml").write_bytes(telegram(sent_at=now, headline="新しい\x9b2J"))
    async with ProcessPipeline(kafka.bootstrap, prefix, tmp_path) as pipeline:
        await pipeline.start(*STAGES)

        careful = await pipeline.command("send", inbox)
        assert careful.returncode == 1
        old, page, total = careful.stderr.splitlines()
        assert "1-old.xml: it was issued on 2011-03-11" in old
        assert "2-page.xml: " in page
        assert total == "Sent 1 telegram."
        (letter,) = await pipeline.records("dead-letter")
        assert letter.value == b"<html><body>404</body></html>"

        assert (await pipeline.command("send", "--allow-old", inbox / "1-old.xml")).returncode == 0
        tail = await pipeline.command("tail", "tsunami", "--json", "--from-beginning", "-n", 2)
        headlines = [json.loads(line)["headline"] for line in tail.stdout.splitlines()]
        assert headlines == ["新しい\x9b2J", "古い"]
        assert "\x9b" not in tail.stdout

        with subprocess.Popen(
            [*JMABUS, "tail", "--from-beginning"],
            env=environment(**pipeline.settings),
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
        ) as closed_pipe:
            closed_pipe.stdout.close()
            stderr = await asyncio.to_thread(closed_pipe.stderr.read)
        assert stderr.decode().count("\n") == 1, "it only says what it watches"
