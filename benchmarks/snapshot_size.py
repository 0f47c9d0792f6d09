"""Shows that converting a national weather snapshot is linear in time and in memory.

Run from the project's root: `python -m benchmarks.snapshot_size`.
"""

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
ROUNDS = 7
MB = 1e6


def cpu_seconds(work: Callable[[bytes], object], xml: bytes) -> float:
    started = time.process_time()
    work(xml)
    return time.process_time() - started


def peak_bytes() -> int:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak if sys.platform == "darwin" else peak * 1024


def write_snapshot(path: Path, scale: int) -> None:
    path.write_bytes(national_snapshot(scale=scale))


def measure_sizes(path: Path) -> dict[str, float]:
    xml = path.read_bytes()
    before = peak_bytes()
    event = jmabus.convert(xml)
    memory = peak_bytes() - before
    if event["problems"]:
        raise ValueError(f"the snapshot was not understood: {event['problems'][0]}")
    return {
        "XML, MB": len(xml) / MB,
        "Event, MB": len(orjson.dumps(event)) / MB,
        "Peak memory added, MB": memory / MB,
    }


def in_new_process(function: Callable[..., T], *arguments: Any) -> T:
    """A process never forgets its peak memory, and hands it down to its children."""
    with get_context("spawn").Pool(1) as pool:
        return pool.apply(function, arguments)


def main() -> None:
    with TemporaryDirectory() as folder:
        paths = [Path(folder, f"{scale}.xml") for scale in SCALES]
        for path, scale in zip(paths, SCALES, strict=True):
            in_new_process(write_snapshot, path, scale)
        columns = [in_new_process(measure_sizes, path) for path in paths]
        telegrams = [path.read_bytes() for path in paths]
    # The sizes take turns, so that a busy spell on the machine touches both.
    rounds = [
        [
            (cpu_seconds(etree.fromstring, xml), cpu_seconds(jmabus.convert, xml))
            for xml in telegrams
        ]
        for _ in range(ROUNDS)
    ]
    for column, timings in zip(columns, zip(*rounds, strict=True), strict=True):
        bare, whole = (statistics.median(series) for series in zip(*timings, strict=True))
        column["Bare lxml parse, CPU ms"] = bare * 1000
        column["`convert`, CPU ms"] = whole * 1000
    usual, large = columns
    sizes = " | ".join(f"{MUNICIPALITIES * scale:,} municipalities" for scale in SCALES)
    print(f"| | {sizes} | Ratio |\n|---|--:|--:|--:|")
    for row in usual:
        print(f"| {row} | {usual[row]:.1f} | {large[row]:.1f} | {large[row] / usual[row]:.1f} |")


if __name__ == "__main__":
    main()
