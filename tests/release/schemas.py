"""Today's schemas, and how they would break someone who relies on earlier ones."""

import json

from tests.release.frozen_sets import ROOT
from tools.generate import settings

_PROSE = ("description", "summary", "title")
_LOWER_BOUNDS = ("minimum", "exclusiveMinimum", "minLength", "minItems")
_UPPER_BOUNDS = ("maximum", "exclusiveMaximum", "maxLength", "maxItems")
_JSON_TYPES = {str: "string", bool: "boolean", int: "integer", float: "number", type(None): "null"}


def todays_schemas():
    """By role: what users read, what they write, and the gateway's API, which has both."""
    folder = ROOT / "schemas"
    read = {f"{x.parent.name}/{x.stem}": _load(x) for x in sorted(folder.glob("*/*.json"))}
    written = {"chart": _load(ROOT / "helm/jmabus/values.schema.json"), "settings": _settings()}
    return {"read": read, "written": written, "openapi": _load(folder / "openapi.json")}


def breaks(old, new):
    """Each change from `old` to `new`, both as `todays_schemas` gives them, that breaks a user."""
    found = []
    for role in ("read", "written"):
        for name, schema in old[role].items():
            if name not in new[role]:
                found.append(f"{name}: removed")
            elif schema != (successor := new[role][name]):
                found += _Comparison(schema, successor, role).breaks(schema, successor, name)
    return found + list(_api_breaks(old["openapi"], new["openapi"]))


def _load(path):
    return _without_prose(json.loads(path.read_text(encoding="utf-8")))


def _without_prose(node):
    if isinstance(node, list):
        return [_without_prose(item) for item in node]
    if not isinstance(node, dict):
        return node
    # A field that is called `title` has a schema as its value, not text.
    kept = (key for key in node if not (key in _PROSE and isinstance(node[key], str)))
    return {key: _without_prose(node[key]) for key in kept}


def _settings():
    whole = {"type": "object", "properties": {}, "required": [], "$defs": {}}
    for group in settings.groups():
        schema = _without_prose(group.model_json_schema())
        whole["properties"] |= schema["properties"]
        whole["required"] += schema.get("required", [])
        whole["$defs"] |= schema.get("$defs", {})
    return whole


def _api_breaks(old, new):
    requests, responses = _Comparison(old, new, "written"), _Comparison(old, new, "read")
    for path, methods in old["paths"].items():
        for method, operation in methods.items():
            where = f"{method.upper()} {path}"
            successor = new["paths"].get(path, {}).get(method)
            if successor is None:
                yield f"{where}: removed"
                continue
            before, after = _parameters(old, operation), _parameters(new, successor)
            yield from requests.breaks(before, after, where)
            bodies = dict(_bodies(successor))
            for label, body in _bodies(operation):
                if label in bodies:
                    yield from responses.breaks(body, bodies[label], f"{where} {label}")
                else:
                    yield f"{where} {label}: removed"


def _parameters(document, operation):
    """As the schema of one object."""
    resolved = (_resolve(document, each) for each in operation["parameters"])
    named = {f"{each['in']}:{each['name']}": each for each in resolved}
    return {
        "type": "object",
        "properties": {name: each["schema"] for name, each in named.items()},
        "required": [name for name, each in named.items() if each.get("required")],
    }


def _bodies(operation):
    for status, response in operation["responses"].items():
        for media_type, content in response.get("content", {}).items():
            yield f"{status} {media_type}", content["schema"]
            for name, message in content.get("x-messages", {}).items():
                yield f"{status} message {name}", message


def _resolve(document, node):
    while "$ref" in node:
        target = document
        for step in node["$ref"].split("/")[1:]:
            target = target[step]
        node = target | {key: value for key, value in node.items() if key != "$ref"}
    return node


def _variants(document, node):
    """The schema as alternatives of one JSON type each; the type `any` if it sets none."""
    node = _resolve(document, node if isinstance(node, dict) else {})
    if members := node.get("anyOf") or node.get("oneOf"):
        return [variant for member in members for variant in _variants(document, member)]
    if "const" in node:
        node = node | {"enum": [node["const"]]}
    kinds = node.get("type") or sorted({_JSON_TYPES[type(x)] for x in node.get("enum", ())})
    kinds = [kinds] if isinstance(kinds, str) else kinds or ["any"]
    return [{"type": kind} if kind == "null" else node | {"type": kind} for kind in kinds]


class _Comparison:
    """Nothing may go. What is `read` may gain no JSON type; what is `written`, no condition."""

    def __init__(self, old_document, new_document, role):
        self._old, self._new = old_document, new_document
        self._is_read = role == "read"
        self._under_way = set()

    def breaks(self, old, new, path):
        pair = id(old), id(new)
        if pair in self._under_way:  # a shape that holds itself
            return []
        self._under_way.add(pair)
        found = list(self._compare(_variants(self._old, old), _variants(self._new, new), path))
        self._under_way.remove(pair)
        return found

    def _compare(self, old, new, path):
        old_kinds, new_kinds = ({each["type"] for each in side} for side in (old, new))
        if self._is_read and "any" not in old_kinds:
            yield from (f"{path}: may now be {kind}" for kind in sorted(new_kinds - old_kinds))
        for variant in old:
            kinds = self._successors_of(variant["type"])
            outcomes = [list(self._differ(variant, x, path)) for x in new if x["type"] in kinds]
            if outcomes:
                yield from min(outcomes, key=len)
            elif not (self._is_read and variant["type"] in ("null", "any")):
                yield f"{path}: can no longer be {variant['type']}"

    def _successors_of(self, kind):
        if self._is_read:
            return {kind}
        return {kind, "any", "number"} if kind == "integer" else {kind, "any"}

    def _differ(self, old, new, path):
        if "enum" in new:
            lost = [x for x in old.get("enum", ()) if x not in new["enum"] and x is not None]
            yield from (f"{path}: the value {value!r} is gone" for value in lost)
        yield from (self._weaker if self._is_read else self._stricter)(old, new, path)
        for name, field in old.get("properties", {}).items():
            if name in new.get("properties", {}):
                yield from self.breaks(field, new["properties"][name], f"{path}.{name}")
            else:
                yield f"{path}.{name}: removed"
        for key in ("items", "additionalProperties"):
            if isinstance(old.get(key), dict) and new.get(key) is not False:
                yield from self.breaks(old[key], new.get(key, {}), f"{path}[]")

    def _weaker(self, old, new, path):
        for name in old.get("required", ()):
            if name not in new.get("required", ()) and name in new.get("properties", ()):
                yield f"{path}.{name}: may now be absent"
        if "format" in old and old["format"] != new.get("format"):
            yield f"{path}: is no longer a {old['format']}"

    def _stricter(self, old, new, path):
        for name in new.get("required", ()):
            if name not in old.get("required", ()):
                yield f"{path}.{name}: is now required"
        tighter = [
            *(key for key in _LOWER_BOUNDS if key in new and new[key] > old.get(key, -1e99)),
            *(key for key in _UPPER_BOUNDS if key in new and new[key] < old.get(key, 1e99)),
        ]
        if "enum" in new and "enum" not in old:
            tighter.append("enum")
        if "pattern" in new and new["pattern"] != old.get("pattern"):
            tighter.append("pattern")
        if new.get("additionalProperties") is False is not old.get("additionalProperties"):
            tighter.append("additionalProperties")
        yield from (f"{path}: {key} refuses more" for key in tighter)
