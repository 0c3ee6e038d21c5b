"""Audit events put into words for a page."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Any, NamedTuple

from django.apps import apps
from django.db import models
from django.utils import timezone
from django.utils.text import capfirst

from labunc.accounts.models import AuditEvent
from labunc.accounts.snapshots import HASHED

MOST_LINES = 40  # of one event; an export has them all
LONGEST = 400  # characters of one value


class FieldChange(NamedTuple):
    field: str
    before: str
    after: str


@dataclass(frozen=True)
class HistoryEntry:
    event: AuditEvent
    kind: str
    is_change: bool  # else a creation, a removal or a note
    lines: list[FieldChange]
    more_lines: int


def model_of(record_type: str) -> type[models.Model] | None:
    """The model of a record type, or None if this version no longer has it."""
    try:
        return apps.get_model(record_type)
    except (LookupError, ValueError):
        return None


def entries(events: Iterable[AuditEvent]) -> list[HistoryEntry]:
    read = [(event, _values(event.before), _values(event.after)) for event in events]
    links = [
        (values, name, (field.related_model._meta.label_lower, str(values[name])))
        for event, *both in read
        for values in both
        for name, field in _fields(event).items()
        if isinstance(field, models.ForeignKey) and values.get(name) is not None
    ]
    names = _names({key for _, _, key in links})
    for values, name, key in links:
        values[name] = f"{names[key]} (id {key[1]})" if key in names else f"id {key[1]}"
    return [_entry(*each) for each in read]


def _names(records: set[tuple[str, str]]) -> dict[tuple[str, str], str]:
    """Look up the name that the trail last gave each record, deleted ones too."""
    latest = (
        AuditEvent.objects.filter(
            record_type__in={kind for kind, _ in records}, record_id__in={key for _, key in records}
        )
        .values("record_type", "record_id")
        .annotate(last=models.Max("number"))
    )
    named = AuditEvent.objects.filter(number__in=latest.values("last"))
    return {
        (kind, key): name
        for kind, key, name in named.values_list("record_type", "record_id", "record_name")
    }


def _fields(event: AuditEvent) -> dict[str, "models.Field[Any, Any]"]:
    model = model_of(event.record_type)
    return {field.name: field for field in model._meta.concrete_fields} if model else {}


def _entry(event: AuditEvent, before: dict[str, Any], after: dict[str, Any]) -> HistoryEntry:
    model, fields = model_of(event.record_type), _fields(event)
    lines = []
    for name in sorted({*before, *after}, key=lambda name: [*fields, name].index(name)):
        field = fields.get(name)
        label = str(capfirst(field.verbose_name if field else name.replace("_", " ")))
        for path, old, new in _differences(label, before.get(name), after.get(name)):
            lines.append(FieldChange(path, _text(old, field), _text(new, field)))
    lines = [line for line in lines if line.before or line.after]
    kind = str(model._meta.verbose_name) if model else event.record_type
    more = max(0, len(lines) - MOST_LINES)
    return HistoryEntry(event, kind, bool(before and after), lines[:MOST_LINES], more)


def _values(text: str) -> dict[str, Any]:
    try:
        return dict(json.loads(text) or {})
    except (TypeError, ValueError):  # tampered with, which `labunc verify` reports
        return {"unreadable": text}


def _differences(path: str, old: Any, new: Any) -> Iterator[tuple[str, Any, Any]]:
    """Yield each changed value of nested data with its path, so that it shows as one line."""
    if old == new:
        return
    if not (_is_nested(old) or _is_nested(new)):
        yield path, old, new
        return
    old, new = _parts(old), _parts(new)
    for key in {**old, **new}:
        step = f"{path} › {str(key).replace('_', ' ')}"
        yield from _differences(step, old.get(key), new.get(key))


def _is_nested(value: Any) -> bool:
    if isinstance(value, list):
        return not {dict, list}.isdisjoint(map(type, value))
    return isinstance(value, dict)


def _parts(value: Any) -> dict[Any, Any]:
    if isinstance(value, list):
        return dict(enumerate(value, 1))
    return value if isinstance(value, dict) else {"value": value}


def _text(value: Any, field: "models.Field[Any, Any] | None") -> str:
    if value is None:
        return ""
    if type(value) is float:
        return str(value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list):
        return _truncated("; ".join([_text(part, None) for part in value]))
    if isinstance(value, str) and value.startswith(HASHED):
        return f"hash {value.removeprefix(HASHED)[:8]}"
    if isinstance(field, models.DateTimeField):
        return f"{timezone.localtime(datetime.fromisoformat(value)):%Y-%m-%d %H:%M:%S}"
    names = dict(field.flatchoices) if field else {}
    return _truncated(str(names.get(value, value)))


def _truncated(text: str) -> str:
    return text if len(text) <= LONGEST else f"{text[: LONGEST - 1]}…"
