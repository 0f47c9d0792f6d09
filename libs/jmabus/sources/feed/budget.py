"""The bytes downloaded in the last 24 hours, which JMA limits for each address."""

from collections import Counter

from jmabus.runtime import metrics
from jmabus.sources.feed.settings import NAME

_DAY_S = 86400
_BUCKET_S = 600


class Budget:
    def __init__(self, limit: int) -> None:
        self.limit = limit
        self._buckets: Counter[int] = Counter()
        metrics.BUDGET_LIMIT.labels(NAME).set(limit)
        metrics.BUDGET_USED.labels(NAME).set(0)

    def spend(self, size: int, at: float) -> None:
        self._buckets[int(at // _BUCKET_S)] += size

    def used(self, now: float) -> int:
        first = (now - _DAY_S) // _BUCKET_S
        for bucket in [bucket for bucket in self._buckets if bucket < first]:
            del self._buckets[bucket]
        return self._buckets.total()

    def allows(self, now: float, share: float = 1) -> bool:
        return self.used(now) < self.limit * share
