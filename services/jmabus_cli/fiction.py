"""Playing the demo, and keeping it away from real consumers."""

import asyncio
import time
from collections.abc import Awaitable, Callable

import click

from jmabus_cli.demo import script
from jmabus_cli.session import cluster_is_configured

allow_fiction_option = click.option(
    "--allow-fiction",
    is_flag=True,
    help="Play the demo on a Kafka that this command did not start.",
)


def refuse_configured_cluster(allowed: bool) -> None:
    if cluster_is_configured() and not allowed:
        raise click.ClickException(
            "JMABUS_KAFKA_BOOTSTRAP is set, and the demo's fake warnings must never reach real "
            "consumers. Unset it, or pass --allow-fiction if nobody acts on those topics."
        )


async def play_demo(send: Callable[[bytes], Awaitable[object]], every: float | None = None) -> None:
    while True:
        started = time.monotonic()
        for cue in script():
            await asyncio.sleep(started + cue.after_s - time.monotonic())
            await send(cue.xml)
        if every is None:
            return
        await asyncio.sleep(started + every - time.monotonic())
