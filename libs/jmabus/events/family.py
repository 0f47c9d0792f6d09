"""What the normaliser needs to know about one type of event."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Generic

from jmabus.events.envelope import DataT, Envelope, Severity
from jmabus.events.places import NamedArea
from jmabus.events.reading import Node

SeriesParts = Iterable[str | None]


def by_event(envelope: Envelope, _data: object) -> SeriesParts:
    """One series per event, whichever office writes. A list of ids may grow: the first stays."""
    return envelope["event_ids"][:1]


def by_office_and_event(envelope: Envelope, _data: object) -> SeriesParts:
    """JMA's general rule."""
    return envelope["telegram"]["office"], *envelope["event_ids"]


def by_office_event_and_title(envelope: Envelope, data: object) -> SeriesParts:
    """Where one office writes for several areas, and only Head/Title tells them apart."""
    return *by_office_and_event(envelope, data), envelope["title"]


@dataclass(frozen=True, kw_only=True)
class Family(Generic[DataT]):
    """One type of event. The catalogue says which telegram titles are read as it."""

    type: str
    description: str
    """One sentence, for the schema and the reference."""
    read: Callable[[Node, Envelope], DataT]
    """Take the typed body from the Body element. The envelope has its text and comments."""
    severity: Callable[[DataT], Severity]
    """Not asked for a cancellation, whose severity is `none`."""
    series: Callable[[Envelope, DataT | None], SeriesParts] = by_office_and_event
    """What, beside the title and the status, tells one series from another."""
    refine: Callable[[Envelope, DataT | None], None] | None = None
    """Set what only the content can tell, such as `legacy`. It cannot change the series."""
    named_areas: Callable[[DataT], Iterable[NamedArea]] = lambda _data: ()
    """Every area that the body speaks of, for filters and for looking up names."""
