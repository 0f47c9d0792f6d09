"""JMA's two scales of shaking: seismic intensity, and the class of long-period ground motion."""

from collections.abc import Iterable
from typing import Literal, get_args

from jmabus.events.envelope import Severity

Intensity = Literal["0", "1", "2", "3", "4", "5-", "5+", "6-", "6+", "7"]

INTENSITIES: dict[str, Intensity] = {intensity: intensity for intensity in get_args(Intensity)}
INTENSITY_RANKS: dict[str, int] = {intensity: rank for rank, intensity in enumerate(INTENSITIES)}
"""0 to 9, weakest first. As text, `5+` would sort before `5-`."""

LONG_PERIOD_CLASSES = {str(number): number for number in range(5)}

_GRADES: tuple[tuple[Severity, int, int], ...] = (
    # Severity, from this intensity, or from this long-period class.
    ("extreme", INTENSITY_RANKS["6-"], 4),
    ("severe", INTENSITY_RANKS["5-"], 3),
    ("moderate", INTENSITY_RANKS["4"], 2),
    ("minor", 0, 1),  # class 0 is no news of the intensity
)


def rank_of(intensity: Intensity | None) -> int | None:
    return None if intensity is None else INTENSITY_RANKS[intensity]


def shaking_severity(ranks: Iterable[int | None], classes: Iterable[int | None]) -> Severity:
    """The severity of the strongest of these intensity ranks and long-period classes."""
    rank, long_period = _highest(ranks), _highest(classes)
    for severity, from_rank, from_class in _GRADES:
        if rank >= from_rank or long_period >= from_class:
            return severity
    return "unknown"


def _highest(values: Iterable[int | None]) -> int:
    return max((value for value in values if value is not None), default=-1)
