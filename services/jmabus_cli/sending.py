"""Putting telegram files into a pipeline."""

import asyncio
import time
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta

import jmabus
from jmabus.bus.headers import Arrival
from jmabus.bus.interface import Bus
from jmabus.bus.topics import Topics
from jmabus.sources.intake import open_intake
from jmabus.telegram import TelegramError, peek
from jmabus_cli.inputs import Failures, read_telegrams

MAX_AGE = timedelta(days=1)


async def send_files(
    bus: Bus, topics: Topics, paths: Sequence[str], failures: Failures, *, allow_old: bool
) -> list[tuple[str, str]]:
    """Return the name and event id of each telegram that the bus now has."""
    sent = []
    telegrams = read_telegrams(paths)
    async with open_intake(bus, topics, "send", receipts=False) as intake:
        # In a thread, since standard input may take any time.
        while telegram := await asyncio.to_thread(next, telegrams, None):
            name, xml = telegram
            if isinstance(xml, TelegramError):
                failures.report(name, xml)
                continue
            arrival = Arrival("send", time.time(), name)
            try:
                event_id = jmabus.convert(xml)["id"]
                if not allow_old and (reason := _too_old(xml)):
                    failures.report(name, f"{reason}, yet it would go out as news: use --allow-old")
                    continue
                await intake.deliver(xml, arrival)
                sent.append((name, event_id))
            except TelegramError as error:
                failures.report(name, error)
                await intake.give_up(xml, arrival, str(error))
    return sent


def _too_old(xml: bytes) -> str | None:
    sent_at = peek(xml).sent_at
    if sent_at is None:
        return "it has no readable date"
    if datetime.now(UTC) - sent_at > MAX_AGE:
        return f"it was issued on {sent_at:%Y-%m-%d}, more than a day ago"
    return None
