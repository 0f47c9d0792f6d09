"""Typed bodies: eew."""

from typing import Any

from jmabus.events.family import Family
from jmabus.events.other import OtherEvent

EewEvent = OtherEvent

FAMILIES: tuple[Family[Any], ...] = ()
