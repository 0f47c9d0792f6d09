"""The shapes of forecast quantities. `measure` tells them apart."""

from typing import Literal

from typing_extensions import TypedDict

from jmabus.events.compass import Octant
from jmabus.events.values import Timestamp

SurgeStage = Literal["threshold", "peak"]


class Scope(TypedDict):
    """Where and when a forecast value applies."""

    sub_area: str | None
    """The part of the area, as written, such as 海上 (at sea). Null for the whole area."""
    start_at: Timestamp | None
    """The start of the time that it is for. Null where JMA gives no time."""
    end_at: Timestamp | None
    """The end of that time; equal to `start_at` for an instant."""


class WindDirection(Scope):
    """The prevailing wind."""

    measure: Literal["wind_direction"]
    """Which quantity this is."""
    direction: Octant | None
    """Where the wind blows from."""
    becoming: bool
    """True for the direction that the wind will later turn to."""
    with_snow: bool
    """True if the wind will drive snow."""


class WindSpeed(Scope):
    """The strongest wind."""

    measure: Literal["wind_speed"]
    """Which quantity this is."""
    wind_speed_mps: float | None
    """The highest mean speed, in metres per second."""
    with_snow: bool
    """True if the wind will drive snow."""


class Precipitation(Scope):
    """The heaviest rain."""

    measure: Literal["precipitation"]
    """Which quantity this is."""
    precipitation_mm: float | None
    """The most that will fall in `window_h` hours."""
    window_h: float | None
    """The hours over which it is summed."""


class Snowfall(Scope):
    """The heaviest snow."""

    measure: Literal["snowfall"]
    """Which quantity this is."""
    snowfall_cm: float | None
    """The most that will fall in `window_h` hours."""
    window_h: float | None
    """The hours over which it is summed."""


class SeaHeight(Scope):
    """How high the sea will be."""

    measure: Literal["wave_height", "wave_runup", "tide_level"]
    """The height of the waves, the level that they run up to, or the level of the tide."""
    height_m: float | None
    """The height. Run-up and tide are elevations, and may be negative."""
    stage: SurgeStage | None
    """For a storm surge: whether this is when the threshold is passed, or the peak."""
    remark: str | None
    """JMA's remark, as written, such as which threshold is passed."""


class Visibility(Scope):
    """How far one will see in fog."""

    measure: Literal["visibility"]
    """Which quantity this is."""
    visibility_m: float | None
    """The distance."""
    visibility_qualifier: Literal["at_most"] | None
    """`at_most` for 以下."""


class Humidity(Scope):
    """How dry the air will be."""

    measure: Literal["minimum_humidity", "effective_humidity"]
    """The day's lowest humidity, or a mean over several days that tells how dry timber is."""
    humidity_percent: float | None
    """The relative humidity."""


class Temperature(Scope):
    """How cold it will be."""

    measure: Literal["minimum_temperature"]
    """Which quantity this is."""
    temperature_c: float | None
    """The temperature, in degrees Celsius."""


Quantity = (
    WindDirection
    | WindSpeed
    | Precipitation
    | Snowfall
    | SeaHeight
    | Visibility
    | Humidity
    | Temperature
)
