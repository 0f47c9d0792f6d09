"""The settings of the tracker."""

from pydantic import Field

from jmabus.environment import CommaSeparated, Settings
from jmabus.telegram.catalogue import Lane


class TrackerSettings(Settings):
    """The tracker."""

    tracker_lanes: CommaSeparated[Lane] = Field(default=[])
    """The lanes that must be alive for the state's heartbeat to be ok. The default is `urgent`,
    and any other lane whose last heartbeat named a source."""
