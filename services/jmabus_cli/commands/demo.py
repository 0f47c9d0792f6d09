"""`jmabus demo`: the fictional disaster, into a pipeline that is already running."""

import time

import click

from jmabus.bus.headers import Arrival
from jmabus.bus.interface import Bus
from jmabus.bus.topics import Topics
from jmabus.runtime.service import until_signalled
from jmabus.sources.intake import open_intake
from jmabus_cli.fiction import allow_fiction_option, play_demo, refuse_configured_cluster
from jmabus_cli.session import on_kafka, plain_errors


@click.command("demo")
@allow_fiction_option
@click.option(
    "--every", type=click.FloatRange(30), metavar="SECONDS", help="Play it again and again."
)
def command(allow_fiction: bool, every: float | None) -> None:
    """Play the demo into a running pipeline.

    It is a fictional earthquake, tsunami, volcano and rainstorm, in 25 seconds. Only their
    headlines tell them from real warnings.
    """

    async def play(bus: Bus, topics: Topics) -> None:
        async with open_intake(bus, topics, "send") as intake:
            await play_demo(lambda xml: intake.deliver(xml, Arrival("demo", time.time())), every)

    with plain_errors():
        refuse_configured_cluster(allow_fiction)
    on_kafka(lambda bus, topics: until_signalled(play(bus, topics)))
