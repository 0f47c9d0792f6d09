"""Weather hazard bulletins: floods, landslides, tornadoes, typhoons, heat and commentary."""

from typing import Any

from jmabus.events.bulletins.commentary import COMMENTARY, CommentaryEvent
from jmabus.events.bulletins.flash import FLASH, FlashEvent
from jmabus.events.bulletins.flood import FLOOD, FloodEvent
from jmabus.events.bulletins.heat import HEAT, HeatEvent
from jmabus.events.bulletins.landslide import LANDSLIDE, LandslideEvent
from jmabus.events.bulletins.tornado import TORNADO, TornadoEvent
from jmabus.events.bulletins.typhoon import TYPHOON, TyphoonEvent
from jmabus.events.family import Family

BulletinEvent = (
    FloodEvent
    | LandslideEvent
    | TornadoEvent
    | FlashEvent
    | TyphoonEvent
    | HeatEvent
    | CommentaryEvent
)

FAMILIES: tuple[Family[Any], ...] = (FLOOD, LANDSLIDE, TORNADO, FLASH, TYPHOON, HEAT, COMMENTARY)
