"""`jmabus topics`: the topics on the cluster."""

import asyncio
import time

import click

from jmabus.bus.audit import Fault, audit_topics
from jmabus.bus.interface import Bus, BusError
from jmabus.bus.settings import TopicSettings
from jmabus.bus.topics import topic_specs
from jmabus_cli.session import on_kafka

RETRY_S = 1


@click.group("topics")
def command() -> None:
    """Manage the Kafka topics."""


@command.command()
@click.option(
    "--wait",
    type=click.FloatRange(0),
    default=0,
    metavar="SECONDS",
    help="Keep trying for this long if Kafka is not there yet.",
)
def create(wait: float) -> None:
    """Create the topics that are missing, and check the others. Safe to repeat.

    The JMABUS_TOPIC_* settings give the partitions, replication, retention and size limit. A topic
    whose settings would lose data is reported and left as it is, and the exit status is 1.
    """
    faults = on_kafka(lambda bus, _topics: _create_within(wait, bus))
    for fault in faults:
        click.echo(fault, err=True)
    if faults:
        topic, setting, _, wanted, _ = faults[0]
        raise click.ClickException(
            "nothing that exists was changed. To mend a topic: kafka-configs.sh --bootstrap-server "
            f"BROKER --alter --topic {topic} --add-config {setting}={wanted}"
        )


async def _create_within(seconds: float, bus: Bus) -> list[Fault]:
    give_up = time.monotonic() + seconds
    while True:
        try:
            return await _create(bus, TopicSettings.load())
        except BusError:
            if time.monotonic() >= give_up:
                raise
            await asyncio.sleep(RETRY_S)


async def _create(bus: Bus, settings: TopicSettings) -> list[Fault]:
    specs = topic_specs(settings)
    existing = await bus.describe_topics([spec.name for spec in specs])
    await bus.create_topics(specs)
    for spec in specs:
        click.echo(f"{'exists ' if spec.name in existing else 'created'} {spec.name}")
    return await audit_topics(bus, settings)
