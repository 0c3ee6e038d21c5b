"""A table's rows as lines of JSON that mean the same on SQLite and PostgreSQL."""

import base64
import json
from collections.abc import Iterable, Iterator
from datetime import date, time
from itertools import islice
from typing import Any

from django.db import connection, connections, models

Table = type[models.Model]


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
    """Plain SQL, because saving a model would stamp it with today's date."""
    database = connections[connection.alias]
    by_name = {field.attname: field for field in table._meta.concrete_fields}
    fields = [by_name[name] for name in names]
    quote = database.ops.quote_name
    insert = (
        f"INSERT INTO {quote(table._meta.db_table)} "
        f"({', '.join(quote(str(field.column)) for field in fields)}) "
        f"VALUES ({', '.join(['%s'] * len(fields))})"
    )
    rows = (
        [
            field.get_db_prep_save(field.to_python(value), database)
            for field, value in zip(fields, json.loads(line), strict=True)
        ]
        for line in lines
    )
    with database.cursor() as cursor:
        while batch := list(islice(rows, _rows_at_once(table))):
            cursor.executemany(insert, batch)


def _rows_at_once(table: Table) -> int:
    holds_files = any(isinstance(f, models.BinaryField) for f in table._meta.concrete_fields)
    return 4 if holds_files else 500


def last_id(table: Table) -> int:
    """The highest id ever given out. A deleted record's id must not pass on with its history."""
    if not isinstance(table._meta.pk, models.AutoField):
        return 0
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute(
                "SELECT seq FROM sqlite_sequence WHERE name = %s", [table._meta.db_table]
            )
        else:
            cursor.execute(
                "SELECT pg_get_serial_sequence(%s, %s)",
                [table._meta.db_table, table._meta.pk.column],
            )
            sequence = cursor.fetchone()[0]
            cursor.execute(f"SELECT last_value - (NOT is_called)::int FROM {sequence}")
        given = (cursor.fetchone() or [0])[0] or 0
    return max(given, table._base_manager.aggregate(last=models.Max("pk"))["last"] or 0)


def set_last_id(table: Table, last: int) -> None:
    if not isinstance(table._meta.pk, models.AutoField):
        return
    name = table._meta.db_table
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("DELETE FROM sqlite_sequence WHERE name = %s", [name])
            cursor.execute("INSERT INTO sqlite_sequence (name, seq) VALUES (%s, %s)", [name, last])
        else:
            cursor.execute(
                "SELECT setval(pg_get_serial_sequence(%s, %s), %s, false)",
                [name, table._meta.pk.column, last + 1],
            )
