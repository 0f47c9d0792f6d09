"""`jmabus broker`: the local Kafka alone."""

import signal
import time
from pathlib import Path

import click

from jmabus_cli.broker import BrokerError, KafkaUnavailable, LocalBroker, find_kafka


@click.command("broker")
@click.option(
    "--port",
    type=click.IntRange(1, 65535),
    default=9092,
    show_default=True,
    metavar="N",
    help="The port to listen on, at 127.0.0.1.",
)
@click.option(
    "--data-dir",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="DIR",
    help="Keep the records here between runs. Without it they are discarded on exit.",
)
def command(port: int, data_dir: Path | None) -> None:
    """Run a single-node Apache Kafka on this machine.

    It listens on loopback only, and runs until Ctrl-C or SIGTERM. It needs Java 17 or later.
    Kafka comes from KAFKA_HOME if that is set; otherwise Maven fetches it, once.
    """
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        installation = find_kafka(lambda message: click.echo(message, err=True))
        with LocalBroker(port=port, data_dir=data_dir, installation=installation) as broker:
            click.echo(f"Kafka is ready on {broker.bootstrap}")
            click.echo(
                f"To use it: export JMABUS_KAFKA_BOOTSTRAP={broker.bootstrap}\n"
                f"Its log is {broker.log_path}. Ctrl-C stops it.",
                err=True,
            )
            while broker.pid is not None:
                time.sleep(0.2)
            raise BrokerError(f"Kafka ended unexpectedly; last in its log: {broker.last_error()}")
    except (KafkaUnavailable, BrokerError) as error:
        raise click.ClickException(str(error)) from error
    except KeyboardInterrupt:
        click.echo("Kafka has stopped.", err=True)
