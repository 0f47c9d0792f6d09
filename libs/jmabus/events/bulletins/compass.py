"""The sixteen points of the compass."""

from typing import Literal, get_args

Compass = Literal[
    "north", "north_northeast", "northeast", "east_northeast",
    "east", "east_southeast", "southeast", "south_southeast",
    "south", "south_southwest", "southwest", "west_southwest",
    "west", "west_northwest", "northwest", "north_northwest",
]  # fmt: skip

_JAPANESE = (
    "北 北北東 北東 東北東 東 東南東 南東 南南東 南 南南西 南西 西南西 西 西北西 北西 北北西"
)

COMPASS: dict[str, Compass] = dict(zip(_JAPANESE.split(), get_args(Compass), strict=True))
