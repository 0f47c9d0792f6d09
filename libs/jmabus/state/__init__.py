"""What is in force now, folded from events. No I/O, and the time is always an argument."""

from jmabus.state.areas import area_keys, change_area_keys
from jmabus.state.shapes import ChangeKind, StateChange, StateKind, StateValue

__all__ = ["ChangeKind", "StateChange", "StateKind", "StateValue", "area_keys", "change_area_keys"]
