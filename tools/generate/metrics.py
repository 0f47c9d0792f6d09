"""The reference of metrics, from the catalogue."""

from collections.abc import Iterator
from typing import NamedTuple

from prometheus_client import Histogram
from prometheus_client.metrics import MetricWrapperBase

from jmabus.runtime import metrics
from tools.generate.markdown import page, table

PATH = "docs/reference/metrics.md"
OWNED: tuple[str, ...] = (PATH,)


class Metric(NamedTuple):
    name: str
    type: str
    labels: tuple[str, ...]
    meaning: str
    buckets: tuple[float, ...]


def catalogue() -> list[Metric]:
    return [_read(each) for each in vars(metrics).values() if isinstance(each, MetricWrapperBase)]


def files() -> Iterator[tuple[str, str]]:
    yield PATH, page("Metrics", _blocks())


def _read(metric: MetricWrapperBase) -> Metric:
    (family,) = metric.describe()
    name = f"{family.name}_total" if family.type == "counter" else family.name
    # The client library has no public way to ask for labels or buckets.
    buckets = metric._upper_bounds[:-1] if isinstance(metric, Histogram) else []
    return Metric(name, family.type, metric._labelnames, family.documentation, tuple(buckets))


def _blocks() -> Iterator[str]:
    yield (
        "Each service serves those that concern it at `/metrics`, beside the client library's "
        "`process_*` and `python_*`. [Monitoring](../monitoring.md) says how to read them."
    )
    yield table(
        ["Metric", "Type", "Labels", "Meaning"],
        ([f"`{m.name}`", m.type, _code(m.labels), m.meaning] for m in catalogue()),
    )
    yield "## Buckets"
    yield table(
        ["Histogram", "Upper bounds, in seconds"],
        (
            [f"`{metric.name}`", ", ".join(f"{bound:g}" for bound in metric.buckets)]
            for metric in catalogue()
            if metric.buckets
        ),
    )


def _code(names: tuple[str, ...]) -> str:
    return ", ".join(f"`{name}`" for name in names)
