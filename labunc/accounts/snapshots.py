"""A record's fields as plain JSON values, the same in memory and from either database.

A model can set `audit_ignored` (fields that the trail leaves out), `audit_hashed` (fields of which
it keeps only a hash, because they are secret or large) and `audited = False` (working data, which
are not records of the laboratory).
"""

import hashlib
import json
import re
from collections.abc import Callable
from copy import copy
from datetime import UTC, date, datetime
from functools import cache
from typing import Any

from django.apps import apps
from django.conf import settings
from django.db import models

from labunc.bulk import plain_type

Snapshot = dict[str, Any]

HASHED = "sha256:"
# PostgreSQL gives 1e23 back as a whole number of 24 digits, and -0.0 as 0.0.
REWRITTEN_BY_POSTGRESQL = re.compile(r"\d{17}|-0\.0\b")


def snapshot(record: models.Model) -> Snapshot:
    return {
        name: write(getattr(record, column))
        for name, column, write in _audited_fields(record._meta.model)
    }


def audited_models() -> list[type[models.Model]]:
    return [
        model
        for model in apps.get_models()
        if model._meta.app_config.name in settings.OWN_APPS
        and getattr(model, "audited", True)
        and not model._meta.proxy
    ]


@cache
def _audited_fields(model: type[models.Model]) -> list[tuple[str, str, Callable[[Any], Any]]]:
    """For each field in a snapshot: its name, its attribute, and how its value is written."""
    ignored = getattr(model, "audit_ignored", ())
    hashed = getattr(model, "audit_hashed", ())
    return [
        (field.name, field.attname, _writer(field, field.name in hashed))
        for field in model._meta.concrete_fields
        if not field.primary_key and field.name not in ignored
    ]


def _writer(field: "models.Field[Any, Any]", hashed: bool) -> Callable[[Any], Any]:
    if isinstance(field, models.BinaryField):
        return _hash
    if isinstance(field, models.JSONField):
        return (lambda value: _hash(_json(value, field))) if hashed else lambda v: _json(v, field)
    if isinstance(field, models.DecimalField):
        return lambda value: None if value is None else f"{value:.{field.decimal_places}f}"

    as_stored = plain_type(field)

    def plain(value: Any) -> Any:
        if value is None or type(value) is as_stored:  # nearly always; a run has thousands
            return value
        value = field.to_python(value)
        if value is None or isinstance(value, str | int | float):
            return value
        if isinstance(value, datetime):
            return value.astimezone(UTC).isoformat()
        return value.isoformat() if isinstance(value, date) else str(value)

    return (lambda value: _hash(plain(value))) if hashed else plain


def _json(value: Any, field: "models.JSONField[Any, Any]") -> Any:
    """Copy a JSON value, so that a snapshot stays as it was when the record is edited in place."""
    if value in (None, [], {}):
        return copy(value)
    text = json.dumps(value, cls=field.encoder)
    if not REWRITTEN_BY_POSTGRESQL.search(text):
        return json.loads(text)
    return json.loads(
        text,
        parse_int=lambda digits: int(digits) if len(digits.lstrip("-")) < 17 else float(digits),
        parse_float=lambda digits: float(digits) + 0.0,
    )


def _hash(value: Any) -> str | None:
    if value is None:
        return None
    if not isinstance(value, bytes | bytearray | memoryview):
        value = (value if isinstance(value, str) else json.dumps(value, sort_keys=True)).encode()
    return HASHED + hashlib.sha256(value).hexdigest()
