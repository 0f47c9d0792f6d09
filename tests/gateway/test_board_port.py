import socket

import pytest

from jmabus_cli.broker import free_port
from jmabus_cli.up import port


@pytest.fixture
def usual(monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setattr(port, "USUAL_PORT", free_port())
    return port.USUAL_PORT


def test_of_two_runs_that_start_together_one_gets_the_usual_port(usual):
    with port.usual_port_if_free("127.0.0.1") as one, port.usual_port_if_free("127.0.0.1") as two:
        assert (one, two) == (usual, 0)
    with port.usual_port_if_free("127.0.0.1") as later:
        assert later == usual


def test_another_program_keeps_its_port(usual):
    with socket.create_server(("127.0.0.1", usual)), port.usual_port_if_free("127.0.0.1") as ours:
        assert ours == 0
