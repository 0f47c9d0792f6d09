"""The sources that `JMABUS_SOURCES` can name."""

from collections.abc import Callable, Iterable, Mapping
from typing import Literal, TypeVar

from pydantic import Field

from jmabus.bus.heartbeats import SourceStatus
from jmabus.environment import CommaSeparated, Settings
from jmabus.runtime import metrics
from jmabus.runtime.service import Context
from jmabus.sources.directory import DirectorySource
from jmabus.sources.dmdata import DmdataEewSource, DmdataSource
from jmabus.sources.feed import FeedSource
from jmabus.sources.interface import BatchSink, EewSink, Sink, Source
from jmabus.sources.push import PushSource
from jmabus.telegram.catalogue import Lane

SourceName = Literal["feed", "dmdata", "push", "directory"]
SinkT = TypeVar("SinkT", bound=Sink)

_FOR_FETCHER: Mapping[SourceName, Callable[[Context, BatchSink], Source]] = {
    "feed": FeedSource,
    "dmdata": DmdataSource,
    "push": PushSource,
    "directory": DirectorySource,
}
_FOR_EEW: Mapping[SourceName, Callable[[Context, EewSink], Source]] = {
    "dmdata": DmdataEewSource,
    "push": PushSource,
    "directory": DirectorySource,
}


class SourceSettings(Settings):
    """Where the fetcher and eew get telegrams."""

    sources: CommaSeparated[SourceName] = Field(default=[])
    """Any of `feed`, `dmdata`, `push` and `directory`. eew ignores `feed`, which has no EEW."""


def fetcher_sources(context: Context, sink: BatchSink) -> list[Source]:
    return _configured(_FOR_FETCHER, context, sink)


def eew_sources(context: Context, sink: EewSink) -> list[Source]:
    return _configured(_FOR_EEW, context, sink)


def statuses(sources: Iterable[Source], lane: Lane) -> list[SourceStatus]:
    """The health of those sources that can carry the lane."""
    return [status for source in sources if (status := source.status(lane))]


def _configured(
    known: Mapping[SourceName, Callable[[Context, SinkT], Source]], context: Context, sink: SinkT
) -> list[Source]:
    names = SourceSettings.load(context.overrides).sources
    sources = []
    for name, make in known.items():
        if name in names:
            sources.append(source := make(context, sink))
            context.app.add_routes(source.routes())
            metrics.SOURCE_DELAY.labels(name)
    return sources
