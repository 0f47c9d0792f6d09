"""What a source does, and what it is given to do it with."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from aiohttp import web

from jmabus.bus.headers import Arrival
from jmabus.bus.heartbeats import SourceStatus
from jmabus.telegram.catalogue import Lane

MAX_TELEGRAM_BYTES = 16 * 1024 * 1024
"""The pipeline's limit. It leaves a telegram room to grow into JSON within a record's limit."""


class Receipt(NamedTuple):
    """A note that a source leaves on the bus for its next start."""

    origin: str
    received_at: float
    size: int


class Sink(Protocol):
    """Takes telegrams from a source. Any call may raise `BusError`: try again later."""

    async def deliver(self, xml: bytes, arrival: Arrival) -> None:
        """Return once the bus has the telegram, and a receipt if it has an `origin`.

        Raises `TelegramError` if it is too large or plainly no telegram, and stores nothing.
        """

    async def give_up(
        self, body: bytes, arrival: Arrival, reason: str, title: str | None = None
    ) -> None:
        """Write a dead letter, and a receipt if it has an `origin`. The title is for metrics."""

    async def remember(self, via: str, receipt: Receipt) -> None:
        """Write a receipt alone."""

    async def recall(self, via: str) -> list[Receipt]:
        """The source's receipts from the eight days before the last one, oldest first."""


class BatchSink(Sink, Protocol):
    async def deliver_all(self, telegrams: Sequence[tuple[bytes, Arrival]]) -> None:
        """As `deliver`, in order, but with one wait for them all.

        After any error the bus may have some of them, and delivering those again repeats them.
        """


class EewSink(Sink, Protocol):
    def offer(self, xml: bytes, arrival: Arrival) -> None:
        """Take an EEW, which cannot be fetched again, without waiting and without raising."""


class Source(Protocol):
    def routes(self) -> Sequence[web.RouteDef]:
        """What it adds to the service's HTTP server."""

    async def run(self) -> None:
        """Deliver until cancelled, through any failure of the other end or of the bus."""

    def status(self, lane: Lane) -> SourceStatus | None:
        """Its health as a carrier of this lane, or None if it can never carry it."""
