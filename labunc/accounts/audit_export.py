"""Audit events as files. Each carries the hash before it, so an extract can be checked too."""

import json
from collections.abc import Iterator
from typing import Any

from django.db.models import OuterRef, QuerySet, Subquery, Value
from django.db.models.functions import Coalesce

from labunc.accounts import chain
from labunc.accounts.models import AuditEvent
from labunc.tables.writing import csv_lines

COLUMNS = (*chain.FIELDS, "previous_hash", "hash")


def rows(events: QuerySet[AuditEvent]) -> Iterator[dict[str, Any]]:
    """Yield the events oldest first, with each value exactly as `chain.link` hashed it."""
    previous = AuditEvent.objects.filter(number=OuterRef("number") - 1).values("hash")
    events = events.annotate(previous_hash=Coalesce(Subquery(previous), Value("")))
    for row in events.order_by("number").values(*COLUMNS).iterator():
        yield row | {"time": row["time"].isoformat()}


def as_json_lines(events: QuerySet[AuditEvent]) -> Iterator[str]:
    return (json.dumps(row, ensure_ascii=False) + "\n" for row in rows(events))


def as_csv(events: QuerySet[AuditEvent]) -> Iterator[str]:
    return csv_lines(COLUMNS, ([row[column] for column in COLUMNS] for row in rows(events)))
