"""Typed bodies: tsunami."""

from typing import Any

from jmabus.events.family import Family
from jmabus.events.other import OtherEvent

TsunamiEvent = OtherEvent

FAMILIES: tuple[Family[Any], ...] = ()
