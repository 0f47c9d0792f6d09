"""Comparing levels."""

from jmabus.events.shaking import INTENSITY_RANKS

# The levels of all kinds in one list, since only those of one kind are ever compared. An unknown
# level never hides a known warning, and is not hidden by a mere advisory.
_MILDEST_FIRST = (
    "forecast",
    "investigating",
    "advisory",
    "unknown",
    "warning",
    "danger",
    "emergency",
    "major_warning",
    "sea_warning",
    "crater_warning",
    "residential_warning",
    "megaquake_caution",
    "megaquake_warning",
    *INTENSITY_RANKS,
)
_RANKS: dict[str | None, int] = {level: rank for rank, level in enumerate(_MILDEST_FIRST)}


def rank(level: str | None) -> int:
    return _RANKS.get(level, -1)
