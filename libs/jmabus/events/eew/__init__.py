"""Earthquake Early Warning: seconds of notice, before the strong shaking arrives."""

from typing import Any, Literal

from jmabus.events.eew import forecast, realtime
from jmabus.events.eew.forecast_shapes import EewBody
from jmabus.events.eew.realtime import RealtimeIntensityBody
from jmabus.events.envelope import TypedEvent
from jmabus.events.family import Family, by_event
from jmabus.events.prose import ProseBody, read_prose

EewWarningEvent = TypedEvent[Literal["eew.warning"], Literal["eew"], EewBody]
EewForecastEvent = TypedEvent[Literal["eew.forecast"], Literal["eew"], EewBody]
RealtimeIntensityEvent = TypedEvent[
    Literal["eew.realtime_intensity"], Literal["eew"], RealtimeIntensityBody
]
EewTestEvent = TypedEvent[Literal["eew.test"], Literal["eew"], ProseBody]

EewEvent = EewWarningEvent | EewForecastEvent | RealtimeIntensityEvent | EewTestEvent

FAMILIES: tuple[Family[Any], ...] = (
    Family[EewBody](
        type="eew.warning",
        description="The public Earthquake Early Warning: strong shaking is seconds away.",
        read=forecast.read_warning,
        severity=forecast.severity,
        series=by_event,
        named_areas=forecast.named_areas,
    ),
    Family[EewBody](
        type="eew.forecast",
        description="One of the running estimates of an earthquake and the shaking it will bring.",
        read=forecast.read_forecast,
        severity=forecast.severity,
        series=by_event,
        named_areas=forecast.named_areas,
    ),
    Family[RealtimeIntensityBody](
        type="eew.realtime_intensity",
        description="The shaking at stations right now, for those who compute their own forecast.",
        read=realtime.read,
        severity=lambda _data: "none",
        series=by_event,
        named_areas=realtime.named_areas,
    ),
    Family[ProseBody](
        type="eew.test",
        description="JMA's test of the early warning's delivery.",
        read=read_prose,
        severity=lambda _data: "none",
        series=by_event,
    ),
)
