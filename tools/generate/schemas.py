"""A self-contained JSON Schema for each type of event and each other record.

Objects are left open, so that a consumer's copy still accepts the fields of a later release.
"""

import json
from collections.abc import Iterator
from types import NoneType
from typing import Annotated, Any, Literal, get_args

from tools.generate.published import EVENT_TYPES, RECORDS, EventType, name_of
from tools.generate.shapes import (
    Hint,
    alternatives,
    class_of,
    description_of,
    fields_of,
    is_shape,
    shapes_within,
)

Schema = dict[str, Any]

OWNED: tuple[str, ...] = ("schemas/events/*.json", "schemas/records/*.json")

JSON_TYPES: dict[Hint, str] = {
    str: "string",
    int: "integer",
    float: "number",
    bool: "boolean",
    NoneType: "null",
}


def files() -> Iterator[tuple[str, str]]:
    for event in EVENT_TYPES:
        yield _file(event.schema_path, event_schema(event))
    for record in RECORDS:
        if record.shape is not None:
            yield _file(record.schema_path, record_schema(record.name, record.shape))


def event_schema(event: EventType) -> Schema:
    schema = record_schema(event.name, event.shape)
    schema["description"] = event.description
    # Several types may share one Python shape.
    field = schema["properties"]["type"]
    field.pop("enum", None)
    field["const"] = event.name
    return schema


def record_schema(title: str, shape: Hint) -> Schema:
    schema = {"$schema": "https://json-schema.org/draft/2020-12/schema", "title": title}
    root = _object(shape) if is_shape(shape) else schema_of(shape)
    inner = {name_of(each): _object(each) for each in shapes_within(shape) if each != shape}
    return schema | root | ({"$defs": inner} if inner else {})


def schema_of(hint: Hint) -> Schema:
    origin, arguments = class_of(hint), get_args(hint)
    if is_shape(hint):
        return {"$ref": f"#/$defs/{name_of(hint)}"}
    if len(options := alternatives(hint)) > 1:
        return _any_of([schema_of(option) for option in options])
    if origin is Annotated:
        return schema_of(arguments[0]) | {"format": arguments[1]}
    if origin is Literal:
        (json_type,) = {JSON_TYPES[type(value)] for value in arguments}
        values = {"const": arguments[0]} if len(arguments) == 1 else {"enum": list(arguments)}
        return {"type": json_type} | values
    if origin is list:
        return {"type": "array", "items": schema_of(arguments[0])}
    if origin is dict:
        if arguments[1] is Any:
            return {"type": "object"}
        return {"type": "object", "additionalProperties": schema_of(arguments[1])}
    if hint in JSON_TYPES:
        return {"type": JSON_TYPES[hint]}
    raise TypeError(f"no JSON Schema is defined for {hint!r}")


def _object(shape: Hint) -> Schema:
    fields = fields_of(shape)
    return {
        "description": description_of(shape),
        "type": "object",
        "properties": {
            field.name: {"description": field.description} | schema_of(field.hint)
            for field in fields
        },
        "required": [field.name for field in fields],
    }


def _any_of(options: list[Schema]) -> Schema:
    """Write "this or null" as a list of types, which more tools understand than `anyOf`."""
    first, *others = sorted(options, key=lambda option: option == {"type": "null"})
    if others != [{"type": "null"}] or "type" not in first or "const" in first:
        return {"anyOf": options}
    nullable = first | {"type": [first["type"], "null"]}
    return nullable | ({"enum": [*first["enum"], None]} if "enum" in first else {})


def _file(path: str, schema: Schema) -> tuple[str, str]:
    return f"schemas/{path}", lay_out(schema) + "\n"


def lay_out(value: object, indent: str = "") -> str:
    """JSON with one field to a line, so that a schema reads, and changes, like its source."""
    if not isinstance(value, dict) or ("description" in value and _is_field(value)):
        return json.dumps(value, ensure_ascii=False)
    inner = indent + "  "
    lines = [f"{inner}{json.dumps(key)}: {lay_out(item, inner)}" for key, item in value.items()]
    return "{\n" + ",\n".join(lines) + f"\n{indent}}}"


def _is_field(schema: Schema) -> bool:
    return isinstance(schema["description"], str) and not schema.keys() & {"properties", "$schema"}
