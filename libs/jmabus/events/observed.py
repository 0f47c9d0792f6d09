"""The places for which shaking is reported: stations, in cities, in areas, in prefectures."""

from collections.abc import Iterable, Iterator

from jmabus.events.places import NamedArea, Place, named


class AreaPlace(Place):
    """A seismic area: one of the parts into which JMA divides prefectures for earthquakes."""

    prefecture_code: str | None
    """The two-digit code of its prefecture."""


class CityPlace(AreaPlace):
    """A municipality, or a ward of a large city."""

    area_code: str | None
    """The code of its seismic area."""


class StationPlace(CityPlace):
    """A station that measures shaking."""

    city_code: str | None
    """The code of its municipality. Null in long-period observations, which name none."""


def observed_areas(
    prefectures: Iterable[Place], areas: Iterable[AreaPlace], cities: Iterable[CityPlace]
) -> Iterator[NamedArea]:
    for prefecture in prefectures:
        yield from named("prefecture", prefecture)
    for area in areas:
        yield from named("seismic", area, *_key("prefecture", area["prefecture_code"]))
    for city in cities:
        yield from named("municipality", city, *_key("seismic", city["area_code"]))


def _key(space: str, code: str | None) -> tuple[str, ...]:
    return (f"{space}:{code}",) if code else ()
