"""Typed bodies: weather."""

from typing import Any

from jmabus.events.family import Family
from jmabus.events.other import OtherEvent

WeatherEvent = OtherEvent

FAMILIES: tuple[Family[Any], ...] = ()
