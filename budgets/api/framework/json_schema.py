"""Schemas for the JSON that the engine reads and writes itself, taken from its dataclasses."""

import dataclasses
import datetime
import inspect
import types
import typing
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

JsonSchema = dict[str, Any]

COMPONENTS: dict[str, JsonSchema] = {}
TEXT: JsonSchema = {"type": "string"}
NUMBER: JsonSchema = {"type": "number"}
DAY: JsonSchema = {"type": "string", "format": "date"}
_SIMPLE: dict[Any, JsonSchema] = {
    str: TEXT,
    float: NUMBER,
    int: {"type": "integer"},
    bool: {"type": "boolean"},
    datetime.date: DAY,
    types.NoneType: {"type": "null"},
    Any: {},
}
# JSON has null for these where Python has infinity or NaN.
_UNBOUNDED = ("dof", "sensitivity", "statistic", "noise", "gap")
_names: dict[type, str] = {}


def reference(name: str) -> JsonSchema:
    return {"$ref": f"#/components/schemas/{name}"}


def list_of(schema: JsonSchema) -> JsonSchema:
    return {"type": "array", "items": schema}


def map_of(schema: JsonSchema, description: str = "") -> JsonSchema:
    about = {"description": description} if description else {}
    return {"type": "object", "additionalProperties": schema, **about}


def one_of(values: Iterable[str]) -> JsonSchema:
    return {"type": "string", "enum": list(map(str, values))}


def or_null(schema: JsonSchema) -> JsonSchema:
    return {"anyOf": [schema, {"type": "null"}]}


def record(
    required: Mapping[str, JsonSchema], optional: Mapping[str, JsonSchema] | None = None
) -> JsonSchema:
    properties = {**required, **(optional or {})}
    return {"type": "object", "properties": properties, "required": list(required)}


def named(name: str, schema: JsonSchema) -> JsonSchema:
    COMPONENTS[name] = schema
    return reference(name)


def field(schema: JsonSchema, **options: Any) -> serializers.DictField:
    """Make a serializer field for an object that a service checks."""

    @extend_schema_field(schema)  # on a class, since serializers make their fields anew
    class Described(serializers.DictField):
        pass

    return Described(**options)


def request_schema(kind: type, needs: Sequence[str] = (), /, **replaced: JsonSchema) -> JsonSchema:
    """Register a dataclass that clients send. `needs` defaults to its fields without a default."""
    derived = [one.name for one in dataclasses.fields(kind) if not one.compare]
    needed = list(needs) or [
        one.name
        for one in dataclasses.fields(kind)
        if one.compare and one.default is one.default_factory is dataclasses.MISSING
    ]
    name = _names[kind] = kind.__name__
    schema = _object(kind, derived, replaced) | {"required": needed, "additionalProperties": False}
    return named(name, schema)


def response_schema(
    kind: type,
    name: str = "",
    /,
    without: Collection[str] = (),
    sometimes: Mapping[str, JsonSchema] | None = None,
    **added: JsonSchema,
) -> JsonSchema:
    """Register a dataclass as `as_json` writes it: with every field."""
    name = _names[kind] = name or kind.__name__
    schema = _object(kind, without, added)
    schema["required"] = list(schema["properties"])
    schema["properties"] |= sometimes or {}
    return named(name, schema)


def _object(kind: type, without: Collection[str], replaced: Mapping[str, JsonSchema]) -> JsonSchema:
    hints = typing.get_type_hints(kind)
    properties = {}
    for name in (one.name for one in dataclasses.fields(kind) if one.name not in without):
        hint = hints[name]
        unbounded = hint is float and name in _UNBOUNDED
        properties[name] = replaced.get(name) or _schema_of(float | None if unbounded else hint)
    # A dataclass without a docstring is given its signature as one.
    text = inspect.cleandoc(kind.__doc__ or "")
    about = {} if text.startswith(f"{kind.__name__}(") else {"description": text}
    return {"type": "object", "properties": {**properties, **replaced}, **about}


def _schema_of(hint: Any) -> JsonSchema:
    origin, arguments = typing.get_origin(hint), typing.get_args(hint)
    if origin in (types.UnionType, typing.Union):
        return {"anyOf": [_schema_of(one) for one in arguments]}
    if origin in (tuple, list, Sequence):
        return list_of(_schema_of(arguments[0]))
    if origin in (dict, Mapping):
        return map_of(_schema_of(arguments[1]))
    if dataclasses.is_dataclass(hint) and isinstance(hint, type):
        return reference(_names[hint]) if hint in _names else response_schema(hint)
    return _SIMPLE[str if isinstance(hint, type) and issubclass(hint, str) else hint]
