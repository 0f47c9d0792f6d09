"""`jmabus send`: telegram files into a running pipeline."""

import logging

import click

from jmabus_cli.inputs import Failures, paths_argument
from jmabus_cli.sending import send_files
from jmabus_cli.session import on_kafka


@click.command("send")
@paths_argument
@click.option("--allow-old", is_flag=True, help="Also send telegrams issued more than a day ago.")
def command(paths: tuple[str, ...], allow_old: bool) -> None:
    """Put telegram files into a running pipeline.

    It returns once Kafka has them. A PATH is a file, a directory or - for standard input.

    Most samples have the status of a real warning, and consumers will act on them, so an old
    telegram is refused unless you allow it. The limit is 16 MiB a telegram. A file that is no
    telegram is named with its cause, the rest go on, and the exit status is 1.
    """
    logging.getLogger("jmabus").setLevel(logging.ERROR)  # `failures` names each one already
    failures = Failures()
    sent = on_kafka(
        lambda bus, topics: send_files(bus, topics, paths, failures, allow_old=allow_old)
    )
    click.echo(f"Sent {len(sent)} telegram{'' if len(sent) == 1 else 's'}.", err=True)
    failures.exit_if_any()
