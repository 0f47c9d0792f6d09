"""Typed bodies: volcano."""

from typing import Any

from jmabus.events.family import Family
from jmabus.events.other import OtherEvent

VolcanoEvent = OtherEvent

FAMILIES: tuple[Family[Any], ...] = ()
