"""The cycle collector and the allocator, set for a process that answers fast and runs for long."""

import asyncio
import ctypes
import gc
import sys

ALLOCATIONS_PER_COLLECTION = 50_000
"""More than all but the largest events hold, so most are freed before anything scans them."""
TRIM_EVERY_S = 0.5


def settle_heap() -> None:
    """Call it once everything is imported: no collection will scan those objects again."""
    gc.collect()
    gc.freeze()
    gc.set_threshold(ALLOCATIONS_PER_COLLECTION)


def keep_trimming_heap() -> None:
    """glibc keeps the pages of freed buffers, so a burst would leave the process larger for good.

    Having it unmap each buffer as it is freed would cost a fifth of the pipeline's throughput.
    """
    if sys.platform != "linux" or not (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        return
    loop = asyncio.get_running_loop()

    def again() -> None:
        trim(ctypes.c_size_t(0))
        loop.call_later(TRIM_EVERY_S, again)

    again()
