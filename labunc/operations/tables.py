"""A table's rows as lines of JSON that mean the same on SQLite and PostgreSQL."""

import base64
import json
from collections.abc import Iterable, Iterator
from datetime import date, time
from itertools import islice
from typing import Any

from django.db import connection, connections, models

from labunc.bulk import Table, insert


def columns(table: Table) -> list[str]:
    return [field.attname for field in table._meta.concrete_fields]


def read_rows(table: Table) -> Iterator[bytes]:
    rows = table._base_manager.order_by("pk").values_list(*columns(table))
    for row in rows.iterator(_rows_at_once(table)):
        yield json.dumps(row, default=_as_text, separators=(",", ":")).encode() + b"\n"


def _as_text(value: Any) -> str:
    if isinstance(value, bytes | memoryview):
        return base64.b64encode(value).decode()
    return value.isoformat() if isinstance(value, date | time) else str(value)


def insert_rows(table: Table, names: list[str], lines: Iterable[bytes]) -> None:
    database = connections[connection.alias]
    by_name = {field.attname: field for field in table._meta.concrete_fields}
    fields = [by_name[name] for name in names]
    rows = (
        [
            field.get_db_prep_save(field.to_python(value), database)
            for field, value in zip(fields, json.loads(line), strict=True)
        ]
        for line in lines
    )
    while batch := list(islice(rows, _rows_at_once(table))):
        insert(table, [str(field.column) for field in fields], batch)


def _rows_at_once(table: Table) -> int:
    holds_files = any(isinstance(f, models.BinaryField) for f in table._meta.concrete_fields)
    return 4 if holds_files else 500
