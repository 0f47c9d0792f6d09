"""Which bus `up` runs on: the configured cluster, else a local Kafka, else memory."""

import signal
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

import click

from jmabus.bus.interface import Bus
from jmabus.bus.kafka import KafkaBus
from jmabus.bus.memory import MemoryBus
from jmabus.bus.settings import KafkaSettings
from jmabus_cli.broker import BrokerError, Installation, KafkaUnavailable, LocalBroker, find_kafka
from jmabus_cli.session import cluster_is_configured

USUAL_PORT = 9092


@contextmanager
def local_or_configured_bus(in_memory: bool) -> Iterator[Bus]:
    with ExitStack() as stack:
        signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that Kafka is stopped too
        try:
            yield MemoryBus() if in_memory else _choose(stack)
        except KeyboardInterrupt:
            raise click.exceptions.Exit(0) from None


def _choose(stack: ExitStack) -> Bus:
    if cluster_is_configured():
        return KafkaBus(KafkaSettings.load())
    try:
        installation = find_kafka(_say)
    except KafkaUnavailable as error:
        _say(f"Kafka cannot be had: {error}")
        _say("Using the in-memory bus: the same services in one process, with no guarantees.")
        return MemoryBus()
    _say("Starting Kafka...")
    broker = _start(stack, installation)
    return KafkaBus(KafkaSettings.load({"kafka_bootstrap": broker.bootstrap}))


def _start(stack: ExitStack, installation: Installation) -> LocalBroker:
    with suppress(BrokerError):  # most likely the port is taken
        return stack.enter_context(LocalBroker(port=USUAL_PORT, installation=installation))
    try:
        return stack.enter_context(LocalBroker(installation=installation))
    except BrokerError as error:
        raise click.ClickException(str(error)) from None


def _say(message: str) -> None:
    click.echo(message, err=True)
