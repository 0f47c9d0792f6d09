import os
import signal
import subprocess

import psutil
import pytest

from tests.support.pipeline import JMABUS, run_jmabus
from tests.support.telegrams import FIXTURES, fixture_files


def test_without_java_it_says_so_and_runs_in_memory(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("JAVA_HOME", raising=False)

    done = run_jmabus("up", "--source", FIXTURES, "--once")

    assert done.returncode == 0, done.stderr
    assert "Java" in done.stderr
    assert "in-memory bus" in done.stderr
    assert len(done.stdout.splitlines()) == len(fixture_files())


def test_once_names_a_bad_file_and_still_ends(tmp_path):
    (tmp_path / "a.xml").write_text("")
    (tmp_path / "b.xml").write_bytes(fixture_files()[0].read_bytes())

    done = run_jmabus("up", "--in-memory", "--source", tmp_path, "--once")

    assert (done.returncode, len(done.stdout.splitlines())) == (1, 1)
    assert "a.xml: " in done.stderr


def test_memory_never_stands_in_for_a_configured_cluster():
    done = run_jmabus("up", "--source", FIXTURES, kafka_bootstrap="127.0.0.1:1")
    assert (done.returncode, done.stderr) == (1, "Error: cannot reach Kafka at 127.0.0.1:1\n")


@pytest.mark.kafka
@pytest.mark.usefixtures("kafka_installation")
def test_the_demo_plays_on_kafka_and_ctrl_c_leaves_no_process_behind():
    with subprocess.Popen(
        [*JMABUS, "up"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    ) as up:
        try:
            first = up.stdout.readline()
            children = psutil.Process(up.pid).children(recursive=True)
            names = [child.name() for child in children]
        finally:
            os.killpg(up.pid, signal.SIGINT)
        _, stderr = up.communicate(timeout=60)

    assert "eew.forecast" in first, stderr
    assert "架空のデモ" in first
    assert "java" in names
    assert up.returncode == 0
    assert "To attach a consumer" in stderr
    assert "Traceback" not in stderr
    assert psutil.wait_procs(children, timeout=10)[1] == []
