"""The body of a bulletin that is nothing but prose."""

from typing_extensions import TypedDict

from jmabus.events.envelope import Envelope
from jmabus.events.reading import Node


class ProseBody(TypedDict):
    """A bulletin in words."""

    statement: str | None
    """What JMA says, as written."""


def read_prose(_body: Node, envelope: Envelope) -> ProseBody:
    return {"statement": envelope["text"]}
