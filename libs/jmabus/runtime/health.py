"""Liveness is progress of every loop. Readiness is having no reason not to be."""

import logging
import time

STUCK_AFTER_S = 120
"""Well above the longest chain of Kafka deadlines, so that an outage never looks like a hang."""

log = logging.getLogger(__name__)


class Health:
    def __init__(self) -> None:
        self._pulses: dict[str, float] = {}
        self._reasons: dict[str, str] = {}
        self._failing: set[str] = set()

    def pulse(self, loop: str) -> None:
        """Called on every turn of a loop, whether or not its work succeeded."""
        self._pulses[loop] = time.monotonic()

    def starting(self, part: str) -> None:
        self._reasons[part] = "starting"

    def failing(self, part: str, reason: str) -> None:
        """Not ready. Logged once, however many parts share the reason and however often."""
        if part not in self._failing and reason not in self._reasons.values():
            log.error("%s; trying again until it works", reason)
        self._failing.add(part)
        self._reasons[part] = reason

    def ready(self, part: str) -> None:
        if self._reasons.pop(part, None) is not None and not self._reasons:
            log.info("ready")
        self._failing.discard(part)

    def stuck_loops(self) -> list[str]:
        now = time.monotonic()
        return [loop for loop, at in self._pulses.items() if now - at > STUCK_AFTER_S]

    def reasons_not_ready(self) -> dict[str, str]:
        return dict(self._reasons)
