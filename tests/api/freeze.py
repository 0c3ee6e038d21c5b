"""What clients may rely on. `python -m tests.api.freeze` keeps this version's schema."""

import json
import os
import sys

import django

from labunc import __version__
from tests.cases import ROOT

FROZEN = ROOT / "tests" / "frozen"
FIRST = FROZEN / "openapi.json"  # of 1.0.0; a later release has its own in its folder
_LEAST, _MOST = ("minimum", "minLength", "minItems"), ("maximum", "maxLength", "maxItems")


def frozen_schemas():
    return [json.loads(path.read_text("utf-8")) for path in FROZEN.rglob("openapi.json")]


def breaks(old, new):
    """Each way in which a client that was written for the old schema could now fail."""
    return sorted(set(_Comparison(old, new).of_routes()))


class _Comparison:
    def __init__(self, old, new):
        self.old, self.new = old, new

    def of_routes(self):
        for route, methods in self.old["paths"].items():
            for method, before in methods.items():
                at = f"{method.upper()} {route}"
                if after := self.new["paths"].get(route, {}).get(method):
                    yield from self.of_operation(before, after, at)
                else:
                    yield f"{at} is gone"

    def of_operation(self, before, after, at):
        if before["operationId"] != after["operationId"]:
            yield f"{at} has another id"
        yield from self.of_shape(_query(before), _query(after), f"{at} query", True)
        bodies = (one.get("requestBody", {}) for one in (before, after))
        yield from self.of_content(*bodies, f"{at} body", True)
        if after.get("requestBody", {}).get("required") and "requestBody" not in before:
            yield f"{at} body is now required"
        for status, answer in before["responses"].items():
            if status in after["responses"]:
                yield from self.of_content(answer, after["responses"][status], f"{at} {status}")
            else:
                yield f"{at} {status} is gone"

    def of_content(self, before, after, at, sent=False):
        for kind, content in before.get("content", {}).items():
            if kind in after.get("content", {}):
                yield from self.of_shape(
                    content["schema"], after["content"][kind]["schema"], at, sent
                )
            else:
                yield f"{at} {kind} is gone"

    def of_shape(self, before, after, at, sent, within=()):
        """What is `sent` may only widen. What is answered may gain fields and choices."""
        old, new = list(_forms(before, self.old)), list(_forms(after, self.new))
        if sent and any(form.keys() <= {"description"} for form in new):
            return
        # Each form that can travel needs a counterpart on the side that reads it.
        for form in old if sent else new:
            pairs = [(form, other) if sent else (other, form) for other in (new if sent else old)]
            found = [list(self.of_form(*pair, at, sent, within)) for pair in pairs]
            yield from min(found, key=len)

    def of_form(self, before, after, at, sent, within):
        if before.get("type") != after.get("type") and "type" in before:
            yield f"{at} has another type"
            return
        if id(before.get("properties")) in within:
            return
        if "enum" in after:
            gone = [value for value in before.get("enum", ["any"]) if value not in after["enum"]]
            yield from (f"{at} no longer has the choice {value}" for value in gone)
        was, now = (set(one.get("required", ())) for one in (before, after))
        if sent:
            yield from (f"{at}.{name} is now required" for name in now - was)
            for key in after.keys() & {*_LEAST, *_MOST}:
                sign = 1 if key in _LEAST else -1
                if key not in before or sign * after[key] > sign * before[key]:
                    yield f"{at} has a narrower {key}"
        else:
            yield from (f"{at}.{name} is no longer certain" for name in was - now)
        if properties := before.get("properties"):
            within = (*within, id(properties))
        for name, shape in (properties or {}).items():
            if name in after.get("properties", {}):
                yield from self.of_shape(
                    shape, after["properties"][name], f"{at}.{name}", sent, within
                )
            else:
                yield f"{at}.{name} is gone"
        for key in ("items", "additionalProperties"):
            if isinstance(before.get(key), dict):
                inner = after.get(key) if isinstance(after.get(key), dict) else {}
                yield from self.of_shape(before[key], inner, f"{at}[]", sent, within)


def _query(operation):
    named = operation.get("parameters", [])
    required = [one["name"] for one in named if one.get("required")]
    return {"properties": {one["name"]: one["schema"] for one in named}, "required": required}


def _forms(shape, schema):
    """The alternatives that a shape allows, each of one type."""
    if "$ref" in shape:
        yield from _forms(schema["components"]["schemas"][shape["$ref"].split("/")[-1]], schema)
    elif parts := shape.get("anyOf") or shape.get("oneOf") or shape.get("allOf"):
        for part in parts:
            yield from _forms(part, schema)
    elif isinstance(shape.get("type"), list):
        yield from (shape | {"type": kind} for kind in shape["type"])
    else:
        yield shape


def _lines(part, depth):
    """A line for each operation and each shape, so that a diff shows which have changed."""
    if not depth or not isinstance(part, dict):
        return json.dumps(part, ensure_ascii=False)
    lines = (f"{json.dumps(key)}: {_lines(inner, depth - 1)}" for key, inner in part.items())
    return "{\n" + ",\n".join(lines) + "\n}"


def main():
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    django.setup()
    from budgets.api.schema import schema

    target = FROZEN / __version__ / "openapi.json"
    if target.exists():
        sys.exit(f"{target} exists, and stays as it is. Raise the version first.")
    if broken := [one for old in frozen_schemas() for one in breaks(old, schema())]:
        sys.exit("\n".join(["Nothing was frozen, since clients would break:", *broken]))
    target.write_text(_lines(schema(), 3) + "\n", "utf-8")


if __name__ == "__main__":
    main()
