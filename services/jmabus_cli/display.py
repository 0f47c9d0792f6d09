"""Events on a terminal."""

from datetime import datetime

import click
import orjson

from jmabus import Event
from jmabus.events.values import JST
from jmabus.runtime.logs import terminal_safe_json
from jmabus.telegram import printable

_COLOURS = {"extreme": "magenta", "severe": "red", "moderate": "yellow", "minor": "cyan"}


def event_line(event: Event) -> str:
    sent_at = event["sent_at"]
    when = (
        f"{datetime.fromisoformat(sent_at).astimezone(JST):%m-%d %H:%M:%S} JST" if sent_at else "?"
    )
    marks = [
        mark
        for mark, applies in (
            (event["status"], event["status"] != "actual"),
            (event["action"], event["action"] != "issue"),
            ("legacy", event["legacy"]),
            ("superseded", event["superseded"]),
        )
        if applies
    ]
    words = " ".join((event["headline"] or event["title"] or "").split())
    severity = click.style(printable(f"{event['severity']:<8}"), fg=_COLOURS.get(event["severity"]))
    rest = f"{event['type']:<20} {''.join(f'[{mark.upper()}] ' for mark in marks)}{words}"
    return f"{when}  {severity} {printable(rest)}"


def json_line(value: object) -> str:
    return terminal_safe_json(orjson.dumps(value).decode())


def say_outage(error: Exception) -> None:
    click.echo(f"{error}; trying again until it works", err=True)
