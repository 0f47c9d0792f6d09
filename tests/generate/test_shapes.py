from typing import Generic, Literal, TypeVar

import pytest
from typing_extensions import TypedDict

from jmabus.events.values import Timestamp
from tools.generate.schemas import record_schema

T = TypeVar("T")


class Base(TypedDict):
    """A base."""

    seen_at: Timestamp | None
    """Written on
    two lines."""


class Leaf(TypedDict):
    """A leaf."""

    level: Literal["low", "high"] | None
    """A level."""


class Holder(Base, Generic[T]):
    """A holder."""

    items: list[T]
    """Some items."""


class Undescribed(TypedDict):
    mystery: int


def test_inherited_and_generic_fields_keep_their_types_and_descriptions():
    assert record_schema("sample", Holder[Leaf]) == {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "sample",
        "description": "A holder.",
        "type": "object",
        "properties": {
            "seen_at": {
                "description": "Written on two lines.",
                "type": ["string", "null"],
                "format": "date-time",
            },
            "items": {
                "description": "Some items.",
                "type": "array",
                "items": {"$ref": "#/$defs/Leaf"},
            },
        },
        "required": ["seen_at", "items"],
        "$defs": {
            "Leaf": {
                "description": "A leaf.",
                "type": "object",
                "properties": {
                    "level": {
                        "description": "A level.",
                        "type": ["string", "null"],
                        "enum": ["low", "high", None],
                    }
                },
                "required": ["level"],
            }
        },
    }


def test_a_field_without_a_description_stops_the_generator():
    with pytest.raises(ValueError, match=r"Undescribed: no docstring under \['mystery'\]"):
        record_schema("sample", Undescribed)
