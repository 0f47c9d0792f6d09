"""The sixteen points of the compass."""

from typing import Literal, get_args

Compass = Literal[
    "n", "nne", "ne", "ene", "e", "ese", "se", "sse",
    "s", "ssw", "sw", "wsw", "w", "wnw", "nw", "nnw",
]  # fmt: skip

_JAPANESE = str.maketrans("nesw", "北東南西")

COMPASS: dict[str, Compass] = {point.translate(_JAPANESE): point for point in get_args(Compass)}
