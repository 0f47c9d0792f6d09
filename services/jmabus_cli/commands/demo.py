"""`jmabus demo`: the fictional disaster, into a pipeline that is already running."""

import time

import click

from jmabus.bus.headers import Arrival
from jmabus.bus.interface import Bus
from jmabus.bus.topics import Topics
from jmabus.runtime.service import until_signalled
from jmabus.sources.intake import open_intake
from jmabus_cli.fiction import allow_fiction_option, play_demo
from jmabus_cli.session import on_kafka


@click.command("demo")
@allow_fiction_option
@click.option(
    "--every", type=click.FloatRange(30), metavar="SECONDS", help="Play it again and again."
)
def command(allow_fiction: bool, every: float | None) -> None:
    """Play the demo into a running pipeline.

    It is a fictional earthquake, tsunami, volcano and rainstorm, in 25 seconds. Only their
    headlines tell them from real warnings, so it needs --allow-fiction.
    """
    if not allow_fiction:  # even at the default address, where Compose may serve real warnings
        raise click.ClickException(
            "The demo's fake warnings must never reach real consumers. Pass --allow-fiction if "
            "nobody acts on this pipeline's topics, or run `jmabus up`, which has its own Kafka."
        )

    async def play(bus: Bus, topics: Topics) -> None:
        async with open_intake(bus, topics, "send") as intake:
            click.echo(f"Playing 25 seconds of FICTION into {topics.prefix}*", err=True)
            await play_demo(lambda xml: intake.deliver(xml, Arrival("demo", time.time())), every)

    on_kafka(lambda bus, topics: until_signalled(play(bus, topics)))
