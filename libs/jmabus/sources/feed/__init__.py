"""JMA's public Atom feeds. `poller.py` finds entries and `downloads.py` fetches their telegrams."""

from jmabus.sources.feed.settings import FeedSettings
from jmabus.sources.feed.source import FeedSource

__all__ = ["FeedSettings", "FeedSource"]
