"""Reading an event back from a record, which anyone with access to the topic may have written."""

import zlib
from typing import cast, get_args

import orjson

from jmabus.bus.interface import Record
from jmabus.events.envelope import Category, Status, TypedEvent
from jmabus.events.registry import Event

_CATEGORIES, _STATUSES = get_args(Category), get_args(Status)
_TEXT_KEYS = ("id", "type", "action", "severity", "series", "order")
_BODY_FOLLOWS = b'"document":null,"data":'  # quotes within a string are escaped, so never there


def read_event(record: Record) -> Event | None:
    """None unless the value has an event's envelope, sound enough to route and to order."""
    try:
        event = orjson.loads(record.value or b"")
    except orjson.JSONDecodeError:
        return None
    sound = (
        isinstance(event, dict)
        and event.keys() >= TypedEvent.__required_keys__
        and all(isinstance(event[key], str) for key in _TEXT_KEYS)
        and event["category"] in _CATEGORIES
        and event["status"] in _STATUSES
        and isinstance(event["sent_at"], str | None)
        and isinstance(event["problems"], list)
    )
    return cast(Event, event) if sound else None


def seal(value: bytes) -> dict[str, str]:
    """The header by which the normaliser vouches for an event's JSON."""
    return {"seal": str(zlib.crc32(value))}


def read_for_routing(record: Record) -> Event | None:
    """As `read_event`, but a sealed body stays unparsed: it can only be serialised again."""
    value = record.value or b""
    envelope, marker, body = value.partition(_BODY_FOLLOWS)
    if not marker or not seal(value).items() <= record.headers.items():
        return read_event(record)
    event = read_event(record._replace(value=envelope + marker + b"null}"))
    return event and cast(Event, {**event, "data": orjson.Fragment(body[:-1])})
