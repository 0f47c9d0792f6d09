"""How time and memory grow with the size of a national weather snapshot.

Run from the project's root: `python -m benchmarks.snapshot_size`.
"""

import gc
import resource
import statistics
import sys
import time
from collections.abc import Callable
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, TypeVar

import orjson
from lxml import etree

import jmabus
from tests.support.snapshot import MUNICIPALITIES, national_snapshot

T = TypeVar("T")

SCALES = (1, 10)
ROUNDS = 5
MB = 1e6


def cpu_seconds(work: Callable[[bytes], object], xml: bytes) -> float:
    started = time.process_time()
    work(xml)
    return time.process_time() - started


def convert_uncollected(xml: bytes) -> None:
    """Shows how much of the time is Python's cycle collector, which scans the growing heap."""
    gc.disable()
    try:
        jmabus.convert(xml)
    finally:
        gc.enable()


TIMED: dict[str, Callable[[bytes], object]] = {
    "Bare lxml parse, CPU ms": etree.fromstring,
    "`convert`, CPU ms": jmabus.convert,
    "`convert` with the cycle collector off, CPU ms": convert_uncollected,
}


def peak_bytes() -> int:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak if sys.platform == "darwin" else peak * 1024


def write_snapshot(path: Path, scale: int) -> None:
    path.write_bytes(national_snapshot(scale=scale))


def measure(path: Path) -> dict[str, float]:
    xml = path.read_bytes()
    before = peak_bytes()
    event = jmabus.convert(xml)
    memory = peak_bytes() - before
    if event["problems"]:
        raise ValueError(f"the snapshot was not understood: {event['problems'][0]}")
    figures = {
        "XML, MB": len(xml) / MB,
        "Event, MB": len(orjson.dumps(event)) / MB,
        "Peak memory added, MB": memory / MB,
    }
    del event
    for row, work in TIMED.items():
        figures[row] = 1000 * statistics.median(cpu_seconds(work, xml) for _ in range(ROUNDS))
    return figures


def in_new_process(function: Callable[..., T], *arguments: Any) -> T:
    """Keeps the sizes apart: a process remembers its peak memory, and a used heap is slower."""
    with get_context("spawn").Pool(1) as pool:
        return pool.apply(function, arguments)


def main() -> None:
    with TemporaryDirectory() as folder:
        paths = [Path(folder, f"{scale}.xml") for scale in SCALES]
        for path, scale in zip(paths, SCALES, strict=True):
            in_new_process(write_snapshot, path, scale)
        columns = [in_new_process(measure, path) for path in paths]
    usual, large = columns
    sizes = " | ".join(f"{MUNICIPALITIES * scale:,} municipalities" for scale in SCALES)
    print(f"| | {sizes} | Ratio |\n|---|--:|--:|--:|")
    for row in usual:
        print(f"| {row} | {usual[row]:.1f} | {large[row]:.1f} | {large[row] / usual[row]:.1f} |")


if __name__ == "__main__":
    main()
