"""What filters ask of an event, worked out once however many of them ask."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

from jmabus.client.areas import space_of, whole_city
from jmabus.events.registry import Event, named_areas
from jmabus.events.shaking import INTENSITY_RANKS
from jmabus.events.weather.areas import regional_series

NOT_RECEIVED_RANK = INTENSITY_RANKS["5-"]

NATIONAL_ADVISORIES = frozenset(
    {"intensity.nankai", "intensity.subsequent_earthquake", "intensity.tokai"}
)
_VOLCANO_LEVELS = ("volcano.warning", "volcano.status")

# Each list of shaking, with the code space of its items' own code and of their parents'.
_PARENTS = {
    "prefecture_code": "prefecture",
    "area_code": "seismic",
    "city_code": "municipality",
}
_SHAKING_LISTS = {
    "prefectures": {"code": "prefecture"},
    "areas": {"code": "seismic", **_PARENTS},
    "cities": {"code": "municipality", **_PARENTS},
    "stations": _PARENTS,
}


class Digest:
    """An event, for `Selection`. Share one among all the selections that see the event."""

    def __init__(self, event: Event) -> None:
        self.event = event
        self._data: Any = event["data"]

    @cached_property
    def areas(self) -> frozenset[str]:
        """The keys of the areas that it names, and of those that hold them."""
        return frozenset(
            key for area in named_areas(self.event) for key in (area.key, *area.parents)
        )

    @cached_property
    def spaces(self) -> frozenset[str]:
        return frozenset(map(space_of, self.areas))

    @cached_property
    def cities(self) -> dict[str, list[str]]:
        """The municipality keys that it names, by whole city."""
        cities: dict[str, list[str]] = {}
        for key in self.areas:
            if space_of(key) == "municipality":
                cities.setdefault(whole_city(key), []).append(key)
        return cities

    @cached_property
    def ranks(self) -> dict[str, int]:
        """The strongest shaking, forecast or observed, in each area for which it gives one."""
        ranks: dict[str, int] = {}
        for key, rank in self._shaking():
            ranks[key] = max(rank, ranks.get(key, 0))
        return ranks

    @cached_property
    def max_rank(self) -> int | None:
        ranks = [*self.ranks.values(), self._data.get("max_intensity_rank")]
        return max((rank for rank in ranks if rank is not None), default=None)

    @cached_property
    def lowers_a_volcano(self) -> bool:
        return self.event["type"] == "volcano.warning" and any(
            volcano["state"] in ("lowered", "lifted") for volcano in self._data["volcanoes"]
        )

    @cached_property
    def threads(self) -> tuple[str, ...]:
        """Its series, and whatever else it shares with events that may bring the all-clear."""
        event = self.event
        status, category = event["status"], event["category"]
        shared: list[str]
        if event["type"] in NATIONAL_ADVISORIES:
            shared = [event["type"]]  # each bulletin has an id of its own
        elif category in ("eew", "tsunami", "intensity") or event["type"] in _VOLCANO_LEVELS:
            shared = [f"{category} {event_id}" for event_id in event["event_ids"] or ()]
        elif event["type"] == "weather.warning":
            # Another office may stand in, and lift what this one issued.
            _, region = regional_series(event, ())
            shared = [f"{event['telegram']['code']} {region}"] if region else []
        else:
            shared = []
        return (event["series"], *(f"{status} {each}" for each in shared))

    def _shaking(self) -> Iterator[tuple[str, int]]:
        for name, spaces in _SHAKING_LISTS.items():
            for place in self._data.get(name, ()):
                rank = place.get("intensity_rank")
                if place.get("not_received"):
                    rank = max(rank or 0, NOT_RECEIVED_RANK)
                if rank is not None:
                    for field, space in spaces.items():
                        if code := place.get(field):
                            yield f"{space}:{code}", rank
