import logging

from prometheus_client import REGISTRY

from jmabus.sources.channel import Channel, source_status
from tests.support.source_rig import sample


def test_its_series_exist_at_zero_before_anything_happens():
    channel = Channel("fresh", "one")
    labels = {"source": "fresh", "channel": "one"}
    for name in ("up", "last_success_timestamp_seconds", "errors_total"):
        assert REGISTRY.get_sample_value(f"jmabus_source_{name}", labels) == 0
    assert source_status("fresh", False, [channel])["last_success_at"] is None


def test_an_outage_is_one_line_down_and_one_line_back(caplog):
    caplog.set_level(logging.INFO)
    channels = Channel.group("shared", ["a", "b"])
    for channel in channels * 3:
        channel.failed("the server", "connection refused")
    channels[0].failed("the server", "HTTP 503")
    channels[0].succeeded()
    assert len(caplog.messages) == 1
    channels[1].succeeded()
    channels[1].succeeded()
    assert caplog.messages == [
        "cannot reach the server: connection refused; trying again until it works",
        "the server is back",
    ]
    assert sample("errors_total", source="shared", channel="a") == 4
    assert sample("up", source="shared", channel="b") == 1
