"""Whether the lanes that feed the state are alive, and have been read as far as they say."""

from collections import deque
from collections.abc import Collection

from jmabus.bus.heartbeats import Heartbeat, SourceStatus, is_fresh, offsets_of
from jmabus.bus.interface import Offsets
from jmabus.bus.topics import LANES

MAX_BEATS = 200


class Upstream:
    def __init__(self, required: Collection[str], covered: Collection[str]) -> None:
        self._required = required
        self.covered = set(covered)
        """The lanes whose last heartbeat named a source. It is kept over restarts, so that a lane
        that dies is not taken for one that was never deployed."""
        self._beats = {lane: deque[Heartbeat](maxlen=MAX_BEATS) for lane in LANES}
        self._last_success: dict[str, str] = {}

    def hear(self, beat: Heartbeat) -> None:
        lane = beat["lane"]
        if lane != "state" and lane in self._beats:
            self._beats[lane].append(beat)
            if beat["sources"]:
                self.covered.add(lane)
            else:
                self.covered.discard(lane)

    def statuses(self, read: Offsets, now: float) -> list[SourceStatus]:
        """One for each lane that is needed. `read` has the tracker's partitions and no others."""
        needed = self._required or {"urgent", *self.covered}
        statuses: list[SourceStatus] = []
        for lane in LANES:
            if lane in needed:
                proof = _proof(self._beats[lane], read, now)
                if proof is not None:
                    self._last_success[lane] = proof["origin_at"]
                last_success_at = self._last_success.get(lane)
                statuses.append(
                    {"name": lane, "ok": proof is not None, "last_success_at": last_success_at}
                )
        return statuses


def _proof(beats: deque[Heartbeat], read: Offsets, now: float) -> Heartbeat | None:
    """The latest fresh, ok heartbeat that has been read up to, and not since taken back."""
    failing = set()
    for beat in reversed(beats):
        if not beat["ok"]:
            failing.add(beat["instance"])
        elif beat["instance"] not in failing and is_fresh(beat, now):
            written = offsets_of(beat)
            if all(at >= written.get(partition, 0) for partition, at in read.items()):
                return beat
    return None
