"""Area keys as a user writes them, and which of them cover the same ground."""

import re

_CODES = {
    "seismic": (r"\d{3}", "seismic:390"),
    "tsunami": (r"\d{3}", "tsunami:360"),
    "municipality": (r"\d{7}", "municipality:1720400"),
    "prefecture": (r"0[1-9]|[1-3]\d|4[0-7]", "prefecture:17"),
    "volcano": (r"\d{3}", "volcano:506"),
    "river": (r"\d{10,12}", "river:830303020300"),
}
_LOOK_UP = "`jmabus places NAME` finds the keys of a place"

# Kawasaki, Sagamihara, Hamamatsu, Sakai and Fukuoka share a block of ward codes with another city.
_LATER_CITIES = ("14150", "14130", "22130", "27140", "40130")


def fault_of(key: object) -> str | None:
    """Why this is no area key, or None if it is one."""
    if not isinstance(key, str):
        return f"{key!r} is not an area key, which is text such as seismic:390"
    space, _, code = key.rpartition(":")
    if space in _CODES:
        if _fits(space, code):
            return None
        return f"{key!r} is not a {space} key, which looks like {_CODES[space][1]}"
    if not space and (meanings := [f"{each}:{code}" for each in _CODES if _fits(each, code)]):
        return f"{key!r} is a bare code, and JMA's codes collide: say {' or '.join(meanings)}"
    return f"{key!r} is not an area key, which starts with {', '.join(_CODES)}: {_LOOK_UP}"


def space_of(key: str) -> str:
    return key.partition(":")[0]


def prefecture_of(municipality: str) -> str:
    return f"prefecture:{_code(municipality)[:2]}"


def whole_city(municipality: str) -> str:
    """The key of the city that a ward or a part belongs to. Any other town is its own."""
    town = _code(municipality)[:5]
    # The wards of Tokyo are municipalities in their own right.
    if town[2:3] == "1" and not town.startswith("13"):
        later = (city for city in _LATER_CITIES if city[:2] == town[:2] and city <= town)
        town = next(later, f"{town[:3]}00")
    return f"municipality:{town}00"


def may_overlap(one: str, another: str) -> bool:
    """Whether two keys of one city may share ground.

    Shaking is reported by ward, weather by parts such as north and south, and ash by whole city.
    """
    return one == another or _division(one) != _division(another)


def _division(municipality: str) -> str:
    if municipality == whole_city(municipality):
        return "whole"
    return "ward" if municipality.endswith("00") else "part"


def _code(key: str) -> str:
    return key.partition(":")[2]


def _fits(space: str, code: str) -> bool:
    return re.fullmatch(_CODES[space][0], code, re.ASCII) is not None
