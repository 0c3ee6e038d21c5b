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

Shape = dict[str, Any]

COMPONENTS: dict[str, Shape] = {}
TEXT: Shape = {"type": "string"}
NUMBER: Shape = {"type": "number"}
DAY: Shape = {"type": "string", "format": "date"}
_SIMPLE: dict[Any, Shape] = {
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


def reference(name: str) -> Shape:
    return {"$ref": f"#/components/schemas/{name}"}


def list_of(shape: Shape) -> Shape:
    return {"type": "array", "items": shape}


def map_of(shape: Shape, description: str = "") -> Shape:
    about = {"description": description} if description else {}
    return {"type": "object", "additionalProperties": shape, **about}


def one_of(values: Iterable[str]) -> Shape:
    return {"type": "string", "enum": list(map(str, values))}


def or_null(shape: Shape) -> Shape:
    return {"anyOf": [shape, {"type": "null"}]}


def record(required: Mapping[str, Shape], optional: Mapping[str, Shape] | None = None) -> Shape:
    properties = {**required, **(optional or {})}
    return {"type": "object", "properties": properties, "required": list(required)}


def named(name: str, shape: Shape) -> Shape:
    COMPONENTS[name] = shape
    return reference(name)


def field(shape: Shape, **options: Any) -> serializers.DictField:
    """A serializer's field for an object that a service checks."""

    @extend_schema_field(shape)  # on a class, since serializers make their fields anew
    class Described(serializers.DictField):
        pass

    return Described(**options)


def sent(kind: type, needs: Sequence[str] = (), /, **replaced: Shape) -> Shape:
    """Of a dataclass that clients write. It `needs` the fields without a default, unless told."""
    derived = [one.name for one in dataclasses.fields(kind) if not one.compare]
    needed = list(needs) or [
        one.name
        for one in dataclasses.fields(kind)
        if one.compare and one.default is one.default_factory is dataclasses.MISSING
    ]
    name = _names[kind] = kind.__name__
    shape = _object(kind, derived, replaced) | {"required": needed, "additionalProperties": False}
    return named(name, shape)


def given(
    kind: type,
    name: str = "",
    /,
    without: Collection[str] = (),
    sometimes: Mapping[str, Shape] | None = None,
    **added: Shape,
) -> Shape:
    """Of a dataclass as `as_json` writes it: with every field."""
    name = _names[kind] = name or kind.__name__
    shape = _object(kind, without, added)
    shape["required"] = list(shape["properties"])
    shape["properties"] |= sometimes or {}
    return named(name, shape)


def _object(kind: type, without: Collection[str], replaced: Mapping[str, Shape]) -> Shape:
    hints = typing.get_type_hints(kind)
    properties = {}
    for name in (one.name for one in dataclasses.fields(kind) if one.name not in without):
        hint = hints[name]
        unbounded = hint is float and name in _UNBOUNDED
        properties[name] = replaced.get(name) or _shape(float | None if unbounded else hint)
    # A dataclass without a docstring is given its signature as one.
    text = inspect.cleandoc(kind.__doc__ or "")
    about = {} if text.startswith(f"{kind.__name__}(") else {"description": text}
    return {"type": "object", "properties": {**properties, **replaced}, **about}


def _shape(hint: Any) -> Shape:
    origin, arguments = typing.get_origin(hint), typing.get_args(hint)
    if origin in (types.UnionType, typing.Union):
        return {"anyOf": [_shape(one) for one in arguments]}
    if origin in (tuple, list, Sequence):
        return list_of(_shape(arguments[0]))
    if origin in (dict, Mapping):
        return map_of(_shape(arguments[1]))
    if dataclasses.is_dataclass(hint) and isinstance(hint, type):
        return reference(_names[hint]) if hint in _names else given(hint)
    return _SIMPLE[str if isinstance(hint, type) and issubclass(hint, str) else hint]
