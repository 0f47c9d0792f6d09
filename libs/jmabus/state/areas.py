"""The area keys that a value of the state, or a change to it, concerns."""

from collections.abc import Iterator

from jmabus.events.eew import forecast
from jmabus.events.observed import observed_areas
from jmabus.events.places import NamedArea, named
from jmabus.state.shapes import StateChange, StateValue


def area_keys(value: StateValue) -> set[str]:
    """Such as `municipality:1720400`, with the areas that hold it.

    Empty for what names no area, and so may concern anyone: an advisory, an unread telegram, an
    earthquake with no shaking reported.
    """
    return {key for area in _named_areas(value) for key in (area.key, *area.parents)}


def change_area_keys(change: StateChange) -> set[str]:
    """The areas before and after, so that one that drops out hears of it."""
    values = (change["before"], change["after"])
    return {key for value in values if value is not None for key in area_keys(value)}


def _named_areas(value: StateValue) -> Iterator[NamedArea]:
    if value["type"] == "tsunami":
        yield from named("tsunami", value)
    elif value["type"] == "weather":
        yield from named("municipality", value)
    elif value["type"] == "earthquake":
        yield from observed_areas(value["prefectures"], value["areas"], value["cities"])
    elif value["type"] == "eew":
        yield from forecast.named_areas(value)
    elif value["type"] == "flood":
        yield from named("river", value)
        for prefecture in value["prefectures"]:
            yield from named("prefecture", prefecture)
    elif value["type"] == "tornado":
        yield from named("prefecture", value)
    elif value["type"] == "volcano":
        yield from named("volcano", value)
    if value["type"] == "flood" or value["type"] == "tornado" or value["type"] == "volcano":
        for municipality in value["municipalities"]:
            yield from named("municipality", municipality)
