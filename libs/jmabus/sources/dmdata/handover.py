"""The last step for a telegram, from a socket or a download: onto the bus, or a dead letter."""

import asyncio
from contextlib import suppress

from jmabus.bus.headers import Arrival
from jmabus.sources.dmdata.backlog import Backlog
from jmabus.sources.dmdata.tally import Tally
from jmabus.sources.interface import Sink
from jmabus.telegram import TelegramError


class Handover:
    """Either call may raise `BusError`, and then the telegram stays in the backlog."""

    def __init__(self, sink: Sink, backlog: Backlog) -> None:
        self._sink = sink
        self._backlog = backlog
        self._tally = Tally()

    async def deliver(self, xml: bytes, arrival: Arrival) -> None:
        try:
            await self._sink.deliver(xml, arrival)
        except TelegramError as error:
            await self.give_up(xml, arrival, str(error))
        else:
            self._backlog.finish(arrival.origin)
            self._tally.delivered.inc()

    async def give_up(
        self, body: bytes, arrival: Arrival, reason: str, title: str | None = None
    ) -> None:
        await self._sink.give_up(body, arrival, reason, title)
        self._backlog.finish(arrival.origin)
        self._tally.given_up.inc()


async def pause(seconds: float, until: asyncio.Event) -> bool:
    """Sleep, unless the event comes first. True if it did; it is then cleared."""
    with suppress(TimeoutError):
        async with asyncio.timeout(seconds):
            await until.wait()
    came = until.is_set()
    until.clear()
    return came
