"""No schema changes in a way that breaks a user, and the check of that can fail."""

import pytest

from tests.release import frozen_sets
from tests.release.schemas import breaks, todays_schemas

GONE = object()
EVENT = "read|events/tsunami.warning"
FIELD = f"{EVENT}|properties"
STATE = "read|records/state"
CHART = "written|chart|properties|image"
SETTINGS = "written|settings"
STREAM = "openapi|paths|/v1/stream|get"
PARAMETERS = "openapi|components|parameters"


def test_nothing_released_is_broken(release):
    assert breaks(frozen_sets.load(release, "schemas"), todays_schemas()) == []


def breaks_after(path, value):
    """Change the first release's schemas at `path`; a function is given what is there."""
    old = frozen_sets.load(frozen_sets.RELEASES[0], "schemas")
    *steps, last = path.split("|")
    new = node = dict(old)
    for step in steps:
        node[step] = dict(node[step])
        node = node[step]
    if value is GONE:
        del node[last]
    else:
        node[last] = value(node[last]) if callable(value) else value
    return breaks(old, new)


@pytest.mark.parametrize(
    ("path", "value", "complaint"),
    [
        (EVENT, GONE, "tsunami.warning: removed"),
        (f"{FIELD}|title", GONE, "title: removed"),
        (f"{FIELD}|serial|type", ["string", "null"], "serial: can no longer be integer"),
        (f"{FIELD}|id|type", ["string", "null"], "id: may now be null"),
        (f"{FIELD}|event_ids|items|type", "integer", "event_ids[]: may now be integer"),
        (f"{FIELD}|action|enum", ["issue", "correct", "withdraw"], "'cancel' is gone"),
        (f"{FIELD}|sent_at|format", GONE, "sent_at: is no longer a date-time"),
        (f"{EVENT}|required", lambda names: names[1:], "schema_version: may now be absent"),
        (f"{EVENT}|$defs|TsunamiBody|properties|forecasts", GONE, "data.forecasts: removed"),
        (f"{STATE}|$defs|FloodState|properties|alert_level", GONE, "alert_level: removed"),
        (f"{STATE}|anyOf", lambda kinds: kinds[1:], "records/state"),
        ("openapi|paths|/v1/status", GONE, "GET /v1/status: removed"),
        (f"{STREAM}|parameters", lambda each: each[1:], "query:categories: removed"),
        (f"{STREAM}|responses|200|content|text/event-stream|x-messages|gap", GONE, "gap: removed"),
        (f"{PARAMETERS}|areas|required", True, "query:areas: is now required"),
        ("openapi|components|schemas|EventPage|properties|next", GONE, "next: removed"),
        (f"{CHART}|properties|tag", GONE, "image.tag: removed"),
        (f"{CHART}|properties|tag|pattern", "^v", "pattern refuses more"),
        (f"{CHART}|required", ["tag"], "image.tag: is now required"),
        (f"{SETTINGS}|properties|http_port|minimum", 1024, "minimum refuses more"),
        (f"{SETTINGS}|properties|feed_interval|type", "integer", "can no longer be number"),
    ],
)
def test_a_breaking_change_is_named(path, value, complaint):
    assert complaint in "\n".join(breaks_after(path, value))


@pytest.mark.parametrize(
    ("path", "value"),
    [
        ("read|events/tsunami.drift", {"type": "object"}),
        (f"{FIELD}|language", {"type": "string"}),
        (f"{FIELD}|action|enum", lambda values: [*values, "repeat"]),
        (f"{FIELD}|title|type", "string"),
        (f"{STATE}|anyOf", lambda kinds: [{"type": "object"}, *kinds]),
        (f"{STREAM}|parameters", lambda each: [*each, {"name": "x", "in": "query", "schema": {}}]),
        (f"{CHART}|properties|mirror", {"type": "string"}),
        (f"{CHART}|properties|tag|type", ["string", "null"]),
        (f"{SETTINGS}|properties|http_port|minimum", GONE),
    ],
)
def test_an_addition_passes(path, value):
    assert breaks_after(path, value) == []
