"""Typed bodies: intensity."""

from typing import Any

from jmabus.events.family import Family
from jmabus.events.other import OtherEvent

IntensityEvent = OtherEvent

FAMILIES: tuple[Family[Any], ...] = ()
