"""What a consumer wants to hear of. Where an event leaves room for doubt, it matches."""

from collections.abc import Collection, Iterable
from typing import Literal, TypeVar, get_args

from jmabus.bus.topics import BULK_TYPES, CATEGORIES, topic_of
from jmabus.client.areas import fault_of, may_overlap, prefecture_of, space_of, whole_city
from jmabus.client.digest import NATIONAL_ADVISORIES, Digest
from jmabus.events.envelope import Category
from jmabus.events.registry import FAMILIES
from jmabus.events.shaking import INTENSITY_RANKS, Intensity
from jmabus.telegram.catalogue import CATALOGUE, Lane

T = TypeVar("T", bound=str)

MinSeverity = Literal["minor", "moderate", "severe", "extreme"]

SEVERITY_RANKS = {name: rank for rank, name in enumerate(("none", *get_args(MinSeverity)))}
_SHAKING_CATEGORIES = ("eew", "intensity")
_RETIRED_TYPES = frozenset(FAMILIES) - {
    row.type for row in CATALOGUE.values() if row.legacy_from is None
}

_TOWNS = ("municipality", "prefecture")
_SPACES: dict[str, tuple[str, ...]] = {
    # The kinds of key that can match a type, or else the other types of its category.
    "eew": ("seismic", *_TOWNS),
    "eew.test": (),
    "tsunami": ("tsunami",),
    "intensity": (),
    "intensity.flash": ("seismic", *_TOWNS),
    "intensity.report": ("seismic", *_TOWNS),
    "intensity.long_period": ("seismic", *_TOWNS),
    "volcano": ("volcano",),
    "volcano.warning": ("volcano", *_TOWNS),
    "volcano.eruption": ("volcano", *_TOWNS),
    "volcano.ashfall": ("volcano", *_TOWNS),
    "volcano.ash_warning": ("volcano", *_TOWNS),
    "volcano.notice": (),
    "weather": _TOWNS,
    "weather.flood": ("river", *_TOWNS),
    "weather.typhoon": (),
    "other": (),
}


class FilterError(ValueError):
    """A filter is misspelt or could never match. `parameter` names the argument at fault."""

    def __init__(self, parameter: str, reason: str) -> None:
        super().__init__(f"{parameter}: {reason}")
        self.parameter = parameter
        self.reason = reason


class Filter:
    """The conditions of `subscribe`, checked. It judges one event; `Selection` adds the memory."""

    def __init__(
        self,
        *,
        categories: Iterable[Category] = (),
        types: Iterable[str] = (),
        areas: Iterable[str] = (),
        min_severity: MinSeverity | None = None,
        min_intensity: Intensity | None = None,
        drills: bool = False,
        legacy: bool = False,
        expired: bool = False,
    ) -> None:
        named_categories = _choices("categories", categories, CATEGORIES)
        named_types = _choices("types", types, FAMILIES)
        if min_severity is not None:
            _choices("min_severity", [min_severity], get_args(MinSeverity))
        if min_intensity is not None:
            _choices("min_intensity", [min_intensity], INTENSITY_RANKS)
        self.areas = frozenset(_area_keys(areas))
        self.min_severity = min_severity
        self.min_intensity = min_intensity
        self.drills = drills
        self.legacy = legacy
        self.expired = expired
        self.spaces = frozenset(map(space_of, self.areas))
        self.towns = {key: whole_city(key) for key in self.areas if space_of(key) == "municipality"}
        """The municipalities among the areas, each with its whole city."""
        self._unplaced = set(NATIONAL_ADVISORIES)
        """The types that pass whatever the areas and the intensity."""
        self._retired = _RETIRED_TYPES.intersection(named_types)

        if named_categories or named_types:
            self._refuse_what_cannot_match(named_categories, named_types)
            self._unplaced |= {name for name in named_types if not _spaces_of(name)}
        else:
            named_categories = self._implied_categories()
        self.types = frozenset([*_types_of(named_categories), *named_types])
        self.categories = frozenset(map(_category_of, self.types))
        if min_intensity and not self.categories.intersection(_SHAKING_CATEGORIES):
            raise FilterError("min_intensity", "only eew and intensity events have an intensity")

    @property
    def topics(self) -> frozenset[str]:
        """The topics that carry these events, without their prefix."""
        names = (topic_of(_category_of(name), name) for name in self.types)
        return frozenset([*names, "drill"] if self.drills else names)

    @property
    def lanes(self) -> frozenset[Lane]:
        """The lanes whose heartbeats vouch for these events."""
        rows = [row for row in CATALOGUE.values() if row.type in self.types]
        current = [row for row in rows if self.wants_legacy(row.type) or row.legacy_from is None]
        return frozenset(row.lane for row in current or rows)

    def wants_legacy(self, name: str) -> bool:
        """Naming a type that is only ever sent as a copy is asking for it, or none would come."""
        return self.legacy or name in self._retired

    def wants_type(self, name: str) -> bool:
        """A type that a later release has added is wanted with the rest of its category."""
        return name in self.types or (
            name not in FAMILIES and _category_of(name) in self.categories
        )

    def matches(self, digest: Digest) -> bool:
        """Whether the event's content passes: its areas, severity and intensity."""
        event = digest.event
        if event["action"] == "cancel" or event["data"] is None or event["type"] not in FAMILIES:
            return True
        if event["severity"] not in SEVERITY_RANKS:
            return True
        try:
            return self._is_grave_enough(digest) and self._is_in_place(digest)
        except (LookupError, TypeError, AttributeError):  # a body of a shape that we do not know
            return True

    def _is_grave_enough(self, digest: Digest) -> bool:
        least = SEVERITY_RANKS[self.min_severity or "none"]
        # A volcano's warning may have been issued years ago, before anything a consumer recalls.
        return SEVERITY_RANKS[digest.event["severity"]] >= least or digest.lowers_a_volcano

    def _is_in_place(self, digest: Digest) -> bool:
        event = digest.event
        if event["type"] in self._unplaced:
            return True
        least = None
        if self.min_intensity and event["category"] in _SHAKING_CATEGORIES:
            least = INTENSITY_RANKS[self.min_intensity]
        if not self.areas:
            return least is None or _reaches(digest, least)
        if event["category"] == "eew" and not digest.areas:
            # Strong shaking seen at one station, with no forecast yet of where it will go.
            return _reaches(digest, max(least or 0, INTENSITY_RANKS["5-"]))
        named = self._areas_in(digest)
        if least is None:
            return bool(named)
        return any(digest.ranks.get(key, least) >= least for key in named)

    def _areas_in(self, digest: Digest) -> set[str]:
        named = set(self.areas & digest.areas)
        for town, city in self.towns.items():
            named.update(key for key in digest.cities.get(city, ()) if may_overlap(town, key))
        # Where an event does not go down to towns, a town stands for its prefecture.
        if self.towns and not self.spaces & digest.spaces & {"municipality", "seismic", "river"}:
            named.update(digest.areas.intersection(map(prefecture_of, self.towns)))
        return named

    def _implied_categories(self) -> list[Category]:
        if self.areas:
            implied = [name for name in CATEGORIES if self._can_match(_types_of([name]))]
            if "tsunami" not in implied and self.spaces.intersection(_TOWNS):
                # Nothing ties a town to its coast, and all tsunamis are better than none.
                implied.append("tsunami")
                self._unplaced.update(_types_of(["tsunami"]))
            return implied
        if self.min_intensity:
            return ["eew", "intensity"]
        # Untyped documents have no severity, so every one of them would pass.
        return [name for name in CATEGORIES if name != "other" or not self.min_severity]

    def _refuse_what_cannot_match(self, categories: list[Category], types: list[str]) -> None:
        groups: dict[str, list[str]] = {name: _types_of([name]) for name in categories}
        for name, its_types in (groups | {name: [name] for name in types}).items():
            spaces = dict.fromkeys(space for each in its_types for space in _spaces_of(each))
            if self.areas and spaces and not self._can_match(its_types):
                raise FilterError(
                    "areas",
                    f"none of these keys can match {name} events: add a {' or '.join(spaces)} key,"
                    " which `jmabus places NAME` finds",
                )

    def _can_match(self, types: Iterable[str]) -> bool:
        return any(self.spaces.intersection(_spaces_of(name)) for name in types)


def _reaches(digest: Digest, rank: int) -> bool:
    if digest.max_rank is None:
        # An early warning with no forecast is not a weak one.
        return digest.event["type"] in ("eew.warning", "eew.forecast")
    return digest.max_rank >= rank


def _category_of(event_type: str) -> str:
    return event_type.partition(".")[0]


def _types_of(categories: Collection[str]) -> list[str]:
    return [n for n in FAMILIES if _category_of(n) in categories and n not in BULK_TYPES]


def _spaces_of(event_type: str) -> tuple[str, ...]:
    return _SPACES.get(event_type, _SPACES[_category_of(event_type)])


def _listed(values: Iterable[T]) -> list[T]:
    """One string is one value, and not its letters."""
    return [values] if isinstance(values, str | int) else list(values)  # type: ignore[list-item]


def _choices(parameter: str, values: Iterable[T], known: Collection[str]) -> list[T]:
    listed = _listed(values)
    for value in listed:
        if not isinstance(value, str) or value not in known:
            raise FilterError(parameter, f"{value!r} is none of {', '.join(map(repr, known))}")
    return listed


def _area_keys(areas: Iterable[str]) -> list[str]:
    keys = _listed(areas)
    for key in keys:
        if fault := fault_of(key):
            raise FilterError("areas", fault)
    return keys
