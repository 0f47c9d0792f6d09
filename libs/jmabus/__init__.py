"""The Japan Meteorological Agency's disaster telegrams as JSON events.

`convert` and `parse` work offline. `jmabus.client` subscribes to a running pipeline.
"""

from jmabus._version import __version__
from jmabus.events.normalise import normalise as _normalise
from jmabus.events.registry import Event
from jmabus.telegram import Document, TelegramError, parse

__all__ = ["Document", "Event", "TelegramError", "__version__", "convert", "parse"]


def convert(xml: bytes) -> Event:
    """Turn one telegram into its event. Raises `TelegramError` if it is no telegram."""
    return _normalise(parse(xml))
