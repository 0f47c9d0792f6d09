import re
from collections import defaultdict

import jsonschema_rs
import pytest

from jmabus import convert
from jmabus.telegram.catalogue import CATALOGUE
from tests.support.corpus import corpus_files
from tests.support.schemas import SCHEMAS, violations
from tests.support.telegrams import fixture_files, telegram

# A document mirrors the XML, where one element is an object and several are a list.
DOCUMENTS = (".document", ".data.document")


def declared(schema, root, path=""):
    """Each path that a schema allows, with each JSON type that it may have but null."""
    if "$ref" in schema:
        schema = root["$defs"][schema["$ref"].rpartition("/")[2]]
    for option in schema.get("anyOf", ()):
        yield from declared(option, root, path)
    types = schema.get("type", [])
    yield from (
        (path, each) for each in ([types] if isinstance(types, str) else types) if each != "null"
    )
    for key, field in schema.get("properties", {}).items():
        yield from declared(field, root, f"{path}.{key}")
    if "items" in schema:
        yield from declared(schema["items"], root, f"{path}[]")


def collect_types(values, path, found):
    """Walk column by column, which is far quicker than value by value."""
    found[path] |= set(map(type, values)) - {type(None)}
    if path in DOCUMENTS:
        return
    if items := [item for value in values if type(value) is list for item in value]:
        collect_types(items, f"{path}[]", found)
    objects = [value for value in values if type(value) is dict]
    for key in set().union(*objects):
        collect_types([each.get(key) for each in objects], f"{path}.{key}", found)


def test_every_type_in_the_catalogue_has_a_schema():
    assert SCHEMAS.keys() == {each.type for each in CATALOGUE.values()} | {"other.document"}


@pytest.mark.parametrize("event_type", SCHEMAS)
def test_a_schema_is_sound_and_describes_every_field(event_type):
    schema = SCHEMAS[event_type]
    jsonschema_rs.meta.validate(schema)
    assert schema["properties"]["category"]["const"] == event_type.partition(".")[0]
    for shape in (schema, *schema["$defs"].values()):
        assert shape["description"], shape
        for key, field in shape["properties"].items():
            assert field["description"], key
            assert re.fullmatch(r"[a-z][a-z0-9_]*", key)
            assert (field.get("format") == "date-time") == bool(re.search("(^|_)at$", key)), key


def test_no_path_has_two_json_types_across_the_schemas():
    found = defaultdict(lambda: defaultdict(list))
    for event_type, schema in SCHEMAS.items():
        for path, json_type in declared(schema, schema):
            found[path][json_type].append(event_type)
    assert found[".problems[].path"].keys() == {"string"}
    assert {path: dict(types) for path, types in found.items() if len(types) > 1} == {}


@pytest.mark.parametrize("files", [fixture_files, corpus_files])
def test_every_event_validates_and_no_path_has_two_json_types(files):
    found = defaultdict(set)
    for file in files():
        event = convert(file.read_bytes())
        assert violations(event) == [], file.name
        collect_types([event], "", found)
    assert found[".telegram.title"] == {str}
    assert {path: types for path, types in found.items() if len(types) > 1} == {}


@pytest.mark.parametrize(
    "change", [{"severity": "dire"}, {"sent_at": "noon"}, {"serial": "1"}, {"telegram": {}}]
)
def test_a_wrong_event_does_not_validate(change):
    assert violations(convert(telegram()) | change)


def test_published_schemas_accept_added_fields_though_our_tests_do_not():
    event = convert(telegram()) | {"added_later": 1}
    assert jsonschema_rs.is_valid(SCHEMAS[event["type"]], event)
    assert violations(event)
