"""Routine products and unknown titles: the envelope around the whole document."""

from typing import Any, Literal

from typing_extensions import TypedDict

from jmabus.events.envelope import Envelope, TypedEvent
from jmabus.events.family import Family, SeriesParts, by_office_and_event


class DocumentBody(TypedDict):
    """A telegram that has no typed body."""

    document: dict[str, Any]
    """The whole telegram, as `jmabus.parse` gives it."""


OtherEvent = TypedEvent[Literal["other.document"], Literal["other"], DocumentBody]


def _series(envelope: Envelope, data: DocumentBody | None) -> SeriesParts:
    # One office sends one title for several areas, and only Head/Title tells them apart.
    return *by_office_and_event(envelope, data), envelope["title"]


DOCUMENT = Family[DocumentBody](
    type="other.document",
    description="A forecast, chart or observation, or a title that jmabus does not know.",
    read=lambda document, _envelope: {"document": document},
    severity=lambda _data: "unknown",
    series=_series,
)
