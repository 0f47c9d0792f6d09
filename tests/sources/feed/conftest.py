import pytest

from jmabus.sources.feed import FeedSource, downloads
from tests.support.feed_server import FeedServer
from tests.support.source_rig import Rig


@pytest.fixture
def server():
    with FeedServer() as server:
        yield server


@pytest.fixture
def rig(server, monkeypatch):
    monkeypatch.setattr(downloads, "FIRST_RETRY_S", 0.01)
    monkeypatch.setattr(downloads, "FINISH_S", 0.1)
    return Rig(FeedSource, feed_url=server.url, feed_interval=0.03)
