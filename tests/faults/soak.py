"""The long fault suite: `make soak`. It prints a table, and exits with 1 if a promise is broken."""

import asyncio
import logging
import shutil
import sys
import tempfile
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import click

from jmabus.runtime.logs import quiet_kafka_client
from jmabus_cli.broker import KafkaUnavailable, find_kafka
from tests.faults.cluster import Cluster
from tests.faults.rig import SERVICES
from tests.faults.schedule import kills, mixed, schedule
from tests.faults.trial import trial

RATE = 35
TELEGRAMS_PER_RUN = 4000
SPARES = ("parser#2", "normaliser#2", "fanout#2", "tracker#2")


class Run(NamedTuple):
    deck: list
    faults: int
    mean_pause_s: float
    partitions: int
    brokers: int = 1
    spares: tuple = ()


RUNS = {
    "kills-1": Run(kills(SERVICES), 42, 1, partitions=1),
    "kills-3": Run(kills(SERVICES + SPARES), 40, 1.5, partitions=3, spares=SPARES),
    "mixed-1": Run(mixed(), 46, 2, partitions=1),
    "mixed-3": Run(mixed(), 46, 2, partitions=3),
    "leader": Run(mixed(brokers=3), 26, 2.5, partitions=3, brokers=3),
}


@click.command()
@click.argument("names", nargs=-1, type=click.Choice(list(RUNS)))
@click.option("--seed", default=1, help="Chooses the faults and the traffic.")
def main(names, seed):
    """Run the pipeline under faults: the runs named, or else all of them."""
    try:
        installation = find_kafka()
    except KafkaUnavailable as error:
        raise click.ClickException(f"Kafka is unavailable: {error}") from None
    quiet_kafka_client()
    logging.getLogger("jmabus.client").setLevel(logging.ERROR)
    logs = Path(tempfile.mkdtemp(prefix="jmabus-soak-"))
    click.echo(f"Seed {seed}. The services' logs are in {logs}, and stay if it fails.\n")
    click.echo(
        "| Run | Brokers | Partitions | Faults | Telegrams | Lost | Repeats on `eew` "
        "| Repeats elsewhere | Violations | Seconds |\n|---|" + "--:|" * 9
    )
    results = {name: _run(installation, name, seed, logs) for name in names or RUNS}
    faults = sum((result.faults for result in results.values()), Counter())
    telegrams = sum(result.telegrams for result in results.values())
    kinds = ", ".join(f"{count} {kind}" for kind, count in faults.most_common())
    click.echo(f"\n{telegrams:,} telegrams, {faults.total()} faults: {kinds}")
    if any(result.violations for result in results.values()):
        sys.exit(1)
    shutil.rmtree(logs)


def _run(installation, name, seed, logs):
    run, its_seed = RUNS[name], f"{seed}/{name}"
    faults = schedule(its_seed, run.deck, run.faults, run.mean_pause_s)
    options = {"partitions": run.partitions, "spares": run.spares, "at_least": TELEGRAMS_PER_RUN}
    with Cluster(installation, run.brokers) as cluster:
        work = trial(cluster, logs / name, faults, seed=its_seed, rate=RATE, **options)
        result = asyncio.run(work)
    figures = (
        run.brokers,
        run.partitions,
        result.faults.total(),
        result.telegrams,
        len(result.violations.get("lost", ())),
        result.repeats["eew"],
        result.repeats.total() - result.repeats["eew"],
        sum(map(len, result.violations.values())),
        round(result.seconds),
    )
    click.echo(f"| {name} | {' | '.join(f'{figure:,}' for figure in figures)} |")
    for promise, cases in result.violations.items():
        click.echo(f"{name}: {len(cases)} {promise}: {cases[:10]}", err=True)
    return result


if __name__ == "__main__":
    main()
