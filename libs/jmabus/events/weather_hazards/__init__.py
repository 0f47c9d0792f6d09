"""Weather hazard bulletins: floods, landslides, tornadoes, typhoons, heat and commentary."""

from typing import Any

from jmabus.events.family import Family
from jmabus.events.weather_hazards.commentary import COMMENTARY, CommentaryEvent
from jmabus.events.weather_hazards.flash import FLASH, FlashEvent
from jmabus.events.weather_hazards.flood import FLOOD, FloodEvent
from jmabus.events.weather_hazards.heat import HEAT, HeatEvent
from jmabus.events.weather_hazards.landslide import LANDSLIDE, LandslideEvent
from jmabus.events.weather_hazards.tornado import TORNADO, TornadoEvent
from jmabus.events.weather_hazards.typhoon import TYPHOON, TyphoonEvent

WeatherHazardEvent = (
    FloodEvent
    | LandslideEvent
    | TornadoEvent
    | FlashEvent
    | TyphoonEvent
    | HeatEvent
    | CommentaryEvent
)

FAMILIES: tuple[Family[Any], ...] = (FLOOD, LANDSLIDE, TORNADO, FLASH, TYPHOON, HEAT, COMMENTARY)
