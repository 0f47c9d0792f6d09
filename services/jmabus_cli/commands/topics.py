"""`jmabus topics`: the topics on the cluster."""

import click

from jmabus.bus.interface import Bus
from jmabus.bus.settings import TopicSettings
from jmabus.bus.topics import Topics, topic_specs
from jmabus_cli.session import on_kafka


@click.group("topics")
def command() -> None:
    """Manage the Kafka topics."""


@command.command()
def create() -> None:
    """Create the topics that are missing. Safe to repeat."""
    on_kafka(_create)


async def _create(bus: Bus, _topics: Topics) -> None:
    specs = topic_specs(TopicSettings.load())
    existing = await bus.describe_topics([spec.name for spec in specs])
    await bus.create_topics(specs)
    for spec in specs:
        click.echo(f"{'exists ' if spec.name in existing else 'created'} {spec.name}")
