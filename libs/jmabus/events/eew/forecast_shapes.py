"""The body of `eew.warning` and `eew.forecast`."""

from typing import Literal

from typing_extensions import TypedDict

from jmabus.events.eew.estimate import Estimate
from jmabus.events.places import Place
from jmabus.events.shaking import Intensity
from jmabus.events.values import Timestamp

Trend = Literal["unchanged", "raised", "lowered"]
ChangeReason = Literal["none", "magnitude", "epicenter", "magnitude_and_epicenter", "depth", "plum"]


class IntensityRange(TypedDict):
    """A forecast of seismic intensity."""

    lower: Intensity | None
    """The least that is expected."""
    upper: Intensity | None
    """The most that is expected. Null when `or_more`."""
    or_more: bool
    """True if there is no upper bound: "about `lower` or more"."""


class LongPeriodRange(TypedDict):
    """A forecast of long-period ground motion, which sways tall buildings: class 0 to 4."""

    lower: int | None
    """The least that is expected. 0 is below class 1."""
    upper: int | None
    """The most that is expected. Null when `or_more`."""
    or_more: bool
    """True if there is no upper bound: "about `lower` or more"."""


class ForecastChange(TypedDict):
    """How the strongest forecast differs from that of the report before."""

    intensity_trend: Trend | None
    """`raised` or `lowered` if the intensity moved by 1.0 or more on the instrumental scale."""
    long_period_trend: Trend | None
    """`raised` or `lowered` if the long-period class moved."""
    reason: ChangeReason | None
    """What moved it: the magnitude (by 1.0 or more), the epicentre (10 km), both, the depth
    (30 km), or observed shaking (`plum`)."""
    long_period_reason: ChangeReason | None
    """A separate reason for the long-period class. Normally null: `reason` covers both."""


class EewKind(TypedDict):
    """JMA's category for an area. `is_warning`, `arrived` and `plum` spell it out."""

    code: str | None
    """`00`, `01` or `09` for a forecast; `10`, `11` or `19` for a warning."""
    name: str | None
    """The name in Japanese, as written."""


class EewArea(Place):
    """The shaking expected in one seismic area."""

    prefecture_code: str | None
    """The two-digit code of its prefecture."""
    eew_prefecture: Place
    """Its prefecture as early warnings name it. Hokkaido, Tokyo, Kagoshima and Okinawa are each
    split into several."""
    kind: EewKind
    """JMA's category."""
    is_warning: bool
    """True if the area is under the public warning."""
    intensity_range: IntensityRange | None
    """The intensity expected. Null if unknown."""
    intensity_rank: int | None
    """0 to 9: the rank of the range's upper bound, or of the lower where it has no upper."""
    long_period_range: LongPeriodRange | None
    """The long-period class expected. Null if unknown or not forecast."""
    arrival_at: Timestamp | None
    """When the strong shaking should begin. Null if it has `arrived`, and for `plum`."""
    arrived: bool
    """True if the strong shaking is thought to have begun already."""
    plum: bool
    """True if the forecast comes from shaking observed within some 30 km. There is then no time of
    arrival, and `arrived` is false for want of knowledge: expect the shaking at once."""
    predicted_at: Timestamp | None
    """For `plum`, when this intensity was first forecast. Otherwise null."""


class WarnedPlace(Place):
    """A place under the public warning."""

    is_new: bool
    """True if the warning did not cover it before."""


class EewBody(Estimate):
    """An early warning, or a forecast of shaking."""

    is_warning: bool
    """True if a public warning is out for this earthquake, whichever type of event says so."""
    max_intensity_range: IntensityRange | None
    """The strongest intensity expected anywhere. Null if JMA cannot say, as for a deep earthquake
    or one seen by a single station."""
    max_intensity_rank: int | None
    """0 to 9: the rank of the range's upper bound, or of the lower where it has no upper."""
    max_long_period_range: LongPeriodRange | None
    """The highest long-period class expected anywhere. Null if unknown or not forecast."""
    change: ForecastChange | None
    """How those differ from the report before."""
    areas: list[EewArea]
    """The areas that can expect intensity 4 or more, or notable long-period motion."""
    warned_regions: list[WarnedPlace]
    """The regions under the warning, such as 北陸. The older forecast, VXSE44, lists none."""
    warned_prefectures: list[WarnedPlace]
    """The same by prefecture, with the codes of `eew_prefecture`."""
    warned_areas: list[WarnedPlace]
    """The same by seismic area."""
