"""Keeping Python's cycle collector out of a conversion.

Documents and events are trees, which reference counting frees. The collector finds nothing in them,
yet scans them again and again as they grow, so that time would rise faster than size.
"""

import gc
import os
from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

P = ParamSpec("P")
T = TypeVar("T")

_pauses: list[None] = []


def without_collector(function: Callable[P, T]) -> Callable[P, T]:
    """Pause the collector while `function` runs, unless it is off already.

    Only the call that turned it off turns it on again, whatever other threads are still converting.
    So no lock is needed, and conversions that overlap cannot keep it off for ever.
    """

    @wraps(function)
    def paused(*args: P.args, **kwargs: P.kwargs) -> T:
        if not gc.isenabled():
            return function(*args, **kwargs)
        _pauses.append(None)
        try:
            gc.disable()
            return function(*args, **kwargs)
        finally:
            gc.enable()
            del _pauses[-1:]

    return paused


def _resume_in_child() -> None:
    """The thread that would end the pause does not live on in a forked process."""
    if _pauses:
        _pauses.clear()
        gc.enable()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_resume_in_child)
