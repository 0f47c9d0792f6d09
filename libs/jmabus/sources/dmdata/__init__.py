"""DMDATA.JP's API v2: WebSockets for news, and the telegram list for what they missed."""

from jmabus.sources.dmdata.eew import DmdataEewSource
from jmabus.sources.dmdata.settings import DmdataSettings
from jmabus.sources.dmdata.source import DmdataSource

__all__ = ["DmdataEewSource", "DmdataSettings", "DmdataSource"]
