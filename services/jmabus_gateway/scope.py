"""The client library's filter, applied to values of the state. What is in doubt passes."""

from typing import get_args

from jmabus.client.areas import may_overlap, prefecture_of, space_of, whole_city
from jmabus.client.filter import Filter, MinSeverity
from jmabus.events.shaking import INTENSITY_RANKS
from jmabus_gateway.entries import Facts

_SEVERITIES = ("none", *get_args(MinSeverity))
_BUILT_FROM = {
    "eew": {"eew.warning", "eew.forecast"},
    "tsunami": {"tsunami.warning", "tsunami.information"},
    "earthquake": {
        "intensity.flash",
        "intensity.hypocenter",
        "intensity.hypocenter_update",
        "intensity.report",
        "intensity.long_period",
    },
    "advisory": {"intensity.nankai", "intensity.subsequent_earthquake"},
    "volcano": {"volcano.warning", "volcano.status"},
    "weather": {"weather.warning", "weather.snapshot", "weather.landslide"},
    "flood": {"weather.flood"},
    "tornado": {"weather.tornado"},
}


class Scope:
    def __init__(self, wanted: Filter) -> None:
        self._areas = wanted.areas
        self._spaces = {space_of(key) for key in wanted.areas}
        self._towns = {key: whole_city(key) for key in self._areas if "municipality:" in key}
        self._unwanted = {kind for kind, types in _BUILT_FROM.items() if not types & wanted.types}
        self._too_mild = _SEVERITIES[: _SEVERITIES.index(wanted.min_severity or "none")]
        self._least_rank = INTENSITY_RANKS[wanted.min_intensity or "0"]

    def holds(self, facts: Facts | None) -> bool:
        if facts is None or facts.kind in self._unwanted or facts.severity in self._too_mild:
            return False
        if facts.intensity_rank is not None and facts.intensity_rank < self._least_rank:
            return False
        return not self._areas or not facts.areas or self._is_in_place(facts)

    def _is_in_place(self, facts: Facts) -> bool:
        if not self._areas.isdisjoint(facts.areas):
            return True
        if facts.kind == "tsunami":
            # Nothing ties a town to its coast, and all tsunamis are better than none.
            return "tsunami" not in self._spaces
        return any(_reaches(facts, town, city) for town, city in self._towns.items())


def _reaches(facts: Facts, town: str, city: str) -> bool:
    """Whether the value names a part or the whole of the town, or stops at its prefecture."""
    if prefecture_of(town) not in facts.areas:
        return False
    towns = [key for key in facts.areas if space_of(key) == "municipality"]
    return not towns or any(whole_city(key) == city and may_overlap(town, key) for key in towns)
