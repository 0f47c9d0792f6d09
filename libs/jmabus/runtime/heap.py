"""Python's cycle collector, set for a process that has to answer within a millisecond."""

import gc

ALLOCATIONS_PER_COLLECTION = 50_000
"""More than all but the largest events hold, so most are freed before anything scans them."""


def settle_heap() -> None:
    """Call it once everything is imported: no collection will scan those objects again."""
    gc.collect()
    gc.freeze()
    gc.set_threshold(ALLOCATIONS_PER_COLLECTION)
