"""The points of the compass, by their Japanese names."""

from typing import Literal, get_args

Compass = Literal[
    "north", "north_northeast", "northeast", "east_northeast",
    "east", "east_southeast", "southeast", "south_southeast",
    "south", "south_southwest", "southwest", "west_southwest",
    "west", "west_northwest", "northwest", "north_northwest",
]  # fmt: skip
Octant = Literal[
    "north", "northeast", "east", "southeast", "south", "southwest", "west", "northwest"
]

_CLOCKWISE = (
    "北 北北東 北東 東北東 東 東南東 南東 南南東 南 南南西 南西 西南西 西 西北西 北西 北北西"
)
_NAMES = _CLOCKWISE.split()

COMPASS: dict[str, Compass] = dict(zip(_NAMES, get_args(Compass), strict=True))
OCTANTS: dict[str, Octant] = dict(zip(_NAMES[::2], get_args(Octant), strict=True))
BEARINGS_DEG = {name: index * 360 / len(_NAMES) for index, name in enumerate(_NAMES)}
