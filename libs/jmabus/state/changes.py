"""What differs between two values of a key, as records of `jma.changes`."""

import hashlib
from collections.abc import Iterator
from typing import Any, Literal, NamedTuple

import orjson

from jmabus.events.values import Timestamp
from jmabus.events.weather.kinds import Hazard
from jmabus.state.levels import rank
from jmabus.state.shapes import ChangeKind, StateChange, StateValue

_NOT_NEWS = frozenset({"events", "sent_at", "state", "revision"})
"""These say how a value came about. A telegram that only repeats itself alters them."""


class Cause(NamedTuple):
    event_id: str | None
    at: Timestamp
    ending: Literal["lifted", "cancelled", "expired"]


class _Aspect(NamedTuple):
    """A part of a value that changes on its own: one weather hazard, or else the whole."""

    level: str | None
    height: tuple[int, ...]
    content: object


def changes_between(
    key: str, before: StateValue | None, after: StateValue | None, cause: Cause
) -> Iterator[StateChange]:
    old, new = _aspects(before), _aspects(after)
    for hazard in sorted(old.keys() | new.keys(), key=str):
        was, now = old.get(hazard), new.get(hazard)
        change = _classify(was, now, cause)
        if change is not None:
            bases = [value and value["events"] for value in (before, after)]
            identity = orjson.dumps([key, hazard, change, cause.event_id, bases])
            yield {
                "id": hashlib.sha256(identity).hexdigest()[:32],
                "key": key,
                "hazard": hazard,
                "change": change,
                "previous_level": was.level if was else None,
                "level": now.level if now else None,
                "before": before,
                "after": after,
                "event_id": cause.event_id,
                "at": cause.at,
            }


def _classify(was: _Aspect | None, now: _Aspect | None, cause: Cause) -> ChangeKind | None:
    if was is None:
        return "new"
    if now is None:
        return cause.ending
    if now.height > was.height:
        return "raised"
    if now.height < was.height and now.level not in ("unknown", None):
        return "lowered"
    return None if _substance(was.content) == _substance(now.content) else "updated"


def _aspects(value: StateValue | None) -> dict[Hazard | None, _Aspect]:
    if value is None:
        return {}
    if value["type"] == "weather":
        aspects: dict[Hazard | None, _Aspect] = {}
        for gravest in reversed(value["warnings"]):
            hazard, level = gravest["hazard"], gravest["level"]
            warnings = [each for each in value["warnings"] if each["hazard"] == hazard]
            aspects[hazard] = _Aspect(level, (rank(level),), warnings)
        return aspects
    return {None: _whole(value)}


def _whole(value: StateValue) -> _Aspect:
    if value["type"] == "earthquake":
        intensity = value["max_intensity"]
        return _Aspect(intensity, (rank(intensity),), {**value, "expires_at": None})
    if value["type"] == "eew":
        expected = value["max_intensity_range"]
        intensity = (expected["upper"] or expected["lower"]) if expected else None
        return _Aspect(intensity, (value["is_warning"], rank(intensity)), value)
    if value["type"] == "volcano":  # one class of warning spans two alert levels
        steps = (rank(value["level"]), value["severity"] != "moderate", value["alert_level"] or 0)
        return _Aspect(value["level"], steps, value)
    if value["type"] == "tornado":
        return _Aspect("advisory", (value["sighted"],), value)
    level = "unknown" if value["type"] == "unread" else value["level"]
    return _Aspect(level, (rank(level),), value)


def _substance(content: Any) -> Any:
    if isinstance(content, dict):
        return {key: _substance(item) for key, item in content.items() if key not in _NOT_NEWS}
    if isinstance(content, list):
        return [_substance(item) for item in content]
    return content
