"""Typed bodies: bulletins."""

from typing import Any

from jmabus.events.family import Family
from jmabus.events.other import OtherEvent

BulletinEvent = OtherEvent

FAMILIES: tuple[Family[Any], ...] = ()
