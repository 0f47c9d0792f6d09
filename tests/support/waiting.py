"""Waiting for a condition, with a deadline that only a real failure reaches."""

import asyncio
import inspect
import time

DEADLINE_S = 90


async def until(condition, what="the condition", deadline=DEADLINE_S):
    """Return the first truthy result of `condition`, which may be async."""
    give_up = time.monotonic() + deadline
    while True:
        result = condition()
        if inspect.isawaitable(result):
            result = await result
        if result:
            return result
        if time.monotonic() > give_up:
            raise AssertionError(f"waited {deadline} s for {what() if callable(what) else what}")
        await asyncio.sleep(0.05)
