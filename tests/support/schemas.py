"""Checking events against the JSON Schemas that the types give today."""

from functools import cache

import jsonschema_rs
import orjson

from tools.generate.published import EVENT_TYPES
from tools.generate.schemas import event_schema

SCHEMAS = {event.name: event_schema(event) for event in EVENT_TYPES}


def violations(event):
    """What is wrong with an event as a consumer would receive it. Undeclared keys count."""
    received = orjson.loads(orjson.dumps(event))
    found = [] if received == event else ["changes on its way through JSON"]
    errors = _validator(event["type"]).iter_errors(received)
    return found + [f"{'/'.join(map(str, e.instance_path))}: {e.message:.200}" for e in errors]


def closed(schema):
    """The same schema, refusing keys that it does not declare."""
    if isinstance(schema, list):
        return [closed(item) for item in schema]
    if not isinstance(schema, dict):
        return schema
    copy = {key: closed(value) for key, value in schema.items()}
    is_object = schema.get("type") == "object" and "properties" in schema
    return copy | {"additionalProperties": False} if is_object else copy


@cache
def _validator(event_type):
    return jsonschema_rs.validator_for(closed(SCHEMAS[event_type]), validate_formats=True)
