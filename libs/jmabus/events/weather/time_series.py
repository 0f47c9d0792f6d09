"""Walking the time series of VPWW54 and VPWP50."""

from collections.abc import Iterator

from jmabus.events.reading import Node, children, expect
from jmabus.events.weather.clock import Spans, read_spans


def series_items(body: Node) -> Iterator[tuple[Node, Spans]]:
    """Each municipality's Item, with the spans that its references point to."""
    for block in children(body, "MeteorologicalInfos"):
        expect(block, "@type", "量的予想時系列（市町村等）")
        for series in children(block, "TimeSeriesInfo"):
            spans = read_spans(series)
            for item in children(series, "Item"):
                yield item, spans
