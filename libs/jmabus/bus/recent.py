"""A bounded memory of what has crossed the bus, for processes that run for months."""

from collections import OrderedDict
from collections.abc import Iterable
from typing import Generic, TypeVar

K = TypeVar("K")
V = TypeVar("V")


class Recent(Generic[K, V]):
    """The keys that were put most recently. Looking at a key does not keep it any longer."""

    __slots__ = ("_capacity", "_items")

    def __init__(self, capacity: int) -> None:
        self._capacity = capacity
        # A plain dict is smaller, but finding its oldest key scans past every deleted one.
        self._items: OrderedDict[K, V] = OrderedDict()

    def __contains__(self, key: K) -> bool:
        return key in self._items

    def get(self, key: K) -> V | None:
        return self._items.get(key)

    def values(self) -> Iterable[V]:
        return self._items.values()

    def put(self, key: K, value: V) -> None:
        """Make this the newest key, and forget the oldest if there is no room."""
        self._items[key] = value
        self._items.move_to_end(key)
        if len(self._items) > self._capacity:
            self._items.popitem(last=False)

    def discard(self, key: K) -> None:
        self._items.pop(key, None)
