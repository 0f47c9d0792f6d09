import gc
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from threading import Event

import pytest

import jmabus
from jmabus.telegram.collector import without_collector
from tests.support.telegrams import telegram


@pytest.fixture(autouse=True)
def collector_on():
    gc.enable()
    yield
    gc.enable()


def test_a_large_conversion_is_not_interrupted():
    xml, phases = telegram(body="<A><B><C/></B></A>" * 20_000), []
    gc.callbacks.append(lambda phase, _info: phases.append(phase))
    try:
        jmabus.convert(xml)
    finally:
        gc.callbacks.pop()
    assert phases.count("start") <= 2  # one may fall just before it, and one just after
    assert gc.isenabled()


def test_an_error_ends_the_pause():
    with pytest.raises(jmabus.TelegramError):
        jmabus.convert(b"no telegram")
    assert gc.isenabled()


def test_a_collector_that_was_off_stays_off():
    gc.disable()
    jmabus.convert(telegram())
    assert not gc.isenabled()


def test_overlapping_calls_do_not_prolong_the_pause():
    @without_collector
    def work(started, may_end):
        started.set()
        assert may_end.wait(60)

    with ThreadPoolExecutor(2) as pool:
        calls = []
        for _ in range(2):
            started, may_end = Event(), Event()
            calls.append((pool.submit(work, started, may_end), may_end))
            assert started.wait(60)
        states = [gc.isenabled()]
        for call, may_end in calls:
            may_end.set()
            call.result()
            states.append(gc.isenabled())
    assert states == [False, True, True]


def test_a_process_forked_during_a_pause_collects():
    script = """
import gc, os
from jmabus.telegram.collector import without_collector

@without_collector
def fork():
    if os.fork() == 0:
        os.write(1, str(gc.isenabled()).encode())
        os._exit(0)
    os.wait()

fork()
"""
    assert subprocess.check_output([sys.executable, "-c", script], timeout=120) == b"True"
