"""What is in force now, folded from events. No I/O, and the time is always an argument.

`facts` explains why order does not matter, `fold` drives it, and each kind of key has a module.
"""

from jmabus.state.areas import area_keys, change_area_keys
from jmabus.state.fold import Fold, Step, state_at
from jmabus.state.shapes import ChangeKind, StateChange, StateKind, StateValue

__all__ = [
    "ChangeKind",
    "Fold",
    "StateChange",
    "StateKind",
    "StateValue",
    "Step",
    "area_keys",
    "change_area_keys",
    "state_at",
]
